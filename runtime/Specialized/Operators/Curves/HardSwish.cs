using Lanes = Specialized.Numerics.Block<double>;

namespace Specialized.Operators;

/// <summary>z·clip(z/6 + ½, 0, 1): a parabola between two straight pieces, which meet it at concave kinks.</summary>
internal sealed class HardSwish : Curve
{
    public HardSwish()
    {
        Inflections = [-3, 3];
        StartsConvex = false;
    }

    protected override double At(double z) => z * new Interval(0, 1).Clamp(z / 6 + 0.5);

    protected override Lanes At(Lanes z) => z * Lanes.Clamp(z / 6 + 0.5, 0, 1);

    protected override double SlopeAt(double z) => z < -3 ? 0 : z > 3 ? 1 : z / 3 + 0.5;
}
