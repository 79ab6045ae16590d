namespace Specialized.Passes;

/// <summary>A network's layers laid end to end, so that any per-neuron figure is one flat array.</summary>
internal sealed class Topology
{
    private readonly Rounding?[] _roundings = new Rounding?[2];

    public Topology(Graph graph, NetworkKernels kernels)
    {
        Graph = graph;
        Kernels = kernels;
        Layers = graph.Layers;
        Offsets = new int[Layers.Length + 1];
        for (var layer = 0; layer < Layers.Length; layer++)
        {
            Offsets[layer + 1] = Offsets[layer] + Layers[layer].Size;
        }

        Maps = [.. Layers.Select((layer, index) => layer.Terms.Select((_, term) => kernels.Map(index, term)).ToArray())];
        Bias = [.. Layers.SelectMany(layer => layer.Bias)];
        Widest = Layers.Max(layer => layer.Size);
        Cost = Layers.Sum(layer => layer.Size + layer.Terms.Sum(term => term.Map.Cost));
    }

    /// <summary>What messages call the network.</summary>
    public string Name { get; init; } = "network";

    public Graph Graph { get; }

    public NetworkKernels Kernels { get; }

    public bool IsCompiled => Kernels is not LoadedKernels;

    public Layer[] Layers { get; }

    /// <summary>Where each layer starts in a flat array; the last entry is <see cref="NeuronCount"/>.</summary>
    public int[] Offsets { get; }

    /// <summary>The kernels of each term of each layer.</summary>
    public MapKernels[][] Maps { get; }

    public double[] Bias { get; }

    public int Widest { get; }

    /// <summary>The multiply-adds in one evaluation.</summary>
    public long Cost { get; }

    /// <summary>All neurons, the inputs included.</summary>
    public int NeuronCount => Offsets[^1];

    public int Last => Layers.Length - 1;

    public int InputCount => Offsets[1];

    public int OutputCount => Layers[^1].Size;

    public Rounding RoundingFor(Arithmetic arithmetic) => _roundings[(int)arithmetic] ??= new Rounding(Graph, arithmetic);

    /// <summary>One layer's part of a flat array.</summary>
    public Span<T> Of<T>(T[] flat, int layer) => flat.AsSpan(Offsets[layer], Offsets[layer + 1] - Offsets[layer]);

    /// <summary>One layer's part of a flat array of blocks.</summary>
    public Span<T> Of<T>(AlignedArray<T> blocks, int layer)
        where T : unmanaged => blocks.Span[(Offsets[layer] * Blocks.Lanes<T>())..(Offsets[layer + 1] * Blocks.Lanes<T>())];
}
