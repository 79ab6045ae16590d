using Lanes = Specialized.Numerics.Block<double>;

namespace Specialized.Operators;

/// <summary>The error function.</summary>
internal sealed class Erf : Curve
{
    public Erf()
    {
        Inflections = [0];
        IsMonotone = true;
        Image = new Interval(-1, 1);
    }

    protected override double At(double z) => ErrorFunction.Of(z);

    protected override Lanes At(Lanes z) => ErrorFunction.Of(z);

    protected override double SlopeAt(double z) => 2 / Math.Sqrt(Math.PI) * Math.Exp(-z * z);
}
