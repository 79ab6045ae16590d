using System.Runtime.CompilerServices;

namespace Specialized.Passes;

/// <summary>Supplies the lines of a backward pass: fixed, optimised, certified, or tangent at a point.</summary>
internal interface IBackwardRule<T>
    where T : unmanaged
{
    /// <summary>The sums of a layer that are not left out, ascending.</summary>
    ReadOnlySpan<int> Live(int layer);

    /// <summary>Turns coefficients of a layer's values into coefficients of its sums. The inputs, layer 0, come last.</summary>
    /// <param name="layer">The layer.</param>
    /// <param name="coefficients">One block for each sum.</param>
    /// <param name="isCut">No other layer has coefficients left, so these stand for the whole function.</param>
    void Substitute(int layer, Span<Block<T>> coefficients, bool isCut);
}

/// <summary>
/// The pass that carries linear functions of the network back to its inputs, one in each lane. CROWN, FastLin, ConvDual, the dual ascent,
/// its certifier and gradients differ only in their <see cref="IBackwardRule{T}"/>. One thread's work space.
/// </summary>
internal sealed class BackwardPass<T>
    where T : unmanaged
{
    private readonly Stage[] _stages;
    private long _pass;
    private int _pendingCount;

    /// <param name="topology">The network.</param>
    /// <param name="top">The last layer that a pass may start from.</param>
    public BackwardPass(Topology topology, int top)
    {
        var coefficients = AlignedArray<T>.OfBlocks(topology.Offsets[top + 1]);
        _stages = new Stage[top + 1];
        for (var layer = 0; layer <= top; layer++)
        {
            _stages[layer] = new Stage(topology, layer, coefficients);
        }
    }

    /// <summary>One block for each of a layer's sums. Only live ones are meaningful, and only in a layer that the pass reached.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<T> Coefficients(int layer) => _stages[layer].OfSums.Span;

    public bool IsReached(int layer) => _stages[layer].ReachedIn == _pass;

    /// <summary>Starts a pass with no coefficient anywhere.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Start() => (_pass, _pendingCount) = (_pass + 1, 0);

    /// <summary>The coefficients of a layer's values, to be added to.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<T> Seed(int layer)
    {
        if (Reach(_stages[layer]))
        {
            _stages[layer].OfValues.Span.Clear();
        }

        return _stages[layer].OfValues.Span;
    }

    /// <summary>Substitutes every reached layer from the top down.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run<TRule>(int top, ref TRule rule)
        where TRule : struct, IBackwardRule<T>, allows ref struct
    {
        for (var layer = top; layer >= 0; layer--)
        {
            if (IsReached(layer))
            {
                rule.Substitute(layer, Block<T>.Of(Coefficients(layer)), isCut: --_pendingCount == 0);
                PassBack(layer, rule.Live(layer), ref rule);
            }
        }
    }

    /// <summary>Adds Wᵀ times the coefficients of the listed sums to those of the values that they read.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void PassBack<TRule>(int layer, ReadOnlySpan<int> sums, ref TRule rule)
        where TRule : struct, IBackwardRule<T>, allows ref struct
    {
        var stage = _stages[layer];
        foreach (var (map, from) in stage.Terms)
        {
            var source = _stages[from];
            var neurons = source.Function.NeuronsOf(rule.Live(from));
            var add = !Reach(source);
            if (typeof(T) == typeof(float))
            {
                map.Backward(stage.OfSums.Span.As<T, float>(), sums, source.OfValues.Span.As<T, float>(), neurons, add);
            }
            else
            {
                map.Backward(stage.OfSums.Span.As<T, double>(), sums, source.OfValues.Span.As<T, double>(), neurons, add);
            }
        }
    }

    /// <summary>True if the pass had not reached the layer before.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Reach(Stage stage)
    {
        var isNew = stage.ReachedIn != _pass;
        stage.ReachedIn = _pass;
        _pendingCount += isNew ? 1 : 0;
        return isNew;
    }

    /// <summary>
    /// All that a pass needs of one layer, in one place: on a narrow network, looking it up costs as much as the
    /// arithmetic.
    /// </summary>
    private sealed class Stage(Topology topology, int layer, AlignedArray<T> all)
    {
        public AlignedArray<T> OfSums { get; } = all.SliceBlocks(topology.Offsets[layer], topology.SumCount(layer));

        public AlignedArray<T> OfValues { get; } = all.SliceBlocks(topology.Offsets[layer], topology.Layers[layer].Size);

        public Function Function { get; } = topology.Functions[layer];

        public Source[] Terms { get; } = SourcesOf(topology.Maps[layer], topology.Layers[layer].Terms);

        public long ReachedIn { get; set; } = -1;

        private static Source[] SourcesOf(MapKernels[] maps, Term[] terms)
        {
            var sources = new Source[terms.Length];
            for (var term = 0; term < terms.Length; term++)
            {
                sources[term] = new Source(maps[term], terms[term].Source);
            }

            return sources;
        }
    }

    private readonly record struct Source(MapKernels Map, int Layer);
}
