namespace Specialized.Numerics;

internal readonly record struct Interval(double Lower, double Upper)
{
    public double Magnitude => Math.Max(Math.Abs(Lower), Math.Abs(Upper));

    public double Width => Upper - Lower;
}
