using System.Runtime.CompilerServices;

namespace Specialized.Operators;

/// <summary>max(z, leak·z): ReLU, leaky ReLU and, with a leak of 1, the identity.</summary>
internal static class Rectifier
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Value(double leak, double z) => z < 0 ? (leak == 0 ? 0 : leak * z) : z;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Interval Values(double leak, double lower, double upper) => leak == 0 || leak == 1
        ? new Interval(Value(leak, lower), Value(leak, upper))
        : new Interval(lower < 0 ? Math.BitDecrement(leak * lower) : lower, upper < 0 ? Math.BitIncrement(leak * upper) : upper);

    public static Interval Derivatives(double leak, double lower, double upper) =>
        lower >= 0 ? new Interval(1, 1) : upper <= 0 ? new Interval(leak, leak) : new Interval(leak, 1);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Relaxation Relax(double leak, double lower, double upper, LowerSlope rule)
    {
        if (lower >= 0 || upper <= 0 || leak == 1)
        {
            var exact = new Line(lower >= 0 ? 1 : leak, 0);
            return new Relaxation(exact, exact);
        }

        // Any slope between the two pieces' is valid, so only the intercept needs rounding outward.
        var chord = double.MinNative(double.MaxNative((upper - leak * lower) / (upper - lower), leak), 1);
        var intercept = double.MaxNative((leak - chord) * lower, (1 - chord) * upper) * (1 + 8 * RoundOff.Unit) + RoundOff.Floor;
        var below = rule == LowerSlope.Parallel ? chord : upper > -lower * SteepFrom(rule) ? 1 : leak;
        return new Relaxation(new Line(below, 0), new Line(chord, intercept));
    }

    /// <summary>The ratio of an interval's positive part to its negative one above which the lower line follows the steep piece.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double SteepFrom(LowerSlope rule) => rule == LowerSlope.Cautious ? 1.75 : 1;

    /// <summary>Bounds on Value(z) − slope·z, for any slope.</summary>
    public static Interval Intercepts(double leak, double slope, double lower, double upper)
    {
        var (left, right) = (Value(leak, lower) - slope * lower, Value(leak, upper) - slope * upper);
        var kink = lower < 0 && upper > 0 ? 0 : left;
        var error = 8 * RoundOff.Unit * (1 + Math.Abs(slope)) * new Interval(lower, upper).Magnitude + RoundOff.Floor;
        return new Interval(Math.Min(Math.Min(left, right), kink) - error, Math.Max(left, right) + error);
    }
}
