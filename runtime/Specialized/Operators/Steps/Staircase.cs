using System.Runtime.CompilerServices;

namespace Specialized.Operators;

/// <summary>
/// A function that rises by jumps of one from level to level. A <i>jump</i> is the least double on a new level. A real number just
/// below it may be on either level; it is within one rounding of a double that is, and every bound allows for that.
/// </summary>
internal abstract class Staircase : Function
{
    public override bool HasJumps => true;

    public sealed override double Value(double first, double second = 0) => At(first);

    public override bool IsLoose(Operands sums) => At(sums.First.Lower) != At(sums.First.Upper);

    public override Interval Range(Operands sums) => new(At(sums.First.Lower), At(sums.First.Upper));

    public override Operands Derivatives(Operands sums) => new Interval(0, IsLoose(sums) ? double.PositiveInfinity : 0);

    /// <summary>The jumps are evenly spaced, so f(z) − slope·z is extreme at an end, or on either side of the first or the last.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double Intercept(Side side, Operands sums, double slope, double secondSlope = 0)
    {
        var levels = Range(sums);
        var (first, last) = IsLoose(sums) ? (JumpFrom(levels.Lower), JumpFrom(levels.Upper - 1)) : (sums.First.Lower, sums.First.Upper);
        var least = double.PositiveInfinity;
        foreach (var point in (ReadOnlySpan<double>)[sums.First.Lower, sums.First.Upper, first, last])
        {
            var (before, after) = (sums.First.Clamp(Math.BitDecrement(point)), sums.First.Clamp(point));
            least = Math.Min(least, Math.Min((int)side * (At(before) - slope * before), (int)side * (At(after) - slope * after)));
        }

        var magnitude = levels.Magnitude + Math.Abs(slope) * sums.First.Magnitude;
        return (int)side * (least - 32 * RoundOff.Unit * magnitude - RoundOff.Floor * (1 + Math.Abs(slope)));
    }

    public override Relaxation Relax(Operands sums, LowerSlope rule)
    {
        if (rule == LowerSlope.Parallel)
        {
            var chord = IsWide(sums.First) ? Range(sums).Width / sums.First.Width : 0;
            return new Relaxation(LineWith(Side.Below, sums, chord), LineWith(Side.Above, sums, chord));
        }

        Line Nearer(Side side) => IsSteepNearer(side, sums.First) ? Steep(side, sums.First) : Flat(side, sums.First);
        return new Relaxation(Nearer(Side.Below), Nearer(Side.Above));
    }

    public override Face[] Faces(Operands sums) =>
    [
        new(Side.Below, Flat(Side.Below, sums.First)), new(Side.Below, Steep(Side.Below, sums.First)),
        new(Side.Above, Flat(Side.Above, sums.First)), new(Side.Above, Steep(Side.Above, sums.First)),
    ];

    /// <summary>Levels are exact. Any rounding of the sum on the way counts as the sum's own.</summary>
    public override double Float32Error(Operands sums) => Range(sums).Magnitude < RoundOff.FloatCeiling ? 0 : double.PositiveInfinity;

    public override void Apply(Span<float> sums) => ActivationKernels.MapBlocks(sums, this, static (steps, z) => steps.At(z));

    public override void Apply(Span<double> sums) => ActivationKernels.MapBlocks(sums, this, static (steps, z) => steps.At(z));

    public override OptimisedLines Optimise(LayerStatus layer) => new StepLines(this, layer);

    /// <summary>The least double above a level.</summary>
    public abstract double JumpFrom(double level);

    public Line Flat(Side side, Interval sum) => new(0, At(side == Side.Below ? sum.Lower : sum.Upper));

    /// <summary>
    /// The edge of the hull that rises from the first jump, or to the last. It is flat where rounding would swamp its
    /// slope.
    /// </summary>
    public Line Steep(Side side, Interval sum)
    {
        var levels = Range(sum);
        if (levels.Width == 0 || !IsWide(sum))
        {
            return Flat(side, sum);
        }

        var (first, last) = (JumpFrom(levels.Lower), JumpFrom(levels.Upper - 1));
        var run = Math.Max(side == Side.Below ? sum.Upper - first : last - sum.Lower, 1e-3 * sum.Width);
        var alongCorners = levels.Width > 1 ? (levels.Width - 1) / (last - first) : double.PositiveInfinity;
        return LineWith(side, sum, Math.Min(levels.Width / run, alongCorners));
    }

    public bool IsSteepNearer(Side side, Interval sum) =>
        (int)side * (Steep(side, sum).At(sum.Middle) - Flat(side, sum).Intercept) > 0;

    protected abstract double At(double z);

    /// <summary>The same in each lane. A NaN stays a NaN.</summary>
    protected abstract Block<double> At(Block<double> z);

    /// <inheritdoc cref="At(Block{double})"/>
    protected abstract Block<float> At(Block<float> z);
}
