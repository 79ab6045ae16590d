using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Lanes = Specialized.Numerics.Block<double>;

namespace Specialized.Passes;

/// <summary>
/// The pass that carries forms of some <i>symbols</i>, each from −1 to 1, forward: a layer is one product with W and
/// one with |W|. Symbolic intervals, zonotopes and stars differ only in the lines that they substitute for its unstable
/// neurons. One thread's work space.
/// </summary>
/// <param name="topology">The network.</param>
/// <param name="rounding">What the forms account for.</param>
/// <param name="hasConstantRadii">
/// Each neuron's two forms are parallel, as in a zonotope or a star, which halves the work.
/// </param>
internal sealed class SymbolicPass(Topology topology, Rounding rounding, bool hasConstantRadii)
{
    private readonly LayerForms[] _layers = NewLayers(topology, rounding, hasConstantRadii);
    private readonly int[] _unstable = new int[topology.Widest];

    // There is at most one symbol for each neuron.
    private readonly double[] _form = Blocks.Padded(topology.NeuronCount);

    public Topology Topology { get; } = topology;

    public Rounding Rounding { get; } = rounding;

    public CancellationToken Cancellation { get; init; }

    /// <summary>Is told the bytes that the forms are about to fill, and throws if they are too many.</summary>
    public required Action<long> Reserve { get; init; }

    /// <summary>If given, holds constant radii to a second bound. It must hear of each layer's values.</summary>
    public ErrorNorms? Norms { get; set; }

    public int Symbols { get; private set; }

    /// <summary>Flat. The pass trusts them, and adds what it learns.</summary>
    public Phase[] Phases { get; private set; } = [];

    public LayerForms this[int layer] => _layers[layer];

    /// <summary>The most bytes that the forms of so many symbols fill.</summary>
    public static long MostBytes(Topology topology, int symbols) =>
        2L * Blocks.Bytes * topology.NeuronCount * LayerForms.ChunksFor(symbols);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Start(InputSymbols symbols, Phase[] phases)
    {
        Symbols = symbols.Count;
        Phases = phases;
        Resized(0, LayerForms.ChunksFor(Symbols)).SetInputs(symbols);
    }

    /// <summary>Finds the forms of a layer's sums, and their ranges, from the values that it reads.</summary>
    /// <exception cref="UndecidedException">They overflow, or are too many.</exception>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void BoundSums(int layer)
    {
        var terms = Topology.Layers[layer].Terms;
        var chunks = 0;
        foreach (var term in terms)
        {
            chunks = Math.Max(chunks, _layers[term.Source].Chunks);
        }

        var sums = Resized(layer, chunks);
        var rows = Topology.SumCount(layer);
        sums.ListLive(Topology.Of(Phases, layer), DeadPhase(layer));
        var written = 0;
        for (var term = 0; term < terms.Length; term++)
        {
            var map = Topology.Maps[layer][term];
            var source = _layers[terms[term].Source];
            var columns = terms[term].Map.Columns;
            for (var chunk = 0; chunk < source.Chunks; chunk++)
            {
                Cancellation.ThrowIfCancellationRequested();
                map.Forward(source.Middles(chunk, columns), source.Live, sums.Middles(chunk, rows), sums.Live, add: chunk < written);
                if (chunk < source.RadiusChunks)
                {
                    map.ForwardMagnitude(source.Radii(chunk, columns), source.Live, sums.Radii(chunk, rows), sums.Live, chunk < written);
                }
            }

            written = Math.Max(written, source.Chunks);
        }

        Norms?.CapRadii(layer, sums);
        sums.Concretise();
    }

    /// <summary>
    /// Turns the sums of a layer's stable neurons into values, and returns the unstable neurons.
    /// The caller must <see cref="LayerForms.Substitute"/> lines for each of those.
    /// </summary>
    /// <exception cref="UndecidedException">A value may overflow or be undefined.</exception>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<int> Activate(int layer)
    {
        var function = Topology.Functions[layer];
        if (function.IsPiecewiseLinear)
        {
            return function.IsIdentity ? [] : Rectify(layer, function.Leak);
        }

        var forms = _layers[layer];
        forms.KeepLive(Topology.Layers[layer].Size);
        foreach (var neuron in forms.Live)
        {
            Topology.BoundedRange(layer, forms.Operands(neuron));
        }

        return forms.Live;
    }

    /// <summary>Extends a layer's forms for so many calls of <see cref="AddSymbol"/>.</summary>
    public void ReserveSymbols(int layer, int count)
    {
        if (count > 0 && LayerForms.ChunksFor(Symbols + count) > _layers[layer].Chunks)
        {
            Reallocate(layer, LayerForms.ChunksFor(Symbols + count));
        }
    }

    /// <summary>Gives a value's constant radius a symbol of its own, so that it can cancel in later layers.</summary>
    public void AddSymbol(int layer, int neuron) => _layers[layer].MoveErrorTo(Symbols++, neuron);

