namespace Specialized.Operators;

/// <summary>sin z, or cos z, which is the sine a quarter period ahead.</summary>
internal sealed class Sinusoid : Curve
{
    /// <summary>Within this magnitude a multiple of π is off by under 1e-9, which moves a bound by about the cube of that.</summary>
    public const double LargestResolved = 1e6;

    private static readonly Interval Amplitude = new(-1, 1);

    private readonly double _phase;

    public Sinusoid(bool isCosine)
    {
        _phase = isCosine ? Math.PI / 2 : 0;
        Image = Amplitude;
    }

    public override Operands Derivatives(Operands sums) => Oscillates(sums.First) ? Amplitude : base.Derivatives(sums);

    public override double Intercept(Side side, Operands sums, double slope, double secondSlope = 0)
    {
        if (!Oscillates(sums.First))
        {
            return base.Intercept(side, sums, slope);
        }

        // side·(sin z − slope·z) ≥ −1 − max side·slope·z
        var greatest = Math.Max((int)side * slope * sums.First.Lower, (int)side * slope * sums.First.Upper);
        return (int)side * (-1 - greatest - LibraryError * (1 + Math.Abs(greatest)));
    }

    public override Relaxation Relax(Operands sums, LowerSlope rule) =>
        Oscillates(sums.First) ? new Relaxation(new Line(0, -1), new Line(0, 1)) : base.Relax(sums, rule);

    /// <summary>Over many periods only the flat tangents at the troughs and crests clear the curve.</summary>
    public override Interval? TangentPoints(Side side, Interval sum) =>
        Oscillates(sum) ? Interval.Point(-(int)side * Math.PI / 2 - _phase) : base.TangentPoints(side, sum);

    protected override double At(double z) => _phase == 0 ? Math.Sin(z) : Math.Cos(z);

    protected override Block<double> At(Block<double> z) => _phase == 0 ? BlockMath.Sin(z) : BlockMath.Cos(z);

    protected override double SlopeAt(double z) => _phase == 0 ? Math.Cos(z) : -Math.Sin(z);

    /// <summary>The sine is concave from each even multiple of π to the next, and convex from each odd one.</summary>
    protected override Piece PieceFrom(double z)
    {
        var multiple = Math.Floor((z + _phase) / Math.PI);
        multiple += (multiple + 1) * Math.PI - _phase <= z ? 1 : 0;
        return new Piece(z, (multiple + 1) * Math.PI - _phase, double.IsEvenInteger(multiple) ? Side.Above : Side.Below);
    }

    protected override Interval Touch(double slope, Piece piece)
    {
        // cos z = slope just before the piece's nearest multiple of 2π where it is convex, and just after it where it is concave.
        var period = Math.Tau * Math.Round((piece.Lower / 2 + piece.Upper / 2 + _phase) / Math.Tau);
        return Interval.Point(period - _phase - (int)piece.Tangents * Math.Acos(Amplitude.Clamp(slope)));
    }

    private static bool Oscillates(Interval sum) => !(sum.Width < 2 * Math.Tau && sum.Magnitude < LargestResolved);
}
