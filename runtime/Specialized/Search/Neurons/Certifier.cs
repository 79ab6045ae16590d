using System.Runtime.CompilerServices;
using Lanes = Specialized.Numerics.Block<double>;

namespace Specialized.Search;

/// <summary>
/// Proves lower bounds for subproblems from whatever coefficients <see cref="DualAscent"/> gave the free neurons' sums. For any λ,
/// μ·value = λ·sum + (μ·value − λ·sum): the first part passes back through the weights, and the second is minimised over the neuron's
/// own interval, which is where splits enter. So nothing computed in float32 has to be right, and only this pass's rounding counts.
/// </summary>
internal sealed class Certifier(DualAscent ascent)
{
    private const int Count = Blocks.DoubleLanes;

    private readonly SplitSpace _space = ascent.Space;
    private readonly Topology _topology = ascent.Space.Topology;
    private readonly AlignedArray<double> _coefficients = AlignedArray<double>.OfBlocks(ascent.Space.Topology.Offsets[ascent.Space.Top + 1]);
    private readonly (Lanes Lower, Lanes Upper)[] _sums = new (Lanes, Lanes)[ascent.Space.Layers.Max(layer => layer.Free.Length)];
    private readonly bool[] _isReached = new bool[ascent.Space.Layers.Length];

