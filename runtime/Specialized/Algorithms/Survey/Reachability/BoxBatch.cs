namespace Specialized.Algorithms;

/// <summary>Interval arithmetic on eight boxes at once, one in each lane. One thread's work space.</summary>
internal sealed class BoxBatch
{
    public const int Size = Blocks.DoubleLanes;

    private readonly Topology _topology;
    private readonly IntervalPass _intervals;

    // The image of each box's centre in every layer; empty unless centres are aligned.
    private readonly AlignedArray<double> _centres;

    /// <param name="problem">The network.</param>
    /// <param name="alignsCentres">Centres each layer's box on the image of the first one's centre, which widens it.</param>
    public BoxBatch(Problem problem, bool alignsCentres)
    {
        _topology = problem.Topology;
        _centres = AlignedArray<double>.OfBlocks(alignsCentres ? _topology.NeuronCount : 0);
        _intervals = new IntervalPass(new NeuronBounds(_topology, problem.Rounding, Size)) { Widen = alignsCentres ? Align : null };
    }

    /// <summary>Bounds the outputs for each of up to eight boxes of inputs.</summary>
    /// <exception cref="UndecidedException">A bound overflows.</exception>
    public void Bound(ReadOnlySpan<Box> inputs, ReadOnlySpan<Box> outputs)
    {
        var bounds = _intervals.Bounds;
        for (var entry = 0; entry < _topology.InputCount * Size; entry++)
        {
            var box = inputs[Math.Min(entry % Size, inputs.Length - 1)];
            (bounds.Lower[entry], bounds.Upper[entry]) = (box.Lower[entry / Size], box.Upper[entry / Size]);
        }

        if (_centres.Length > 0)
        {
            for (var entry = 0; entry < _topology.InputCount * Size; entry++)
            {
                _centres.Span[entry] = bounds.Lower[entry] / 2 + bounds.Upper[entry] / 2;
            }

            ForwardPass.Evaluate(_topology, new WholeBlocks<double>(_topology), _centres.Span, _topology.Offsets);
        }

        var (least, greatest) = _intervals.TryRun(SlackMode.Fold) ? _intervals.Values(_topology.Last) : throw bounds.Rounding.Overflowed();
        for (var lane = 0; lane < inputs.Length; lane++)
        {
            least.AsSpan().ReadLane(lane, outputs[lane].Lower);
            greatest.AsSpan().ReadLane(lane, outputs[lane].Upper);
        }
    }

    /// <summary>Moves the nearer end of each interval out, to the mirror image of the further one.</summary>
    private void Align(int layer, double[] least, double[] greatest)
    {
        var centres = _topology.Of(_centres, layer);
        for (var entry = 0; entry < _topology.Layers[layer].Size * Size; entry++)
        {
            var (lower, upper) = (least[entry], greatest[entry]);
            least[entry] = Math.Min(lower, 2 * centres[entry] - upper);
            greatest[entry] = Math.Max(upper, 2 * centres[entry] - lower);
        }
    }
}
