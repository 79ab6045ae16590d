namespace Specialized.Operators;

/// <summary>Scale·σ(Scale·z) + 1 − Scale: the sigmoid with a scale of 1, and tanh with 2. Convex below zero and concave above.</summary>
internal readonly record struct SCurve(double Scale)
{
    // Far above the few units in the last place by which any platform's exp and log err.
    private const double LibraryError = 1e-13;

    public double SteepestSlope => Scale * Scale / 4;

    public static SCurve Of(Activation activation) => new(activation.Kind == ActivationKind.Tanh ? 2 : 1);

    public double Value(double z) => Scale == 2 ? Math.Tanh(z) : 1 / (1 + Math.Exp(-z));

    public double Derivative(double z)
    {
        var tail = Math.Exp(-Scale * Math.Abs(z));
        return Scale * Scale * tail / ((1 + tail) * (1 + tail));
    }

    public Interval Values(double lower, double upper) =>
        new(Math.Max(Value(lower) - LibraryError, 1 - Scale), Math.Min(Value(upper) + LibraryError, 1));

    public Interval Derivatives(double lower, double upper) => new(
        Math.Max(Math.Min(Derivative(lower), Derivative(upper)) - LibraryError, 0),
        Derivative(Math.Max(lower, Math.Min(upper, 0))) + LibraryError);

    public Relaxation Relax(double lower, double upper, LowerSlope rule)
    {
        var (below, above) = rule == LowerSlope.Parallel
            ? (Chord(lower, upper), Chord(lower, upper))
            : (EnvelopeSlope(lower, upper), EnvelopeSlope(-upper, -lower));
        return new Relaxation(new Line(below, Intercepts(below, lower, upper).Lower), new Line(above, Intercepts(above, lower, upper).Upper));
    }

    /// <summary>Bounds on Value(z) − slope·z, for any slope. The extremes lie at the ends, or where the curve has that slope.</summary>
    public Interval Intercepts(double slope, double lower, double upper)
    {
        var (left, right) = (Value(lower) - slope * lower, Value(upper) - slope * upper);
        var (least, greatest) = (Math.Min(left, right), Math.Max(left, right));
        if (slope > 0 && slope < SteepestSlope)
        {
            // An error in the touching point costs only its square, since the difference is flat there.
            var share = slope / SteepestSlope;
            var touch = (2 * Math.Log(1 + Math.Sqrt(1 - share)) - Math.Log(share)) / Scale;
            var (dip, bump) = (Math.Max(lower, Math.Min(upper, -touch)), Math.Max(lower, Math.Min(upper, touch)));
            least = Math.Min(least, Value(dip) - slope * dip);
            greatest = Math.Max(greatest, Value(bump) - slope * bump);
        }

        var error = LibraryError * (1 + Math.Abs(slope) * new Interval(lower, upper).Magnitude);
        return new Interval(least - error, greatest + error);
    }

    /// <summary>A lower bound on ofValue·Value(z) − ofSum·z on the interval, but for the rounding of one product.</summary>
    public double Least(double ofValue, double ofSum, double lower, double upper)
    {
        if (Math.Abs(ofValue) <= 1e-30 * Math.Abs(ofSum))
        {
            return Math.Min(-ofSum * lower, -ofSum * upper) - Math.Abs(ofValue);
        }

        var intercepts = Intercepts(ofSum / ofValue, lower, upper);
        return ofValue * (ofValue > 0 ? intercepts.Lower : intercepts.Upper);
    }

    /// <summary>About the last point whose tangent stays below the curve on the interval; null where the chord is the best lower line.</summary>
    public double? LastTangentBelow(double lower, double upper)
    {
        if (upper <= 0)
        {
            return upper;
        }

        var top = Value(upper);
        if (!TangentStaysBelow(lower, upper, top))
        {
            return null;
        }

        var (valid, invalid) = (Math.Max(lower, -upper), 0.0);
        for (var step = 0; step < 14; step++)
        {
            var point = valid / 2 + invalid / 2;
            (valid, invalid) = TangentStaysBelow(point, upper, top) ? (point, invalid) : (valid, point);
        }

        return valid;
    }

    public double Chord(double lower, double upper) =>
        upper - lower > 1e-6 ? Math.Clamp((Value(upper) - Value(lower)) / (upper - lower), 0, SteepestSlope) : Derivative(lower);

    /// <summary>The slope of the convex envelope at the interval's middle: the lower line of least area.</summary>
    private double EnvelopeSlope(double lower, double upper) =>
        LastTangentBelow(lower, upper) is { } last ? Derivative(Math.Min(lower / 2 + upper / 2, last)) : Chord(lower, upper);

    private bool TangentStaysBelow(double point, double upper, double top) => point < 0 && Value(point) + Derivative(point) * (upper - point) <= top;
}
