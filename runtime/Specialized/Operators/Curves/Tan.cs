using Lanes = Specialized.Numerics.Block<double>;

namespace Specialized.Operators;

/// <summary>tan z. Between two poles it is concave up to a multiple of π, and convex after it.</summary>
internal sealed class Tan : Curve
{
    public Tan() => IsMonotone = true;

    public override string Fault => "reaches a pole of the tangent";

    /// <summary>Over less than a period, a pole shows as a change in the cosine's sign.</summary>
    public override bool IsDefinedOn(Operands sums) =>
        sums.First.Width < Math.PI - 1e-9 && sums.First.Magnitude < Sinusoid.LargestResolved
        && Math.Cos(sums.First.Lower) * Math.Cos(sums.First.Upper) > 0;

    protected override double At(double z) => Math.Tan(z);

    /// <summary>Near a pole, the quotient of a SIMD sine and cosine would not be accurate enough.</summary>
    protected override Lanes At(Lanes z) => BlockMath.EachLane(z, Math.Tan);

    protected override double SlopeAt(double z) => 1 + Math.Tan(z) * Math.Tan(z);

    protected override Piece PieceFrom(double z)
    {
        // Taking the root from the tangent's sign keeps it on this side of the nearest pole.
        var root = Math.Ceiling(z / Math.PI - 0.25) * Math.PI;
        return Math.Tan(z) < 0 && z < root ? new Piece(z, root, Side.Above) : new Piece(z, double.PositiveInfinity, Side.Below);
    }
}
