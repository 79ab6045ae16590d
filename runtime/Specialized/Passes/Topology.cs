using System.Runtime.CompilerServices;

namespace Specialized.Passes;

/// <summary>
/// A network as the passes see it: each layer's kernels and function, with the layers' sums laid end to end, so that any figure
/// for them is one flat array. A layer's values take the place of its first sums.
/// </summary>
internal sealed class Topology
{
    private readonly Rounding?[] _roundings = new Rounding?[2];
    private readonly MapNorms?[][] _norms;

    public Topology(Graph graph, NetworkKernels kernels)
    {
        Graph = graph;
        Kernels = kernels;
        Layers = graph.Layers;
        Functions = Array.ConvertAll(Layers, layer => Operators.Functions.For(layer.Activation));
        Maps = new MapKernels[Layers.Length][];
        _norms = Array.ConvertAll(Layers, layer => new MapNorms?[layer.Terms.Length]);
        Offsets = new int[Layers.Length + 1];
        foreach (var (index, layer) in Layers.Index())
        {
            Maps[index] = [.. layer.Terms.Select((_, term) => kernels.Map(index, term))];
            Offsets[index + 1] = Offsets[index] + layer.SumCount;
        }

        Bias = Blocks.Padded(NeuronCount);
        foreach (var (index, layer) in Layers.Index())
        {
            layer.Bias.CopyTo(Bias, Offsets[index]);
        }

        IsCopy = Array.ConvertAll(Layers, OnlyRepeatsValues);
        IsCopied = new bool[Layers.Length];
        foreach (var term in Layers.Where((_, layer) => IsCopy[layer]).SelectMany(layer => layer.Terms))
        {
            IsCopied[term.Source] = true;
        }

        Pixels = new int[Layers.Length];
        foreach (var (index, layer) in Layers.Index())
        {
            Pixels[index] = PixelsOf(layer);
        }

        Widest = Layers.Max(layer => layer.SumCount);
        Cost = Layers.Sum(layer => layer.SumCount + layer.Terms.Sum(term => term.Map.Cost));
    }

    /// <summary>What messages call the network.</summary>
    public string Name { get; init; } = "network";

    public Graph Graph { get; }

    public NetworkKernels Kernels { get; }

    public bool IsCompiled => Kernels.AreCompiled;

    public Layer[] Layers { get; }

    public Function[] Functions { get; }

    /// <summary>The kernels of each term of each layer.</summary>
    public MapKernels[][] Maps { get; }

    /// <summary>Where each layer starts in a flat array; the last entry is <see cref="NeuronCount"/>.</summary>
    public int[] Offsets { get; }

    /// <summary>Flat, with a block to spare.</summary>
    public double[] Bias { get; }

    /// <summary>
    /// By layer: its sums only repeat a few earlier values, as the factors of a matrix product do. Bounding those values well is enough.
    /// </summary>
    public bool[] IsCopy { get; }

    /// <summary>By layer: such a layer repeats its values.</summary>
    public bool[] IsCopied { get; }

    /// <summary>By layer: the sums in one channel, where they look like an image, and otherwise all of them. It only steers.</summary>
    public int[] Pixels { get; }

    /// <summary>The most sums in a layer.</summary>
    public int Widest { get; }

    /// <summary>The multiply-adds in one evaluation.</summary>
    public long Cost { get; }

    /// <summary>The length of a flat array: all sums, the inputs included.</summary>
    public int NeuronCount => Offsets[^1];

    public int Last => Layers.Length - 1;

    public int InputCount => Offsets[1];

    public int OutputCount => Layers[^1].Size;

    /// <summary>By layer: <see cref="MirroredSums.Of"/>.</summary>
    public int[]?[] Mirrors => field ??= Array.ConvertAll(Layers, MirroredSums.Of);

    private float[] FloatBias => field ??= Array.ConvertAll(Bias, bias => (float)bias);

    private int[] Numbers => field ??= [.. Enumerable.Range(0, Widest)];

    public Rounding RoundingFor(Arithmetic arithmetic) => _roundings[(int)arithmetic] ??= new Rounding(this, arithmetic);

    /// <summary>The norms of one term's map, found on first use.</summary>
    public MapNorms NormsOf(int layer, int term, CancellationToken cancellation) =>
        _norms[layer][term] ??= MapNorms.Of(Layers[layer].Terms[term].Map, cancellation);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int SumCount(int layer) => Offsets[layer + 1] - Offsets[layer];

    /// <summary>The list of all of a layer's sums.</summary>
    public ReadOnlySpan<int> AllSums(int layer) => Numbers.AsSpan(0, SumCount(layer));

    /// <summary>That list for each layer.</summary>
    public int[][] EverySum() => [.. Layers.Select((_, layer) => AllSums(layer).ToArray())];

    /// <summary>A layer's biases as floats or doubles.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<T> BiasOf<T>(int layer) => Of(Unsafe.As<T[]>(typeof(T) == typeof(float) ? FloatBias : Bias), layer);

    /// <summary>Bounds on one of a layer's values.</summary>
    /// <exception cref="UndecidedException">It may overflow or be undefined.</exception>
    public Interval BoundedRange(int layer, Operands sums) =>
        Functions[layer].Range(sums) is { Magnitude: < RoundOff.Ceiling } range
            ? range
            : throw Unbounded(layer, Functions[layer].IsDefinedOn(sums) ? "overflows" : Functions[layer].Fault);

    public UndecidedException Unbounded(int layer, string fault) =>
        new($"the bounds do not rule out that node '{Layers[layer].Name}' {fault}");

    /// <summary>One layer's part of a flat array.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<T> Of<T>(T[] flat, int layer) => flat.AsSpan(Offsets[layer], SumCount(layer));

    /// <summary>One layer's part of a flat array of blocks.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<T> Of<T>(AlignedArray<T> blocks, int layer)
        where T : unmanaged => blocks.Span.Slice(Offsets[layer] * Blocks.Lanes<T>(), SumCount(layer) * Blocks.Lanes<T>());

    /// <summary>Pools, crops and scales are sparse maps, and keep their source's channels.</summary>
    private int PixelsOf(Layer layer)
    {
        foreach (var (source, map) in layer.Terms)
        {
            var channels = map is ConvolutionMap convolution ? convolution.Shape.OutputChannels : SumCount(source) / Pixels[source];
            if (map is not DenseMap && channels > 1 && channels < layer.SumCount && layer.SumCount % channels == 0)
            {
                return layer.SumCount / channels;
            }
        }

        return layer.SumCount;
    }

    private static bool OnlyRepeatsValues(Layer layer) =>
        layer.Activation.Arity == 2
        && layer.SumCount > 2 * layer.Terms.Sum(term => term.Map.Columns)
        && Array.TrueForAll(layer.Terms, term => term.Map is SparseMap)
        && Enumerable.Range(0, layer.SumCount).All(row => layer.Terms.Sum(term => term.Map.NonZeros.RowLength(row)) <= 1);
}
