using System.Runtime.CompilerServices;

namespace Specialized.Passes;

/// <summary>
/// Folds away the neurons that fixed inputs leave nearly constant on a box. Each goes into its readers' biases, with its width as
/// their error, and so does each kept sum's slack.
/// </summary>
internal sealed class ConstantNeurons : IRowWriter
{
    private readonly NeuronBounds _bounds;
    private readonly Topology _topology;
    private readonly FoldedGraph _folded;

    // Flat, by value.
    private readonly Box _values;

    // The row that is being read.
    private SparseMap.Builder? _rows;
    private int _source;
    private double _centre;
    private double _radius;

    private ConstantNeurons(IntervalPass pass, bool keepsInputs)
    {
        _bounds = pass.Bounds;
        _topology = _bounds.Topology;
        _folded = new FoldedGraph(_topology, keepsInputs);
        _values = Box.Zero(_topology.NeuronCount);
        foreach (var (index, layer) in _topology.Layers.Index())
        {
            var (least, greatest) = pass.Values(index);
            Array.Copy(least, 0, _values.Lower, _topology.Offsets[index], layer.Size);
            Array.Copy(greatest, 0, _values.Upper, _topology.Offsets[index], layer.Size);
        }
    }

    /// <summary>Null if the graph would keep more than so many weights.</summary>
    /// <param name="pass">Has bounded every layer on the box, and found the slack.</param>
    /// <param name="mostWeights">Where folding stops paying.</param>
    /// <param name="keepsInputs">Fixed inputs stay, unread.</param>
    public static FoldedGraph? Fold(IntervalPass pass, long mostWeights, bool keepsInputs)
    {
        var folding = new ConstantNeurons(pass, keepsInputs);
        for (var layer = folding._topology.Last; layer > 0; layer--)
        {
            foreach (var sum in folding._folded.KeptSums(layer))
            {
                folding.ReadRow(layer, sum);
                if (folding._folded.WeightCount > mostWeights)
                {
                    return null;
                }
            }
        }

        return folding._folded;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(int firstColumn, ReadOnlySpan<double> weights)
    {
        var first = _topology.Offsets[_source] + firstColumn;
        for (var index = 0; index < weights.Length; index++)
        {
            var (lower, upper) = (_values.Lower[first + index], _values.Upper[first + index]);
            if (upper - lower > 1e-6 * Math.Abs(upper) + 1e-12)
            {
                _folded.AddWeight(_rows!, _source, firstColumn + index, weights[index]);
            }
            else
            {
                // The slack covers the rounding of these sums.
                _centre += weights[index] * (0.5 * (lower + upper));
                _radius += Math.Abs(weights[index]) * (0.5 * (upper - lower));
            }
        }
    }

    private void ReadRow(int layer, int sum)
    {
        _centre = _topology.Bias[_topology.Offsets[layer] + sum];
        _radius = _bounds.Slack[_topology.Offsets[layer] + sum];
        for (var term = 0; term < _topology.Maps[layer].Length; term++)
        {
            _source = _topology.Layers[layer].Terms[term].Source;
            _rows = _folded.Rows(layer, _source);
            _topology.Maps[layer][term].WriteRow(sum, this);
            _rows.EndRow();
        }

        _folded.AddBias(layer, Interval.Point(_centre).Widened(_radius));
    }
}
