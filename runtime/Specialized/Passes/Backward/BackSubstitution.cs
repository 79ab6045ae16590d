using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Lanes = Specialized.Numerics.Block<double>;

namespace Specialized.Passes;

/// <summary>
/// Lower bounds on up to eight linear functions of the network at once, by substituting each layer's relaxation back to the input.
/// Afterwards each lane's function is at least <see cref="InputCoefficients"/>·x + <see cref="Constant"/> on the box, over the reals.
/// </summary>
internal sealed class BackSubstitution(RelaxedNetwork relaxed)
{
    public const int Rows = Blocks.DoubleLanes;

    private readonly Topology _topology = relaxed.Bounds.Topology;
    private readonly Stage[] _stages = Stage.All(relaxed.Bounds.Topology);
    private readonly int[] _sources = new int[Rows];
    private Lanes _constant;
    private Lanes _best;
    private int _pendingCount;

    /// <summary>Also bounds each function by every layer's own box on the way, and keeps the best.</summary>
    public bool UsesEveryBox { get; set; }

    /// <summary>One block for each input.</summary>
    public Span<double> InputCoefficients => SumCoefficients(0);

    public ReadOnlySpan<double> Constant => _constant.AsSpan();

    /// <summary>One block for each neuron of a layer: the coefficient that its sum had. Only live neurons' are meaningful.</summary>
    public Span<double> SumCoefficients(int layer) => _stages[layer].Coefficients.Span;

    /// <summary>Bounds ±sum from below for neurons of one layer. A row is 2·neuron for the sum, or 2·neuron + 1 for its negation; rows ascend.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<double> BoundSums(int layer, ReadOnlySpan<int> rows)
    {
        var coefficients = SumCoefficients(layer);
        var (bias, slack, offset) = (_topology.Bias, relaxed.Bounds.Slack, _topology.Offsets[layer]);
        _constant = default;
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
            _constant.At(lane) = sign * bias[offset + neuron] - slack[offset + neuron];
        }