    /// <summary>One live neuron's form: sign·middle + radiusSign·radius. The next call overwrites it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<double> Form(int layer, int neuron, int sign, int radiusSign)
    {
        _layers[layer].AddForm(neuron, sign, radiusSign, ClearedForm());
        return _form.AsSpan(0, Symbols + 1);
    }

    /// <summary>A form that is below a row at every input of the pass.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] LowerForm(SymbolicRow row)
    {
        var form = ClearedForm();
        var error = 0.0;
        foreach (var term in row.Terms)
        {
            error += _layers[term.Layer].AddLowerForm(term, form);
        }

        _form[0] += row.Constant - error;
        return _form[..(Symbols + 1)];
    }

    /// <summary>
    /// Bounds on the last layer's values. They are exact at a limit of its function, where forms carry rounding error.
    /// </summary>
    public Box Outputs()
    {
        var box = Box.Zero(Topology.OutputCount);
        foreach (var neuron in _layers[^1].Live)
        {
            var sums = _layers[^1].Operands(neuron);
            var isInactive = Topology.Of(Phases, Topology.Last)[neuron] == Phase.Inactive;
            var first = isInactive ? sums.First.Intersect(new Interval(double.NegativeInfinity, 0)) : sums.First;
            (box.Lower[neuron], box.Upper[neuron]) = Topology.Functions[^1].Range(sums with { First = first });
        }

        return box;
    }

    /// <summary>Every sum's bounds, without slack, after a pass that started with no phase known.</summary>
    public NeuronBounds Bounds(Box inputs)
    {
        var bounds = new NeuronBounds(Topology, Rounding);
        bounds.SetInputs(inputs);
        for (var layer = 1; layer <= Topology.Last; layer++)
        {
            foreach (var sum in Topology.AllSums(layer))
            {
                bounds.SetSum(layer, sum, _layers[layer].Ranges[sum].Sum);
            }
        }

        return bounds;
    }

    private static LayerForms[] NewLayers(Topology topology, Rounding rounding, bool hasConstantRadii)
    {
        var allowance = 2 * Math.Max(rounding.Gamma, Enumerable.Range(0, topology.Layers.Length).Max(rounding.Relative));
        return Array.ConvertAll(topology.Layers, layer => new LayerForms(layer, rounding, allowance, hasConstantRadii));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Phase? DeadPhase(int layer) => Topology.Functions[layer].Leak == 0 ? Phase.Inactive : null;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<Lanes> ClearedForm()
    {
        var form = Lanes.Of(_form)[..LayerForms.ChunksFor(Symbols)];
        form.Clear();
        return form;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private LayerForms Resized(int layer, int chunks)
    {
        if (chunks > _layers[layer].Capacity)
        {
            Reallocate(layer, chunks);
        }

        _layers[layer].Chunks = chunks;
        return _layers[layer];
    }

    private void Reallocate(int layer, int chunks)
    {
        Reserve(_layers.Sum(forms => forms.Bytes(forms.Capacity)) + _layers[layer].Bytes(chunks));
        _layers[layer].Reallocate(chunks);
    }

    /// <summary>
    /// Adds the signs that the ranges show to the phases, and sorts the neurons by them with no branch to mispredict.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ReadOnlySpan<int> Rectify(int layer, double leak)
    {
        var forms = _layers[layer];
        var dead = (uint?)DeadPhase(layer) ?? uint.MaxValue;
        ref var phases = ref Unsafe.As<Phase, byte>(ref Phases[Topology.Offsets[layer]]);
        ref var ranges = ref forms.Ranges[0];
        ref var live = ref MemoryMarshal.GetReference(forms.Live);
        ref var unstable = ref _unstable[0];
        uint liveCount = 0, unstableCount = 0;
        foreach (var neuron in forms.Live)
        {
            var sum = Unsafe.Add(ref ranges, (uint)neuron).Sum;
            var shown = (sum.Lower >= 0 ? 1u : 0) * (uint)Phase.Active | (sum.Upper <= 0 ? 1u : 0) * (uint)Phase.Inactive;
            var phase = Unsafe.Add(ref phases, (uint)neuron) | shown;
            Unsafe.Add(ref phases, (uint)neuron) = (byte)phase;
            Unsafe.Add(ref live, liveCount) = Unsafe.Add(ref unstable, unstableCount) = neuron;
            liveCount += phase == dead ? 0u : 1;
            unstableCount += phase < (uint)Phase.Active ? 1u : 0;
        }

        forms.KeepLive((int)liveCount);
        foreach (var neuron in leak == 0 ? [] : forms.Live)
        {
            if (Unsafe.Add(ref phases, neuron) == (byte)Phase.Inactive)
            {
                forms.Substitute(neuron, new Line(leak, 0), new Line(leak, 0));
            }
        }

        return _unstable.AsSpan(0, (int)unstableCount);
    }
}
