using Lanes = Specialized.Numerics.Block<double>;

namespace Specialized.Operators;

/// <summary>z·tanh(log(1 + eᶻ)). With w = eᶻ·(eᶻ + 2), the second factor is w/(w + 2).</summary>
internal sealed class Mish : Curve
{
    // From here on the second factor is 1 to all digits, and eᶻ would soon overflow.
    private const double Saturated = 300;

    public Mish()
    {
        Inflections = [-2.2563763963607931, 1.4905711794854285];
        StartsConvex = false;
    }

    protected override double At(double z) => z * (W(z) / (W(z) + 2));

    protected override Lanes At(Lanes z)
    {
        var power = BlockMath.Exp(Lanes.Min(z, Saturated));
        return z * (power * (power + 2) / (power * (power + 2) + 2));
    }

    protected override double SlopeAt(double z)
    {
        // 1 − tanh² is written as a product, since the difference would lose all its digits.
        var w = W(z);
        var gate = w / (w + 2);
        return gate + z * BlockMath.Logistic(z) * (2 / (w + 2)) * (1 + gate);
    }

    private static double W(double z) => Math.Exp(Math.Min(z, Saturated)) * (Math.Exp(Math.Min(z, Saturated)) + 2);
}
