using Lanes = Specialized.Numerics.Block<double>;

namespace Specialized.Operators;

/// <summary>z / (1 + |z|).</summary>
internal sealed class Softsign : Curve
{
    public Softsign()
    {
        Inflections = [0];
        IsMonotone = true;
        Image = new Interval(-1, 1);
    }

    protected override double At(double z) => z / (1 + Math.Abs(z));

    protected override Lanes At(Lanes z) => z / (Lanes.Abs(z) + 1);

    protected override double SlopeAt(double z) => 1 / ((1 + Math.Abs(z)) * (1 + Math.Abs(z)));
}
