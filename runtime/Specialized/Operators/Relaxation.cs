namespace Specialized.Operators;

/// <summary>Bounds on the sums that one neuron's function reads. A function of one value ignores the second.</summary>
internal readonly record struct Operands(Interval First, Interval Second = default)
{
    public static implicit operator Operands(Interval sum) => new(sum);
}

/// <summary>Slope·z + Intercept. For a function of two values it is a plane, with SecondSlope on the second.</summary>
internal readonly record struct Line(double Slope, double Intercept)
{
    public double SecondSlope { get; init; }

    public double At(double first, double second = 0) => Slope * first + SecondSlope * second + Intercept;

    /// <summary>The greatest sum of its terms' magnitudes, of which its rounding error is a share.</summary>
    public double Magnitude(Operands sums) =>
        Math.Abs(Slope) * sums.First.Magnitude + Math.Abs(SecondSlope) * sums.Second.Magnitude + Math.Abs(Intercept);
}

/// <summary>A line that bounds a function on one side.</summary>
internal readonly record struct Face(Side Side, Line Line);

/// <summary>Where a line lies beside its function. As a number, it is the sign of function − line.</summary>
internal enum Side
{
    Below = 1,
    Above = -1,
}

/// <summary>Two lines between which a function lies, over the reals, on some interval.</summary>
internal readonly record struct Relaxation(Line Lower, Line Upper);

/// <summary>How the lower line of an unstable rectifier is chosen.</summary>
internal enum LowerSlope
{
    /// <summary>Along the piece that covers more of the interval, as in CROWN.</summary>
    Adaptive,

    /// <summary>
    /// Along the steep piece only where it covers clearly more. The flat line stops looseness from passing to later layers,
    /// which pays when boxes are wide.
    /// </summary>
    Cautious,

    /// <summary>Parallel to the upper line, as in FastLin.</summary>
    Parallel,
}
