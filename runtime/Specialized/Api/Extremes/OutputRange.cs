namespace Specialized;

/// <summary>One end of an output's range. The true end lies between <see cref="Bound"/> and <see cref="Value"/>.</summary>
public sealed class Extreme
{
    internal Extreme(double bound, double? value, double[]? input) => (Bound, Value, Input) = (bound, value, input);

    /// <summary>The output is proven never to pass this.</summary>
    public double Bound { get; }

    /// <summary>The output at <see cref="Input"/>; null if the search ended before it found an input of the set.</summary>
    public double? Value { get; }

    /// <summary>The input that comes nearest the bound.</summary>
    public IReadOnlyList<double>? Input { get; }
}

/// <summary>The least and greatest value of one output on a set of inputs.</summary>
public sealed class OutputRange
{
    internal OutputRange(Extreme least, Extreme greatest) => (Least, Greatest) = (least, greatest);

    /// <summary>The lower end.</summary>
    public Extreme Least { get; }

    /// <summary>The upper end.</summary>
    public Extreme Greatest { get; }

    /// <summary>
    /// At both ends, the bound and the value are within the tolerance. A time limit can leave them further apart.
    /// </summary>
    public bool IsWithinTolerance { get; internal init; }

    /// <summary>A bound trusts a solver's floating-point tolerances.</summary>
    public bool ReliesOnSolverTolerances { get; internal init; }

    /// <summary>The proven bounds, rounded outward.</summary>
    public override string ToString() => BoundText.Interval(Least.Bound, Greatest.Bound, digits: 9);
}
