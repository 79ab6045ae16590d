namespace Specialized.Numerics;

/// <summary>The numbers from Lower to Upper. A NaN at either end means that nothing is known.</summary>
internal readonly record struct Interval(double Lower, double Upper)
{
    public static Interval Everything => new(double.NegativeInfinity, double.PositiveInfinity);

    public double Magnitude => Math.Max(Math.Abs(Lower), Math.Abs(Upper));

    public double Width => Upper - Lower;

    public double Middle => Lower / 2 + Upper / 2;

    public static Interval Point(double value) => new(value, value);

    /// <summary>The interval between two numbers, in either order.</summary>
    public static Interval Between(double a, double b) => new(Math.Min(a, b), Math.Max(a, b));

    /// <summary>
    /// The nearest number of the interval. Unlike <see cref="Math.Clamp(double, double, double)"/> it takes ends that
    /// cross.
    /// </summary>
    public double Clamp(double value) => Math.Max(Lower, Math.Min(value, Upper));

    public Interval Including(double value) => new(Math.Min(Lower, value), Math.Max(Upper, value));

    public Interval Intersect(Interval other) => new(Math.Max(Lower, other.Lower), Math.Min(Upper, other.Upper));

    public Interval Widened(double error) => new(Lower - error, Upper + error);
}
