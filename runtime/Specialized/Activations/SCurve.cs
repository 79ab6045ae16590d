namespace Specialized.Activations;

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

    /// <summary>The slope of the convex envelope at the interval's middle: the lower line of least area.</summary>
    public double EnvelopeSlope(double lower, double upper)
    {
        var middle = lower / 2 + upper / 2;
        if (TangentStaysBelow(middle, upper))
        {
            return Derivative(middle);
        }

        if (!TangentStaysBelow(lower, upper))
        {
            return Chord(lower, upper);
        }

        var (valid, invalid) = (lower, Math.Min(middle, 0));
        for (var step = 0; step < 10; step++)
        {
            var point = valid / 2 + invalid / 2;
            (valid, invalid) = TangentStaysBelow(point, upper) ? (point, invalid) : (valid, point);
        }

        return Derivative(valid);
    }

    private bool TangentStaysBelow(double point, double upper) =>
        point < 0 && (upper <= 0 || Value(point) + Derivative(point) * (upper - point) <= Value(upper));

    private double Chord(double lower, double upper) =>
        upper - lower > 1e-6 ? Math.Clamp((Value(upper) - Value(lower)) / (upper - lower), 0, SteepestSlope) : Derivative(lower);
}