        PassBack(_stages[layer], _sources.AsSpan(0, count));
        return Finish(layer - 1);
    }

    /// <summary>Bounds each constraint's sum from below.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<double> BoundConstraints(ReadOnlySpan<Constraint> constraints)
    {
        var inputs = InputCoefficients;
        var outputs = SumCoefficients(_topology.Last);
        outputs.Clear();
        _constant = default;
        for (var lane = 0; lane < constraints.Length; lane++)
        {
            var (input, output, constant, _) = constraints[lane];
            for (var neuron = 0; neuron < output.Length; neuron++)
            {
                outputs[neuron * Rows + lane] = output[neuron];
            }

            if (input.Length > 0 && MarkPending(_stages[0]))
            {
                inputs.Clear();
            }

            var magnitude = Math.Abs(constant);
            for (var axis = 0; axis < input.Length; axis++)
            {
                inputs[axis * Rows + lane] = input[axis];
                magnitude += Math.Abs(input[axis]) * double.MaxNative(-relaxed.Bounds.Lower[axis], relaxed.Bounds.Upper[axis]);
            }

            _constant.At(lane) = constant - relaxed.Bounds.Rounding.Gamma * magnitude;
        }

        MarkPending(_stages[^1]);
        return Finish(_topology.Last);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ReadOnlySpan<double> Finish(int top)
    {
        _best = double.NegativeInfinity;
        for (var layer = top; layer >= 0; layer--)
        {
            var stage = _stages[layer];
            if (stage.IsPending)
            {
                stage.IsPending = false;
                _pendingCount--;
                var live = relaxed.Live(layer);
                ref var blocks = ref Unsafe.As<double, Lanes>(ref MemoryMarshal.GetReference(stage.Coefficients.Span));
                if (layer == 0 || (UsesEveryBox && _pendingCount == 0))
                {
                    Substitute<Kept>(ref blocks, relaxed.Layers[layer], live);
                }
                else
                {
                    Substitute<Skipped>(ref blocks, relaxed.Layers[layer], live);
                }

                PassBack(stage, live);
            }
        }

        // An overflow on the way leaves an infinity or a NaN, and neither is a bound.
        var isFinite = (Lanes.Abs(_constant) < double.MaxValue) & (_best < double.MaxValue);
        _best = Lanes.Select(isFinite, _best - RoundOff.Floor, double.NegativeInfinity);
        _constant = Lanes.Select(isFinite, _constant - RoundOff.Floor, double.NegativeInfinity);
        return _best.AsSpan();
    }

    /// <summary>Turns coefficients of a layer's values into coefficients of its sums. It makes no call, which would spill its sums.</summary>
    /// <typeparam name="TBox">Whether the bound on this layer's own box is <see cref="Kept"/>.</typeparam>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Substitute<TBox>(ref Lanes blocks, RelaxedLayer layer, ReadOnlySpan<int> live)
        where TBox : struct
    {
        ref var least = ref layer.Least[0];
        ref var greatest = ref layer.Greatest[0];
        ref var lowerShift = ref layer.LowerShift[0];
        ref var upperShift = ref layer.UpperShift[0];
        ref var lowerSlope = ref layer.LowerSlope[0];
        ref var upperSlope = ref layer.UpperSlope[0];
        Lanes shift = default, box = default;
        foreach (nuint index in MemoryMarshal.Cast<int, uint>(live))
        {
            ref var block = ref Unsafe.Add(ref blocks, index);
            var positive = Lanes.Max(block, default);
            var negative = block - positive;
            if (typeof(TBox) == typeof(Kept))
            {
                box += Lanes.MultiplyAdd(positive, Unsafe.Add(ref least, index), negative * Unsafe.Add(ref greatest, index));
            }

            shift += Lanes.MultiplyAdd(positive, Unsafe.Add(ref lowerShift, index), negative * Unsafe.Add(ref upperShift, index));
            block = Lanes.MultiplyAdd(positive, Unsafe.Add(ref lowerSlope, index), negative * Unsafe.Add(ref upperSlope, index));
        }

        if (typeof(TBox) == typeof(Kept))
        {
            var bound = _constant + box;
            _best = Lanes.Select(bound > _best, bound, _best);
        }

        _constant += shift;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void PassBack(Stage stage, ReadOnlySpan<int> neurons)
    {
        foreach (var (map, layer) in stage.Terms)
        {
            var source = _stages[layer];
            map.Backward(stage.Coefficients.Span, neurons, source.Coefficients.Span, relaxed.Live(layer), add: !MarkPending(source));
        }
    }

    /// <summary>True if the layer was not pending before.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool MarkPending(Stage stage)
    {
        var isNew = !stage.IsPending;
        stage.IsPending = true;
        _pendingCount += isNew ? 1 : 0;
        return isNew;
    }

    private struct Kept;

    private struct Skipped;

    /// <summary>All that a pass needs of one layer, in one place: on a narrow network, looking it up costs as much as the arithmetic.</summary>
    private sealed class Stage(Topology topology, int layer, AlignedArray<double> coefficients)
    {
        public AlignedArray<double> Coefficients { get; } = coefficients.Slice(topology.Offsets[layer] * Rows, topology.Layers[layer].Size * Rows);

        public (MapKernels Map, int Source)[] Terms { get; } = TermsOf(topology, layer);

        public bool IsPending { get; set; }

        public static Stage[] All(Topology topology)
        {
            var (stages, coefficients) = (new Stage[topology.Layers.Length], AlignedArray<double>.OfBlocks(topology.NeuronCount));
            for (var layer = 0; layer < stages.Length; layer++)
            {
                stages[layer] = new Stage(topology, layer, coefficients);
            }

            return stages;
        }

        private static (MapKernels, int)[] TermsOf(Topology topology, int layer)
        {
            var terms = new (MapKernels, int)[topology.Maps[layer].Length];
            for (var term = 0; term < terms.Length; term++)
            {
                terms[term] = (topology.Maps[layer][term], topology.Layers[layer].Terms[term].Source);
            }

            return terms;
        }
    }
}
