namespace Specialized.Passes;

/// <summary>What is to be bounded from below.</summary>
internal abstract record Objective;

/// <summary>One sum of a layer, or its negation.</summary>
internal sealed record SumObjective(int Layer, int Sum, int Sign) : Objective;

/// <summary>
/// The greatest of some functions, by way of any mix of them: a positive bound shows that they are never all at most
/// zero.
/// </summary>
internal sealed record MaximumObjective(LinearFunction[] Functions) : Objective;

/// <summary>The assumption that an unstable sum is on one side of a point, after those before it.</summary>
internal sealed class Split(int layer, int sum, Side side, double point, Split? earlier)
{
    public int Layer { get; } = layer;

    public int Sum { get; } = sum;

    /// <summary>As a number: Side·(sum − Point) ≤ 0.</summary>
    public Side Side { get; } = side;

    public double Point { get; } = point;

    public Split? Earlier { get; } = earlier;

    /// <summary>How many splits came before.</summary>
    public int Depth { get; } = earlier is null ? 0 : earlier.Depth + 1;

    public Interval Narrow(Interval bounds) => Side == Side.Below
        ? bounds with { Upper = Math.Min(bounds.Upper, Point) }
        : bounds with { Lower = Math.Max(bounds.Lower, Point) };
}

/// <summary>An objective under some splits, with the dual solution to start from. Siblings share that solution's arrays.</summary>
/// <param name="Objective">What to bound.</param>
/// <param name="Splits">The latest split, if there is one.</param>
internal sealed record DualProblem(Objective Objective, Split? Splits = null)
{
    /// <summary>The parameters of every layer's lines; null for their defaults.</summary>
    public float[]? Slopes { get; init; }

    /// <summary>A multiplier for each split, by depth.</summary>
    public float[] Multipliers { get; init; } = [];

    /// <summary>Scales the multipliers' steps; it falls where they have proved too long.</summary>
    public float Pace { get; init; } = 1;

    /// <summary>The mix of a maximum's functions; null for an even one.</summary>
    public float[]? Weights { get; init; }
}
