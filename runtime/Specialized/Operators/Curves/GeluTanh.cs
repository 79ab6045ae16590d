using Lanes = Specialized.Numerics.Block<double>;

namespace Specialized.Operators;

/// <summary>GELU's usual approximation: z·(1 + tanh g(z))/2 = z·σ(2·g(z)), with g(z) = √(2/π)·(z + 0.044715·z³).</summary>
internal sealed class GeluTanh : Curve
{
    private const double Cubic = 0.044715;

    private static readonly double Scale = 2 * Math.Sqrt(2 / Math.PI);

    public GeluTanh()
    {
        Inflections = [-1.4185040087908284, 1.4185040087908284];
        StartsConvex = false;
    }

    protected override double At(double z) => z * BlockMath.Logistic(Gate(z));

    protected override Lanes At(Lanes z) => z * BlockMath.Logistic(z * (z * z * Cubic + 1) * Scale);

    protected override double SlopeAt(double z) =>
        BlockMath.Logistic(Gate(z)) * (1 + BlockMath.Logistic(-Gate(z)) * z * Scale * (1 + 3 * Cubic * z * z));

    private static double Gate(double z) => z * (z * z * Cubic + 1) * Scale;
}
