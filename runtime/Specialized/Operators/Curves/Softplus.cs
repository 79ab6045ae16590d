using Lanes = Specialized.Numerics.Block<double>;

namespace Specialized.Operators;

/// <summary>log(1 + eᶻ), written as max(z, 0) + log(1 + exp(−|z|)) so that it cannot overflow. It is convex.</summary>
internal sealed class Softplus : Curve
{
    public Softplus()
    {
        IsMonotone = true;
        Image = new Interval(0, double.PositiveInfinity);
    }

    protected override double At(double z) => Math.Max(z, 0) + Math.Log(1 + Math.Exp(-Math.Abs(z)));

    protected override Lanes At(Lanes z) => Lanes.Max(z, 0) + BlockMath.Log(BlockMath.Exp(-Lanes.Abs(z)) + 1);

    protected override double SlopeAt(double z) => BlockMath.Logistic(z);
}
