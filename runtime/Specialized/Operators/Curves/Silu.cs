using Lanes = Specialized.Numerics.Block<double>;

namespace Specialized.Operators;

/// <summary>z·σ(z).</summary>
internal sealed class Silu : Curve
{
    public Silu()
    {
        // The roots of z·tanh(z/2) = 2.
        Inflections = [-2.3993572805154677, 2.3993572805154677];
        StartsConvex = false;
    }

    protected override double At(double z) => z * BlockMath.Logistic(z);

    protected override Lanes At(Lanes z) => z * BlockMath.Logistic(z);

    protected override double SlopeAt(double z) => BlockMath.Logistic(z) * (1 + z * BlockMath.Logistic(-z));
}
