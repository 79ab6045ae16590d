using Lanes = Specialized.Numerics.Block<double>;

namespace Specialized.Operators;

/// <summary>The natural logarithm.</summary>
internal sealed class Log : Curve
{
    public Log()
    {
        StartsConvex = false;
        IsMonotone = true;
    }

    public override string Fault => "takes the logarithm of a number that is not positive";

    public override bool IsDefinedOn(Operands sums) => sums.First.Lower > 1 / RoundOff.Ceiling;

    protected override double At(double z) => Math.Log(z);

    protected override Lanes At(Lanes z) => BlockMath.Log(z);

    protected override double SlopeAt(double z) => 1 / z;

    protected override Interval Touch(double slope, Piece piece) => Interval.Point(slope > 0 ? 1 / slope : double.PositiveInfinity);
}
