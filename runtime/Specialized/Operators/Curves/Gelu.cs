using Lanes = Specialized.Numerics.Block<double>;

namespace Specialized.Operators;

/// <summary>z·Φ(z), where Φ is the standard normal distribution function.</summary>
internal sealed class Gelu : Curve
{
    private static readonly double RootHalf = Math.Sqrt(0.5);

    public Gelu()
    {
        Inflections = [-Math.Sqrt(2), Math.Sqrt(2)];
        StartsConvex = false;
    }

    protected override double At(double z) => z * Distribution(z);

    protected override Lanes At(Lanes z) => z * (ErrorFunction.Of(z * RootHalf) + 1) * 0.5;

    protected override double SlopeAt(double z) => Distribution(z) + z * Math.Exp(-z * z / 2) / Math.Sqrt(Math.Tau);

    private static double Distribution(double z) => (ErrorFunction.Of(z * RootHalf) + 1) / 2;
}
