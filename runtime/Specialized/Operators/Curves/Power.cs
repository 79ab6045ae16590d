using Lanes = Specialized.Numerics.Block<double>;

namespace Specialized.Operators;

/// <summary>zᵖ for a constant p other than 0 and 1: the square, the square root and the reciprocal among them.</summary>
internal class Power : Curve
{
    // Repeated multiplication errs by about p units in the last place.
    private const int LargestMultiplied = 64;

    private readonly double _exponent;

    public Power(double exponent)
    {
        _exponent = exponent;
        ErrorFloor = 0;

        // A negative power is defined on one side of zero at a time.
        IsMonotone = !(IsEven && exponent > 0);
        Inflections = IsOdd ? [0] : [];
        StartsConvex = !IsOdd && exponent is not (> 0 and < 1);
        Image = IsOdd ? Interval.Everything : new Interval(0, double.PositiveInfinity);
    }

    public override string Fault => IsOdd || IsEven ? "divides by zero"
        : _exponent < 0 ? "divides by zero or takes a root of a negative number"
        : "takes a root of a negative number";

    private bool IsEven => double.IsEvenInteger(_exponent);

    private bool IsOdd => double.IsOddInteger(_exponent);

    public override bool IsDefinedOn(Operands sums) => _exponent > 0
        ? IsOdd || IsEven || sums.First.Lower >= 0
        : sums.First.Lower > 0 || ((IsOdd || IsEven) && sums.First.Upper < 0);

    public override (Block<float> Value, Block<float> Slope) Tangent(Block<float> z) => _exponent switch
    {
        2 => (z * z, z + z),
        -1 => (1f / z, -1f / (z * z)),
        _ => base.Tangent(z),
    };

    protected override double At(double z) => ToThe(z, _exponent);

    protected override Lanes At(Lanes z)
    {
        if (!(IsOdd || IsEven) || Math.Abs(_exponent) > LargestMultiplied)
        {
            var magnitude = _exponent == 0.5 ? Lanes.Sqrt(z) : BlockMath.Exp(BlockMath.Log(IsOdd || IsEven ? Lanes.Abs(z) : z) * _exponent);
            return IsOdd ? BlockMath.CopySign(magnitude, z) : magnitude;
        }

        // Binary exponentiation.
        Lanes result = 1;
        z = _exponent < 0 ? 1 / z : z;
        for (var bits = (int)Math.Abs(_exponent); bits > 0; bits >>= 1, z *= z)
        {
            result = (bits & 1) == 1 ? result * z : result;
        }

        return result;
    }

    protected override double SlopeAt(double z) => _exponent * ToThe(z, _exponent - 1);

    protected override Interval Touch(double slope, Piece piece)
    {
        // |z| = (±slope/p)^(1/(p − 1)). An even power's slope changes sign with z.
        var isLeft = IsMonotone ? piece.Lower < 0 : slope < 0;
        var distance = ToThe(Math.Max((isLeft && IsEven ? -slope : slope) / _exponent, 0), 1 / (_exponent - 1));
        return Interval.Point(isLeft ? -distance : distance);
    }

    private static double ToThe(double z, double exponent) => exponent switch
    {
        1 => z,
        2 => z * z,
        -1 => 1 / z,
        0.5 => Math.Sqrt(z),
        _ => Math.Pow(z, exponent),
    };
}

/// <summary>√max(z, 0): the root of a sum that cannot be negative, so that the slack below zero is no fault.</summary>
internal sealed class RootOfNonNegative : Power
{
    public RootOfNonNegative()
        : base(0.5)
    {
        Inflections = [0];
        StartsConvex = true;
    }

    public override bool IsDefinedOn(Operands sums) => true;

    /// <summary>The flat piece's tangent would waste all of the interval that matters.</summary>
    public override Interval? TangentPoints(Side side, Interval sum) =>
        side == Side.Below ? null : base.TangentPoints(side, sum.Intersect(new Interval(Math.Min(sum.Upper, 1e-6 * sum.Upper), sum.Upper)));

    public override Operands Derivatives(Operands sums) =>
        sums.First.Lower <= 0 ? new Interval(0, double.PositiveInfinity) : base.Derivatives(sums);

    protected override double At(double z) => Math.Sqrt(Math.Max(z, 0));

    protected override Lanes At(Lanes z) => Lanes.Sqrt(Lanes.Select(z < 0, 0, z));

    protected override double SlopeAt(double z) => z > 0 ? base.SlopeAt(z) : 0;

    protected override Interval Touch(double slope, Piece piece) =>
        piece.Lower < 0 ? Interval.Point(piece.Lower) : base.Touch(slope, piece);
}
