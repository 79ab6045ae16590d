using Lanes = Specialized.Numerics.Block<double>;

namespace Specialized.Operators;

/// <summary>z above zero, and α·(eᶻ − 1) below, for a positive α. Its kink is convex unless α exceeds 1.</summary>
internal sealed class Elu : Curve
{
    private readonly double _alpha;

    public Elu(double alpha)
    {
        _alpha = alpha;
        Inflections = alpha > 1 ? [0] : [];
        IsMonotone = true;
        Image = new Interval(-alpha, double.PositiveInfinity);
        ErrorFloor = Math.Max(alpha, 1);
    }

    protected override double At(double z) => z > 0 ? z : _alpha * (Math.Exp(z) - 1);

    protected override Lanes At(Lanes z) => Lanes.Select(z < 0, (BlockMath.Exp(Lanes.Min(z, 0)) - 1) * _alpha, z);

    protected override double SlopeAt(double z) => z > 0 ? 1 : _alpha * Math.Exp(z);
}
