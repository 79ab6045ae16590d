namespace Specialized.Operators;

internal readonly record struct Line(double Slope, double Intercept);

/// <summary>Two lines between which an activation lies, over the reals, on some interval.</summary>
internal readonly record struct Relaxation(Line Lower, Line Upper);

/// <summary>How the lower line of an undetermined rectifier is chosen.</summary>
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
