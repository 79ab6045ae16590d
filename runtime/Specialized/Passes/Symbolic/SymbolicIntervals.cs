using System.Runtime.CompilerServices;
using Lanes = Specialized.Numerics.Block<double>;

namespace Specialized.Passes;

/// <summary>What is known of a rectifier's sign on some inputs, and so on any part of them. Each has the bits of those that it overrides.</summary>
internal enum Phase : byte
{
    Open = 0,

    /// <summary>Not known, and already split once.</summary>
    Split = 1,
    Active = 3,
    Inactive = 7,
}

/// <summary>
/// Holds each neuron's value between two forms of the input symbols, as middle ± radius, so that a layer is one product with W and one
/// with |W|. A form's constant and coefficients fill the lanes of one or more <i>chunks</i> of blocks. One thread's work space.
/// </summary>
/// <remarks>
/// A product errs in proportion to the magnitude of the whole form, however much of it cancels at any one input.
/// So each value's radius is widened by that share before it is used, and the product with |W| carries the allowance on.
/// </remarks>
internal sealed partial class SymbolicIntervals
{
    private const int Width = Blocks.DoubleLanes;

    private readonly Problem _problem;
    private readonly Topology _topology;
    private readonly int[] _offsets;
    private readonly bool _relaxes;
    private readonly double _allowance;
    private readonly AlignedArray<double> _middles;
    private readonly AlignedArray<double> _radii;
    private readonly double[] _magnitudes;
    private readonly int[] _live;
    private readonly int[] _liveCounts;
    private readonly double[] _lowerForm;
    private readonly double[] _upperForm;
    private readonly Ranges[] _ranges;
    private readonly int[] _bent;
    private readonly Interval[] _derivatives;
    private Phase[] _phases = [];
    private int _symbols;
    private int _chunks;

    /// <param name="problem">The network.</param>
    /// <param name="symbols">The most symbols of any pass.</param>
    /// <param name="relaxes">Keeps an undetermined neuron's dependence on the inputs by a line, rather than dropping it for constants.</param>
    public SymbolicIntervals(Problem problem, int symbols, bool relaxes)
    {
        (_problem, _topology, _offsets, _relaxes) = (problem, problem.Topology, problem.Topology.Offsets, relaxes);
        var (neurons, length) = (_topology.NeuronCount, (int)(Bytes(_topology, symbols) / (2 * sizeof(double))));
        _allowance = 2 * Enumerable.Range(0, _topology.Layers.Length).Max(layer => Math.Max(problem.Rounding.Relative(layer), problem.Rounding.Gamma));
        (_middles, _radii) = (new AlignedArray<double>(length), new AlignedArray<double>(length));
        (_lowerForm, _upperForm) = (new double[length / neurons], new double[length / neurons]);
        (_magnitudes, _live, _liveCounts) = (new double[neurons], new int[neurons], new int[_topology.Layers.Length]);
        (_ranges, _derivatives, _bent) = (new Ranges[neurons], new Interval[neurons], new int[_topology.Widest]);
    }

    /// <summary>No neuron of the last pass may bend, so its forms are exact but for rounding.</summary>
    public bool IsAffine { get; private set; }

    /// <exception cref="UndecidedException">They are too many.</exception>
    public static long Bytes(Topology topology, int symbols)
    {
        var bytes = 2L * Blocks.Bytes * topology.NeuronCount * (symbols / Width + 1);
        return bytes <= Budget.MostBytes ? bytes : throw new UndecidedException(
            $"forms of {symbols} inputs for {topology.NeuronCount} neurons are past the limit of {Budget.MostBytes >> 20} MiB");
    }

    /// <summary>Bounds every layer, and adds what it learns to the phases. With a domain, bounds come from linear programs on it.</summary>
    /// <exception cref="UndecidedException">A bound overflows.</exception>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Propagate(InputSymbols symbols, Phase[] phases, DualSimplex? domain = null)
    {
        SetInputs(symbols);
        (IsAffine, _phases) = (true, phases);
        for (var layer = 1; layer <= _topology.Last; layer++)
        {
            Multiply(layer, ListLive(layer, phases));
            Concretise(layer);
            if (domain is not null && _topology.Layers[layer].Activation.IsRectifier)
            {
                Tighten(layer, phases, domain);
            }

            Activate(layer, phases);
        }
    }

    /// <summary>Bounds on a neuron's sum, by its flat index. They are stale for a ReLU that was known to be inactive before the last pass.</summary>
    public Interval Sum(int neuron) => new(_ranges[neuron].Below.Lower, _ranges[neuron].Above.Upper);

    /// <summary>Bounds on the last layer's values.</summary>
    public Box Outputs()
    {
        var box = new Box(new double[_topology.OutputCount], new double[_topology.OutputCount]);
        foreach (var neuron in Live(_topology.Last))
        {
            var (lower, upper) = Sum(_offsets[_topology.Last] + neuron);
            (box.Lower[neuron], box.Upper[neuron]) = _topology.Layers[^1].Activation.Values(lower, upper);
        }

        return box;
    }

