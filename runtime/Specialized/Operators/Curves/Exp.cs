using System.Runtime.Intrinsics;

namespace Specialized.Operators;

/// <summary>eᶻ.</summary>
internal sealed class Exp : Curve
{
    public Exp()
    {
        IsMonotone = true;
        Image = new Interval(0, double.PositiveInfinity);
        ErrorFloor = 0;
    }

    public override (Block<float> Value, Block<float> Slope) Tangent(Block<float> z)
    {
        var value = new Block<float>(Vector512.Exp(Block<float>.Max(z, -60f).All));
        return (value, value);
    }

    protected override double At(double z) => Math.Exp(z);

    protected override Block<double> At(Block<double> z) => BlockMath.Exp(z);

    protected override double SlopeAt(double z) => Math.Exp(z);

    protected override Interval Touch(double slope, Piece piece) => Interval.Point(Math.Log(Math.Max(slope, 0)));
}
