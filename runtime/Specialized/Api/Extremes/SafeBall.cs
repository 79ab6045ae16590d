namespace Specialized;

/// <summary>
/// The largest ball round a point that holds no unsafe input. Its radius lies between <see cref="Lower"/> and
/// <see cref="Upper"/>.
/// </summary>
public sealed class SafeBall
{
    internal SafeBall(double[] centre, double lower, double upper, Counterexample? witness)
    {
        Centre = centre;
        Lower = lower;
        Upper = upper;
        Witness = witness;
    }

    /// <summary>The point.</summary>
    public IReadOnlyList<double> Centre { get; }

    /// <summary>No unsafe input is nearer than this; where a solver found it, within its tolerances.</summary>
    public double Lower { get; }

    /// <summary>The distance of <see cref="Witness"/>; infinite without one.</summary>
    public double Upper { get; }

    /// <summary>The nearest unsafe input found, replayed.</summary>
    public Counterexample? Witness { get; }

    /// <summary>The time limit ended the search early.</summary>
    public bool TimedOut { get; internal init; }

    /// <summary>The bounds are within the tolerance, or the ball has reached its greatest radius.</summary>
    public bool IsWithinTolerance { get; internal init; }

    /// <summary>The two bounds on the radius, rounded outward.</summary>
    public override string ToString() => BoundText.Interval(Lower, Upper, digits: 9);
}
