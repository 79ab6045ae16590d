using System.Runtime.CompilerServices;

namespace Specialized.Passes;

/// <summary>
/// Collects a smaller graph with a network's outputs, from the last layer down. Each <i>kept</i> neuron has its own
/// function, and sums that read only kept neurons. All else goes into their biases and those biases' errors, so that on one box the
/// whole network is one of those that the smaller graph's bounds enclose.
/// </summary>
internal sealed class FoldedGraph
{
    private readonly Topology _topology;

    // Flat, by value.
    private readonly bool[] _isKept;

    // By layer: the kept sums' biases, and their weights on each source's values.
    private readonly List<Interval>[] _biases;
    private readonly SparseMap.Builder?[][] _weights;

    /// <param name="topology">The network.</param>
    /// <param name="keepsInputs">All inputs stay, and not just those that are read.</param>
    public FoldedGraph(Topology topology, bool keepsInputs)
    {
        _topology = topology;
        _isKept = new bool[topology.NeuronCount];
        _biases = Array.ConvertAll(topology.Layers, _ => new List<Interval>());
        _weights = [.. topology.Layers.Select((_, layer) => new SparseMap.Builder?[layer])];
        topology.Of(_isKept, 0)[..(keepsInputs ? topology.InputCount : 1)].Fill(true);
        topology.Of(_isKept, topology.Last).Fill(true);
    }

    public long WeightCount { get; private set; }

    /// <summary>The sums of a layer's neurons that later layers have read so far.</summary>
    public int[] KeptSums(int layer)
    {
        var isKept = _topology.Of(_isKept, layer);
        var size = _topology.Layers[layer].Size;
        var sums = new List<int>();
        for (var sum = 0; sum < isKept.Length; sum++)
        {
            if (isKept[sum < size ? sum : sum - size])
            {
                sums.Add(sum);
            }
        }

        return [.. sums];
    }

    /// <summary>Adds a weight to the open row of a layer on a source, and keeps the neuron that it reads.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddWeight(SparseMap.Builder rows, int source, int neuron, double weight)
    {
        if (weight != 0)
        {
            _isKept[_topology.Offsets[source] + neuron] = true;
            rows.Add(neuron, weight);
            WeightCount++;
        }
    }

    /// <summary>A layer's weights on a source. Once asked for, it must be given a row for each kept sum.</summary>
    public SparseMap.Builder Rows(int layer, int source) =>
        _weights[layer][source] ??= new SparseMap.Builder(_topology.Layers[source].Size);

    public void AddBias(int layer, Interval bias) => _biases[layer].Add(bias);

    public Graph Build()
    {
        var layers = new List<Layer> { Layer.Input(KeptSums(0).Length) };
        var newLayers = new int[_topology.Layers.Length];
        var newColumns = new int[_topology.NeuronCount];
        foreach (var (index, layer) in _topology.Layers.Index())
        {
            var first = _topology.Offsets[index];
            for (int neuron = first, next = 0; neuron < first + layer.Size; neuron++)
            {
                newColumns[neuron] = _isKept[neuron] ? next++ : -1;
            }

            if (_biases[index] is { Count: > 0 } biases)
            {
                Term[] terms = [.. _weights[index].Select((rows, source) => Renumbered(source, rows?.Build())).OfType<Term>()];
                var none = new SparseMap(layers[0].Size, new int[biases.Count + 1], [], []);
                newLayers[index] = layers.Count;
                layers.Add(layer with
                {
                    Terms = terms is [] ? [new Term(0, none)] : terms,
                    Bias = [.. biases.Select(bias => bias.Middle)],
                    BiasError = [.. biases.Select(bias => bias.Width / 2)],
                });
            }
        }

        return new Graph([.. layers]);

        Term? Renumbered(int source, SparseMap? map)
        {
            if (map is not { Cost: > 0 })
            {
                return null;
            }

            var offset = _topology.Offsets[source];
            foreach (ref var column in map.ColumnIndices.AsSpan())
            {
                column = newColumns[offset + column];
            }

            var renumbered = new SparseMap(layers[newLayers[source]].Size, map.RowStarts, map.ColumnIndices, map.Weights);
            return new Term(newLayers[source], LinearMap.FromNonZeros(renumbered));
        }
    }
}