    /// <summary>Sets the entries of <paramref name="bounds"/> for the listed lanes of the last climb to what can be proven.</summary>
    public void Certify(ReadOnlySpan<Subproblem> subproblems, ReadOnlySpan<int> lanes, Span<double> bounds)
    {
        for (var first = 0; first < lanes.Length; first += Count)
        {
            var some = lanes[first..Math.Min(first + Count, lanes.Length)];
            var proven = Bound(subproblems, some);
            for (var index = 0; index < some.Length; index++)
            {
                bounds[some[index]] = double.IsFinite(proven.At(index)) ? proven.At(index) - RoundOff.Floor : double.NegativeInfinity;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Lanes Bound(ReadOnlySpan<Subproblem> subproblems, ReadOnlySpan<int> lanes)
    {
        var bound = Seed(lanes);
        Array.Clear(_isReached);
        _isReached[0] = _isReached[_space.Top] = true;
        for (var index = _space.Top; index >= 0; index--)
        {
            if (!_isReached[index])
            {
                continue;
            }

            var coefficients = _topology.Of(_coefficients, index);
            var isObjective = index == _space.Top && ascent.Objectives.AreSums;
            var used = isObjective ? ascent.Objectives.Neurons : _space.Layers[index].Live;
            if (index == 0)
            {
                return bound + LeastOnInputs(Lanes.Of(coefficients));
            }

            if (!isObjective)
            {
                NarrowSums(index, subproblems, lanes);
                bound += ThroughLinear(index, Lanes.Of(coefficients));
                bound += ThroughFree(index, Lanes.Of(coefficients), lanes);
            }

            bound += ThroughBiases(index, Lanes.Of(coefficients), used);
            var terms = _topology.Layers[index].Terms;
            for (var term = 0; term < terms.Length; term++)
            {
                var source = terms[term].Source;
                _topology.Maps[index][term].Backward(coefficients, used, _topology.Of(_coefficients, source), _space.Layers[source].Live, _isReached[source]);
                _isReached[source] = true;
            }
        }

        return double.NaN;
    }

    private Lanes Seed(ReadOnlySpan<int> lanes)
    {
        var top = _topology.Of(_coefficients, _space.Top);
        var inputs = _topology.Of(_coefficients, 0);
        top.Clear();
        inputs.Clear();
        Lanes constant = default;
        for (var lane = 0; lane < lanes.Length; lane++)
        {
            if (ascent.Objectives[lanes[lane]] is SumObjective(_, var neuron, var sign))
            {
                top[neuron * Count + lane] = sign;
            }
            else if (ascent.Objectives[lanes[lane]] is ConjunctionObjective(_, var constraints))
            {
                var magnitude = 0.0;
                for (var index = 0; index < constraints.Length; index++)
                {
                    double weight = Math.Max(ascent.Objectives.Weights(lanes[lane])[index], 0);
                    constant.At(lane) += weight * constraints[index].Constant;
                    magnitude += weight * Math.Abs(constraints[index].Constant)
                        + AddRow(top, lane, weight, constraints[index].Output, _space.Top)
                        + AddRow(inputs, lane, weight, constraints[index].Input, 0);
                }

                constant.At(lane) -= (_space.Bounds.Rounding.Gamma + 4 * constraints.Length * RoundOff.Unit) * magnitude;
            }
        }

        return constant;
    }

    /// <summary>Adds a weighted row to a lane, and returns the magnitude of its terms.</summary>
    private double AddRow(Span<double> blocks, int lane, double weight, double[] row, int layer)
    {
        var magnitude = 0.0;
        for (var index = 0; index < row.Length; index++)
        {
            blocks[index * Count + lane] += weight * row[index];
            magnitude += row[index] == 0 ? 0 : Math.Abs(weight * row[index]) * _space.Bounds.Value(layer, index).Magnitude;
        }

        return magnitude;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void NarrowSums(int index, ReadOnlySpan<Subproblem> subproblems, ReadOnlySpan<int> lanes)
    {
        var layer = _space.Layers[index];
        for (var free = 0; free < layer.Free.Length; free++)
        {
            _sums[free] = (layer.Sums[layer.Free[free]].Lower, layer.Sums[layer.Free[free]].Upper);
        }

        for (var lane = 0; lane < lanes.Length; lane++)
        {
            for (var split = subproblems[lanes[lane]].Splits; split is not null; split = split.Earlier)
            {
                if (split.Layer == index)
                {
                    ref var sum = ref _sums[layer.FreeIndex[split.Neuron]];
                    (sum.Lower.At(lane), sum.Upper.At(lane)) = split.Narrow(new Interval(sum.Lower.At(lane), sum.Upper.At(lane)));
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Lanes ThroughLinear(int index, Span<Lanes> coefficients)
    {
        var layer = _space.Layers[index];
        Lanes error = default;
        foreach (var neuron in layer.Linear)
        {
            error = Lanes.MultiplyAdd(Lanes.Abs(coefficients[neuron]), Room(layer, neuron), error);
            coefficients[neuron] *= layer.Slopes[neuron];
        }

        return -error;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Lanes ThroughFree(int index, Span<Lanes> coefficients, ReadOnlySpan<int> lanes)
    {
        var layer = _space.Layers[index];
        var steered = ascent.Coefficients(index);
        Lanes total = default, leak = layer.Activation.Leak, chosen = default, least = default;
        for (var free = 0; free < layer.Free.Length; free++)
        {
            var neuron = layer.Free[free];
            for (var lane = 0; lane < lanes.Length; lane++)
            {
                chosen.At(lane) = steered[neuron * DualAscent.Count + lanes[lane]];
            }

            var (ofValue, ofSum, (lower, upper)) = (coefficients[neuron], chosen, _sums[free]);
            if (layer.Activation.IsRectifier)
            {
                var kink = Lanes.Min(Lanes.Max(lower, default), upper);
                least = Lanes.Min(Lanes.Min(Residual(lower, ofValue, ofSum, leak), Residual(upper, ofValue, ofSum, leak)), Residual(kink, ofValue, ofSum, leak));
            }
            else
            {
                for (var lane = 0; lane < lanes.Length; lane++)
                {
                    least.At(lane) = SCurve.Of(layer.Activation).Least(ofValue[lane], ofSum[lane], lower[lane], upper[lane]);
                }
            }

            // This also carries any NaN or infinity, which a minimum may drop, into the bound.
            total += least - (Lanes.Abs(ofValue) + Lanes.Abs(ofSum)) * Room(layer, neuron);
            coefficients[neuron] = ofSum;
        }

        return total;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes Residual(Lanes sum, Lanes ofValue, Lanes ofSum, Lanes leak) => ofValue * Lanes.Max(sum, sum * leak) - ofSum * sum;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Room(SortedLayer layer, int neuron) =>
        _space.Bounds.Rounding.Room(layer.Activation, double.MaxNative(-layer.Sums[neuron].Lower, layer.Sums[neuron].Upper));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Lanes ThroughBiases(int index, ReadOnlySpan<Lanes> coefficients, ReadOnlySpan<int> used)
    {
        var bias = _topology.Layers[index].Bias;
        var slack = _topology.Of(_space.Bounds.Slack, index);
        Lanes total = default, error = default;
        foreach (var neuron in used)
        {
            total = Lanes.MultiplyAdd(coefficients[neuron], bias[neuron], total);
            error = Lanes.MultiplyAdd(Lanes.Abs(coefficients[neuron]), slack[neuron], error);
        }

        return total - error;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Lanes LeastOnInputs(ReadOnlySpan<Lanes> coefficients)
    {
        var layer = _space.Layers[0];
        Lanes total = default;
        for (var axis = 0; axis < coefficients.Length; axis++)
        {
            var (coefficient, room) = (coefficients[axis], Room(layer, axis));
            total = Lanes.MultiplyAdd(coefficient, Lanes.Select(coefficient > default(Lanes), layer.Sums[axis].Lower - room, layer.Sums[axis].Upper + room), total);
        }

        return total;
    }
}
