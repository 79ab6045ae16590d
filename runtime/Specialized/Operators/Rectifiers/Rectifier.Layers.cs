using System.Runtime.CompilerServices;
using Lanes = Specialized.Numerics.Block<double>;

namespace Specialized.Operators;

// The same rules a block at a time, with no branch to mispredict. Most of a search's time outside the kernels is spent here.
internal sealed partial class Rectifier
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Activate<T>(Span<T> products, ReadOnlySpan<T> bias, ReadOnlySpan<int> live, Span<T> sums)
    {
        if (products.Length == bias.Length)
        {
            base.Activate(products, bias, live, sums);
            return;
        }

        // Masking, rather than multiplying by a leak of zero, takes −∞ to zero. A NaN stays a NaN.
        Block<T> leak = T.CreateTruncating(Leak);
        var leaks = leak > default(Block<T>);
        var blocks = Block<T>.Of(products);
        foreach (var neuron in live)
        {
            var sum = blocks[neuron] + bias[neuron];
            blocks[neuron] = Block<T>.Select(sum < default(Block<T>), (sum * leak) & leaks, sum);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Differentiate(LayerPoints points, ReadOnlySpan<int> live, Span<Block<float>> gradients)
    {
        Block<float> leak = (float)Leak;
        foreach (var neuron in live)
        {
            gradients[neuron] *= Block<float>.Select(points.Values[neuron] > default(Block<float>), 1f, leak);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Enclose(in LayerBounds sums, Arithmetic arithmetic, double[] least, double[] greatest)
    {
        if (IsInexact)
        {
            base.Enclose(sums, arithmetic, least, greatest);
            return;
        }

        Lanes floor = IsIdentity ? double.NegativeInfinity : 0;
        for (var first = 0; first < sums.Size; first += Blocks.DoubleLanes)
        {
            least.BlockAt(first) = Lanes.Max(floor, sums.Lower.BlockAt(sums.Offset + first));
            greatest.BlockAt(first) = Lanes.Max(floor, sums.Upper.BlockAt(sums.Offset + first));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Relax(RelaxedLayer layer, ReadOnlySpan<int> live, LowerSlope rule)
    {
        var (lowers, uppers, offset, size, _) = layer.Bounds;
        var (errorShare, errorFloor) = ErrorOf(layer);
        Lanes leak = Leak;
        for (var first = 0; first < size; first += Blocks.DoubleLanes)
        {
            var lower = lowers.BlockAt(offset + first);
            var upper = uppers.BlockAt(offset + first);
            var bias = layer.Bias.BlockAt(offset + first);
            var slack = layer.Slack.BlockAt(offset + first);
            var left = Lanes.Max(-lower, default);
            var right = Lanes.Max(upper, default);
            var error = Lanes.MultiplyAdd(Lanes.Max(left, right), errorShare, errorFloor);

            // The chord over [−left, right] is the function itself where either is zero. The floor avoids 0/0.
            var chord = Lanes.Clamp(Lanes.MultiplyAdd(left, leak, right) / Lanes.Max(left + right, 1e-300), leak, 1);
            var intercept = Lanes.Max((chord - leak) * left, (1 - chord) * right) * RoundedUp;
            var below = rule == LowerSlope.Parallel ? chord : Lanes.Select(right > left * SteepFrom(rule), 1, leak);
            layer.LowerSlope.BlockAt(first) = below;
            layer.UpperSlope.BlockAt(first) = chord;
            layer.LowerShift.BlockAt(first) = below * (bias - slack) - error;
            layer.UpperShift.BlockAt(first) = intercept + chord * (bias + slack) + error;
            layer.Least.BlockAt(first) = Lanes.Max(lower, lower * leak) - error;
            layer.Greatest.BlockAt(first) = Lanes.Max(upper, upper * leak) + error;
        }
    }

    /// <summary>Turns each unstable neuron's lower line to the piece that its sum is on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void TouchAt(RelaxedLayer layer, ReadOnlySpan<int> live, ReadOnlySpan<double> sums)
    {
        var (lowers, uppers, offset, _, _) = layer.Bounds;
        var (errorShare, errorFloor) = ErrorOf(layer);
        foreach (var neuron in live)
        {
            var (lower, upper) = (lowers[offset + neuron], uppers[offset + neuron]);
            if (lower < 0 && upper > 0)
            {
                var slope = layer.LowerSlope[neuron] = sums[neuron] > 0 ? 1 : Leak;
                var error = double.MaxNative(-lower, upper) * errorShare + errorFloor;
                layer.LowerShift[neuron] = slope * (layer.Bias[offset + neuron] - layer.Slack[offset + neuron]) - error;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override Lanes LeastResidual(
        ReadOnlySpan<int> unstable, Span<Lanes> ofValues, Span<Lanes> ofSums, Span<IntervalBlock<double>> sums, int lanes)
    {
        Lanes leak = Leak;
        Lanes total = default;
        for (var position = 0; position < unstable.Length; position++)
        {
            // The least is at an end or at the kink.
            var (ofValue, ofSum) = (ofValues[unstable[position]], ofSums[position]);
            var (lower, upper) = (sums[position].Lower, sums[position].Upper);
            var atEnds = Lanes.Min(Residual(lower, ofValue, ofSum, leak), Residual(upper, ofValue, ofSum, leak));
            total += Lanes.Min(atEnds, Residual(Lanes.Clamp(default, lower, upper), ofValue, ofSum, leak));
        }

        return total;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes Residual(Lanes sum, Lanes ofValue, Lanes ofSum, Lanes leak) => ofValue * Lanes.Max(sum, sum * leak) - ofSum * sum;

    /// <summary>Each line moves outward by Share·max|z| + Floor, which covers the pass's rounding and the deployed function's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (double Share, double Floor) ErrorOf(RelaxedLayer layer) => layer.Arithmetic == Arithmetic.Real
        ? (layer.Gamma, RoundOff.Floor)
        : (layer.Gamma + Float32Share, RoundOff.Floor + Float32Floor);
}