    /// <summary>Bounds on each activation's derivative in the last pass.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Interval[] Derivatives()
    {
        Array.Clear(_derivatives);
        for (var layer = 1; layer <= _topology.Last; layer++)
        {
            var (activation, offset) = (_topology.Layers[layer].Activation, _offsets[layer]);
            foreach (var neuron in Live(layer))
            {
                var (at, phase) = (offset + neuron, _phases[offset + neuron]);
                _derivatives[at] = activation.IsPiecewiseLinear
                    ? new Interval(phase == Phase.Active ? 1 : activation.Leak, phase == Phase.Inactive ? activation.Leak : 1)
                    : activation.Derivatives(Sum(at).Lower, Sum(at).Upper);
            }
        }

        return _derivatives;
    }

    /// <summary>The forms below and above a neuron's sum in the last pass.</summary>
    public (double[] Lower, double[] Upper) SumForms(int layer, int neuron)
    {
        var (weights, lower) = (new double[_topology.Layers[layer].Size], new double[2][]);
        for (var side = 0; side < 2; side++)
        {
            weights[neuron] = 1 - 2 * side;
            lower[side] = LowerForm(SymbolicRow.OfSums(_topology, _problem.Rounding, layer, weights));
        }

        return (lower[0], Polyhedron.Negated(lower[1]));
    }

    /// <summary>A form that is below the row at every input of the last pass.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] LowerForm(SymbolicRow row)
    {
        var form = Lanes.Of(_lowerForm);
        var magnitude = 0.0;
        for (var chunk = 0; chunk < _chunks; chunk++)
        {
            Lanes middle = default, radius = default;
            foreach (var (layer, weights, magnitudes) in row.Terms)
            {
                var middles = Lanes.Of(Of(_middles, chunk, layer));
                var radii = Lanes.Of(Of(_radii, chunk, layer));
                var sizes = _topology.Of(_magnitudes, layer);
                foreach (var neuron in Live(layer))
                {
                    middle = Lanes.MultiplyAdd(middles[neuron], weights[neuron], middle);
                    radius = Lanes.MultiplyAdd(radii[neuron], Math.Abs(weights[neuron]), radius);
                    magnitude += chunk == 0 ? magnitudes[neuron] * sizes[neuron] : 0;
                }
            }

            form[chunk] = middle - radius;
        }

        _lowerForm[0] += row.Constant - _allowance * magnitude;
        return _lowerForm[..(_symbols + 1)];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<double> Of(AlignedArray<double> forms, int chunk, int layer) =>
        forms.Span.Slice((chunk * _live.Length + _offsets[layer]) * Width, (_offsets[layer + 1] - _offsets[layer]) * Width);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<int> Live(int layer) => _live.AsSpan(_offsets[layer], _liveCounts[layer]);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SetInputs(InputSymbols symbols)
    {
        (_symbols, _chunks, _liveCounts[0]) = (symbols.Count, symbols.Count / Width + 1, _topology.InputCount);
        for (var chunk = 0; chunk < _chunks; chunk++)
        {
            Of(_middles, chunk, 0).Clear();
            Of(_radii, chunk, 0).Clear();
        }

        for (var axis = 0; axis < _topology.InputCount; axis++)
        {
            var (lane, radius) = (symbols.SymbolOf[axis] + 1, symbols.Radius[axis]);
            (_live[axis], _magnitudes[axis]) = (axis, Math.Abs(symbols.Centre[axis]) + radius);
            Of(_middles, lane / Width, 0)[axis * Width + lane % Width] = radius;
            _middles.Span[axis * Width] = symbols.Centre[axis];
            _radii.Span[axis * Width] = _allowance * _magnitudes[axis] + RoundOff.Floor + (lane == 0 ? radius : 0);
        }
    }

    /// <summary>Lists a layer's neurons, less the ReLUs known to be inactive.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<int> ListLive(int layer, Phase[] phases)
    {
        var live = _topology.Of(_live, layer);
        var own = _topology.Of(phases, layer);
        var (count, skipped) = (0, _topology.Layers[layer].Activation.Kind == ActivationKind.Relu ? Phase.Inactive : (Phase)byte.MaxValue);
        for (var neuron = 0; neuron < own.Length; neuron++)
        {
            live[count] = neuron;
            count += own[neuron] == skipped ? 0 : 1;
        }

        _liveCounts[layer] = count;
        return live[..count];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Multiply(int layer, ReadOnlySpan<int> targets)
    {
        var (terms, maps) = (_topology.Layers[layer].Terms, _topology.Maps[layer]);
        for (var chunk = 0; chunk < _chunks; chunk++)
        {
            _problem.Cancellation.ThrowIfCancellationRequested();
            var middles = Of(_middles, chunk, layer);
            var radii = Of(_radii, chunk, layer);
            for (var term = 0; term < terms.Length; term++)
            {
                var source = terms[term].Source;
                maps[term].Forward(Of(_middles, chunk, source), Live(source), middles, targets, add: term > 0);
                maps[term].ForwardMagnitude(Of(_radii, chunk, source), Live(source), radii, targets, add: term > 0);
            }
        }
    }
}
