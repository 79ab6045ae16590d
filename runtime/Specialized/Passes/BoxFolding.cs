using System.Runtime.CompilerServices;

namespace Specialized.Passes;

/// <summary>
/// The part of a network that moves on one box. Every neuron that is nearly constant there goes into its readers' biases, with its
/// width as their error, and so does each kept sum's slack. So the whole network is one of those that the smaller one's bounds enclose.
/// </summary>
internal sealed class BoxFolding : IRowWriter
{
    private readonly NeuronBounds _bounds;
    private readonly Topology _topology;

    // Flat, by value: its bounds, and whether a kept sum reads it and it moves.
    private readonly Box _values;
    private readonly bool[] _isKept;

    // By layer: the kept sums' biases; and for each term, their weights on the source's moving values.
    private readonly List<Interval>[] _biases;
    private readonly SparseMap.Builder[][] _weights;

    private SparseMap.Builder? _row;
    private int _sourceOffset;
    private double _centre;
    private double _radius;
    private long _weightCount;

    private BoxFolding(IntervalPass pass)
    {
        _bounds = pass.Bounds;
        _topology = _bounds.Topology;
        _values = Box.Zero(_topology.NeuronCount);
        _isKept = new bool[_topology.NeuronCount];
        _biases = Array.ConvertAll(_topology.Layers, _ => new List<Interval>());
        _weights = Array.ConvertAll(_topology.Layers, layer => Array.ConvertAll(layer.Terms, term => new SparseMap.Builder(term.Map.Columns)));
        foreach (var (index, layer) in _topology.Layers.Index())
        {
            var (least, greatest) = pass.Values(index);
            Array.Copy(least, 0, _values.Lower, _topology.Offsets[index], layer.Size);
            Array.Copy(greatest, 0, _values.Upper, _topology.Offsets[index], layer.Size);
        }
    }

    /// <summary>A graph with the same inputs and outputs; null if it would keep more than so many weights.</summary>
    /// <param name="pass">Has bounded every layer on the box, and found the slack.</param>
    /// <param name="mostWeights">Where folding stops paying.</param>
    public static Graph? Fold(IntervalPass pass, long mostWeights)
    {
        var folding = new BoxFolding(pass);
        var topology = folding._topology;
        topology.Of(folding._isKept, topology.Last).Fill(true);
        for (var layer = topology.Last; layer > 0; layer--)
        {
            if (!folding.TryRead(layer, mostWeights))
            {
                return null;
            }
        }

        topology.Of(folding._isKept, 0).Fill(true);
        return folding.Build();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(int firstColumn, ReadOnlySpan<double> weights)
    {
        for (var index = 0; index < weights.Length; index++)
        {
            var value = _sourceOffset + firstColumn + index;
            var (lower, upper) = (_values.Lower[value], _values.Upper[value]);
            if (upper - lower > 1e-6 * Math.Abs(upper) + 1e-12)
            {
                _isKept[value] = true;
                _row!.Add(firstColumn + index, weights[index]);
                _weightCount++;
            }
            else
            {
                // The slack covers the rounding of these sums.
                _centre += weights[index] * (0.5 * (lower + upper));
                _radius += Math.Abs(weights[index]) * (0.5 * (upper - lower));
            }
        }
    }

    /// <summary>Reads the rows of a layer's kept neurons, which marks what they need of earlier layers.</summary>
    private bool TryRead(int layer, long mostWeights)
    {
        var (offset, size) = (_topology.Offsets[layer], _topology.Layers[layer].Size);
        for (var sum = 0; sum < _topology.SumCount(layer) && _weightCount <= mostWeights; sum++)
        {
            if (!_isKept[offset + sum % size])
            {
                continue;
            }

            (_centre, _radius) = (_topology.Bias[offset + sum], _bounds.Slack[offset + sum]);
            for (var term = 0; term < _weights[layer].Length; term++)
            {
                _row = _weights[layer][term];
                _sourceOffset = _topology.Offsets[_topology.Layers[layer].Terms[term].Source];
                _topology.Maps[layer][term].WriteRow(sum, this);
                _row.EndRow();
            }

            _biases[layer].Add(Interval.Point(_centre).Widened(_radius));
        }

        return _weightCount <= mostWeights;
    }

    private Graph Build()
    {
        var layers = new List<Layer> { _topology.Layers[0] };
        var newLayers = new int[_topology.Layers.Length];
        var newColumns = new int[_topology.NeuronCount];
        foreach (var (index, layer) in _topology.Layers.Index())
        {
            for (int neuron = _topology.Offsets[index], next = 0; neuron < _topology.Offsets[index] + layer.Size; neuron++)
            {
                newColumns[neuron] = _isKept[neuron] ? next++ : -1;
            }

            if (_biases[index].Count > 0)
            {
                newLayers[index] = layers.Count;
                Term[] terms = [.. layer.Terms.Select((term, place) => Renumbered(term.Source, _weights[index][place].Build())).OfType<Term>()];
                var none = new SparseMap(_topology.InputCount, new int[_biases[index].Count + 1], [], []);
                layers.Add(layer with
                {
                    Terms = terms is [] ? [new Term(0, none)] : terms,
                    Bias = [.. _biases[index].Select(bias => bias.Middle)],
                    BiasError = [.. _biases[index].Select(bias => bias.Width / 2)],
                });
            }
        }

        return new Graph([.. layers]);

        Term? Renumbered(int source, SparseMap map)
        {
            var offset = _topology.Offsets[source];
            var columns = Array.ConvertAll(map.ColumnIndices, column => newColumns[offset + column]);
            return columns is [] ? null : new Term(
                newLayers[source], LinearMap.FromNonZeros(new SparseMap(layers[newLayers[source]].Size, map.RowStarts, columns, map.Weights)));
        }
    }
}
