using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Specialized.Kernels;
using Specialized.Problems;
using Lanes = Specialized.Bounding.Block<double>;

namespace Specialized.Bounding;

/// <summary>
/// Lower bounds on up to eight linear functions of the network at once, by substituting each layer's relaxation back to the input.
/// Afterwards each lane's function is at least <see cref="InputCoefficients"/>·x + <see cref="Constant"/> on the box, over the reals.
/// </summary>
internal sealed class BackSubstitution(RelaxedNetwork relaxed)
{
    public const int Rows = Blocks.DoubleLanes;

    private readonly Topology _topology = relaxed.Bounds.Topology;
    private readonly AlignedArray<double> _coefficients = AlignedArray<double>.OfBlocks(relaxed.Bounds.Topology.NeuronCount);
    private readonly bool[] _isPending = new bool[relaxed.Bounds.Topology.Layers.Length];
    private readonly int[] _sources = new int[Rows];
    private readonly double[] _constant = new double[Rows];
    private readonly double[] _best = new double[Rows];
    private int _pendingCount;

    /// <summary>Also bounds each function by every layer's own box on the way, and keeps the best.</summary>
    public bool UsesEveryBox { get; set; }

    /// <summary>One block for each input.</summary>
    public Span<double> InputCoefficients => _topology.Of(_coefficients, 0);

    public ReadOnlySpan<double> Constant => _constant;

    /// <summary>One block for each neuron of a layer: the coefficient that its sum had. Only live neurons' are meaningful.</summary>
    public Span<double> SumCoefficients(int layer) => _topology.Of(_coefficients, layer);

    /// <summary>Bounds ±sum from below for neurons of one layer. A row is 2·neuron for the sum, or 2·neuron + 1 for its negation; rows ascend.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<double> BoundSums(int layer, ReadOnlySpan<int> rows)
    {
        var coefficients = _topology.Of(_coefficients, layer);
        var (bias, slack, offset) = (_topology.Bias, relaxed.Bounds.Slack, _topology.Offsets[layer]);
        Lanes.Of(_constant)[0] = default;
        var count = 0;
        for (var lane = 0; lane < rows.Length; lane++)
        {
            var (neuron, sign) = (rows[lane] >> 1, 1.0 - 2 * (rows[lane] & 1));
            if (count == 0 || _sources[count - 1] != neuron)
            {
                _sources[count++] = neuron;
                Lanes.Of(coefficients)[neuron] = default;
            }

            coefficients[neuron * Rows + lane] = sign;
            _constant[lane] = sign * bias[offset + neuron] - slack[offset + neuron];
        }

        Lanes.Of(_best)[0] = double.NegativeInfinity;
        PassBack(layer, _sources.AsSpan(0, count));
        return Finish(layer - 1);
    }

    /// <summary>Bounds each constraint's sum from below.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<double> BoundConstraints(ReadOnlySpan<Constraint> constraints)
    {
        var inputs = InputCoefficients;
        var outputs = _topology.Of(_coefficients, _topology.Last);
        outputs.Clear();
        Lanes.Of(_constant)[0] = default;
        for (var lane = 0; lane < constraints.Length; lane++)
        {
            var (input, output, constant, _) = constraints[lane];
            for (var neuron = 0; neuron < output.Length; neuron++)
            {
                outputs[neuron * Rows + lane] = output[neuron];
            }

            if (input.Length > 0 && MarkPending(0))
            {
                inputs.Clear();
            }

            var magnitude = Math.Abs(constant);
            for (var axis = 0; axis < input.Length; axis++)
            {
                inputs[axis * Rows + lane] = input[axis];
                magnitude += Math.Abs(input[axis]) * double.MaxNative(-relaxed.Bounds.Lower[axis], relaxed.Bounds.Upper[axis]);
            }

            _constant[lane] = constant - relaxed.Bounds.Rounding.Gamma * magnitude;
        }

        Lanes.Of(_best)[0] = double.NegativeInfinity;
        MarkPending(_topology.Last);
        return Finish(_topology.Last);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ReadOnlySpan<double> Finish(int top)
    {
        for (var layer = top; layer >= 0; layer--)
        {
            if (_isPending[layer])
            {
                _isPending[layer] = false;
                _pendingCount--;
                Substitute(layer, keepsBound: layer == 0 || (UsesEveryBox && _pendingCount == 0));
                PassBack(layer, relaxed.Live(layer));
            }
        }

        for (var lane = 0; lane < Rows; lane++)
        {
            // An overflow on the way leaves an infinity or a NaN, and neither is a bound.
            var isFinite = Math.Abs(_constant[lane]) < double.MaxValue && _best[lane] < double.MaxValue;
            _best[lane] = isFinite ? _best[lane] - Rounding.Floor : double.NegativeInfinity;
            _constant[lane] = isFinite ? _constant[lane] - Rounding.Floor : double.NegativeInfinity;
        }

        return _best;
    }

    /// <summary>Turns coefficients of a layer's values into coefficients of its sums.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Substitute(int layer, bool keepsBound)
    {
        ref var blocks = ref MemoryMarshal.GetReference(Lanes.Of(_topology.Of(_coefficients, layer)));
        ref var neurons = ref relaxed.Neurons[_topology.Offsets[layer]];
        var before = Lanes.Of(_constant)[0];
        Lanes shiftBelow = default, shiftAbove = default, boxBelow = default, boxAbove = default;
        foreach (var index in relaxed.Live(layer))
        {
            ref var block = ref Unsafe.Add(ref blocks, (uint)index);
            ref var neuron = ref Unsafe.Add(ref neurons, (uint)index);
            var positive = Lanes.Max(block, default);
            var negative = block - positive;
            boxBelow = Lanes.MultiplyAdd(positive, neuron.Least, boxBelow);
            boxAbove = Lanes.MultiplyAdd(negative, neuron.Greatest, boxAbove);
            shiftBelow = Lanes.MultiplyAdd(positive, neuron.LowerShift, shiftBelow);
            shiftAbove = Lanes.MultiplyAdd(negative, neuron.UpperShift, shiftAbove);
            block = Lanes.MultiplyAdd(positive, neuron.LowerSlope, negative * neuron.UpperSlope);
        }

        Lanes.Of(_constant)[0] = before + (shiftBelow + shiftAbove);
        if (keepsBound)
        {
            ref var best = ref Lanes.Of(_best)[0];
            var bound = before + (boxBelow + boxAbove);
            best = Lanes.Select(bound > best, bound, best);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void PassBack(int layer, ReadOnlySpan<int> sources)
    {
        var (terms, maps) = (_topology.Layers[layer].Terms, _topology.Maps[layer]);
        for (var term = 0; term < terms.Length; term++)
        {
            var source = terms[term].Source;
            maps[term].Backward(_topology.Of(_coefficients, layer), sources, _topology.Of(_coefficients, source), relaxed.Live(source), add: !MarkPending(source));
        }
    }

    /// <summary>True if the layer was not pending before.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool MarkPending(int layer)
    {
        var isNew = !_isPending[layer];
        _isPending[layer] = true;
        _pendingCount += isNew ? 1 : 0;
        return isNew;
    }
}
