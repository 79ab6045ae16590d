namespace Specialized.Search;

/// <summary>What is to be bounded from below.</summary>
internal abstract record Objective(int Layer);

/// <summary>One neuron's sum, or its negation.</summary>
internal sealed record SumObjective(int Layer, int Neuron, int Sign) : Objective(Layer);

/// <summary>The greatest of some constraints' sums, by way of any mix of them: a positive bound refutes their conjunction.</summary>
internal sealed record ConjunctionObjective(int Layer, Constraint[] Constraints) : Objective(Layer);

/// <summary>The assumption Side·(sum − Point) ≤ 0 for one undetermined neuron, after those before it.</summary>
internal sealed class Split(int layer, int neuron, int side, float point, Split? earlier)
{
    public int Layer { get; } = layer;

    public int Neuron { get; } = neuron;

    public int Side { get; } = side;

    public float Point { get; } = point;

    public Split? Earlier { get; } = earlier;

    /// <summary>How many splits came before.</summary>
    public int Position { get; } = earlier is null ? 0 : earlier.Position + 1;

    public Interval Narrow(Interval sum) => Side > 0 ? sum with { Upper = Math.Min(sum.Upper, Point) } : sum with { Lower = Math.Max(sum.Lower, Point) };
}

/// <summary>An objective under some splits, with the dual solution to start from. Siblings share that solution's arrays.</summary>
internal sealed class Subproblem(Objective objective, Split? splits = null) : Branch
{
    public Objective Objective { get; } = objective;

    public Split? Splits { get; } = splits;

    /// <summary>The relaxations' free parameters; null for their defaults.</summary>
    public float[]? Slopes { get; init; }

    /// <summary>A multiplier for each split, by position.</summary>
    public float[] Multipliers { get; init; } = [];

    /// <summary>Scales the multipliers' steps; it falls where they have proved too long.</summary>
    public float Pace { get; init; } = 1;

    /// <summary>The mix of a conjunction's constraints; null for an even one.</summary>
    public float[]? Weights { get; init; }
}
