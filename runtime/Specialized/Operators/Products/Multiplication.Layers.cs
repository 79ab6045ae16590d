using System.Runtime.CompilerServices;
using Lanes = Specialized.Numerics.Block<double>;

namespace Specialized.Operators;

// The same rules a block at a time: one matrix product of two computed values has thousands of neurons.
internal sealed partial class Multiplication
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Enclose(in LayerBounds sums, Arithmetic arithmetic, double[] least, double[] greatest)
    {
        for (var first = 0; first < sums.Size; first += Blocks.DoubleLanes)
        {
            var range = Enclose(Factor(sums, first), Factor(sums, sums.Size + first), arithmetic, out _);
            (least.BlockAt(first), greatest.BlockAt(first)) = (range.Lower, range.Upper);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Relax(RelaxedLayer layer, ReadOnlySpan<int> live, LowerSlope rule)
    {
        var (_, _, offset, size, _) = layer.Bounds;
        for (var first = 0; first < size; first += Blocks.DoubleLanes)
        {
            var second = size + first;
            var (x, y) = (Factor(layer.Bounds, first), Factor(layer.Bounds, second));
            var range = Enclose(x, y, layer.Arithmetic, out var deployedError);
            var (a, b) = ((x.Lower + x.Upper) * 0.5, (y.Lower + y.Upper) * 0.5);

            // x·y = b·x + a·y − a·b + (x − a)·(y − b), for any a and b.
            var gap = Lanes.Max(x.Upper - a, a - x.Lower) * Lanes.Max(y.Upper - b, b - y.Lower);
            var shift = b * layer.Bias.BlockAt(offset + first) + a * layer.Bias.BlockAt(offset + second) - a * b;
            var slack = Lanes.Abs(b) * layer.Slack.BlockAt(offset + first) + Lanes.Abs(a) * layer.Slack.BlockAt(offset + second);
            var rounding = Magnitude(x) * Magnitude(y) * (4 * layer.Gamma);
            var error = gap + slack + rounding + deployedError;

            // The last block of first operands reaches into the second ones, which are done.
            var isOwn = Lanes.FirstLanes(size - first);
            layer.LowerSlope.BlockAt(first) = layer.UpperSlope.BlockAt(first) = Lanes.Select(isOwn, b, layer.LowerSlope.BlockAt(first));
            layer.LowerSlope.BlockAt(second) = layer.UpperSlope.BlockAt(second) = a;
            (layer.LowerShift.BlockAt(first), layer.UpperShift.BlockAt(first)) = (shift - error, shift + error);
            (layer.Least.BlockAt(first), layer.Greatest.BlockAt(first)) = (range.Lower - rounding, range.Upper + rounding);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override Lanes LeastResidual(
        ReadOnlySpan<int> unstable, Span<Lanes> ofValues, Span<Lanes> ofSums, Span<IntervalBlock<double>> sums, int lanes)
    {
        Lanes total = default;
        var count = unstable.Length / 2;
        for (var first = 0; first < count; first++)
        {
            // At each end of x, μ·x·y − λ·x − λ′·y is linear in y.
            var (x, y) = (sums[first], sums[count + first]);
            var slopeAtLower = ofValues[unstable[first]] * x.Lower - ofSums[count + first];
            var slopeAtUpper = ofValues[unstable[first]] * x.Upper - ofSums[count + first];
            total += Lanes.Min(
                Lanes.Min(slopeAtLower * y.Lower, slopeAtLower * y.Upper) - ofSums[first] * x.Lower,
                Lanes.Min(slopeAtUpper * y.Lower, slopeAtUpper * y.Upper) - ofSums[first] * x.Upper);
        }

        return total;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static IntervalBlock<double> Factor(in LayerBounds sums, int first) =>
        new(sums.Lower.BlockAt(sums.Offset + first), sums.Upper.BlockAt(sums.Offset + first));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes Magnitude(in IntervalBlock<double> sum) => Lanes.Max(-sum.Lower, sum.Upper);

    /// <summary>Bounds on the product in an arithmetic, and how much of them is error.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static IntervalBlock<double> Enclose(
        in IntervalBlock<double> x, in IntervalBlock<double> y, Arithmetic arithmetic, out Lanes error)
    {
        var most = Magnitude(x) * Magnitude(y);
        error = arithmetic == Arithmetic.Real
            ? most * (4 * RoundOff.Unit) + RoundOff.Floor
            : Lanes.Select(most < RoundOff.FloatCeiling, most * (2 * RoundOff.FloatUnit) + RoundOff.FloatFloor, double.PositiveInfinity);
        var (first, second) = (x.Lower * y.Lower, x.Lower * y.Upper);
        var (third, fourth) = (x.Upper * y.Lower, x.Upper * y.Upper);

        // x·y is linear in each factor, so its extremes are at the corners.
        return new IntervalBlock<double>(
            Lanes.Min(Lanes.Min(first, second), Lanes.Min(third, fourth)) - error,
            Lanes.Max(Lanes.Max(first, second), Lanes.Max(third, fourth)) + error);
    }
}
