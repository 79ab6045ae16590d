using Lanes = Specialized.Numerics.Block<double>;

namespace Specialized.Operators;

/// <summary>The arc tangent.</summary>
internal sealed class Atan : Curve
{
    private const int Halvings = 3;
    private const int Terms = 12;

    public Atan()
    {
        Inflections = [0];
        IsMonotone = true;
    }

    protected override double At(double z) => Math.Atan(z);

    protected override Lanes At(Lanes z)
    {
        // atan z = 2·atan(z / (1 + √(1 + z²))). Three halvings leave under 0.2, where z − z³/3 + z⁵/5 − … is short.
        z = Lanes.Max(-1e100, Lanes.Min(1e100, z));
        for (var halving = 0; halving < Halvings; halving++)
        {
            z /= Lanes.Sqrt(z * z + 1) + 1;
        }

        Lanes series = default;
        for (var term = Terms - 1; term >= 0; term--)
        {
            series = Lanes.MultiplyAdd(series, -z * z, 1.0 / (2 * term + 1));
        }

        return series * z * (1 << Halvings);
    }

    protected override double SlopeAt(double z) => 1 / (1 + z * z);
}
