using System.Runtime.CompilerServices;

namespace Specialized.Passes;

/// <summary>The linear relaxation of every neuron on one box, and which neurons are not constantly zero there.</summary>
internal sealed class RelaxedNetwork(NeuronBounds bounds)
{
    private readonly Topology _topology = bounds.Topology;
    private readonly int[] _offsets = bounds.Topology.Offsets;
    private readonly int[] _live = new int[bounds.Topology.NeuronCount];
    private readonly int[] _liveCounts = new int[bounds.Topology.Layers.Length];

    public NeuronBounds Bounds { get; } = bounds;

    /// <summary>Only the live neurons' entries are meaningful.</summary>
    public RelaxedLayer[] Layers { get; } =
    [
        .. bounds.Topology.Layers.Select((_, layer) =>
            new RelaxedLayer(bounds.Of(layer), bounds.Topology.Bias, bounds.Slack, bounds.Rounding.Gamma, bounds.Rounding.Arithmetic)),
    ];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<int> Live(int layer) => _live.AsSpan(_offsets[layer], _liveCounts[layer]);

    public int[][] CopyLive() => [.. _liveCounts.Select((_, layer) => Live(layer).ToArray())];

    /// <summary>Relaxes one layer on its current bounds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Relax(int layer, LowerSlope rule)
    {
        var upper = _topology.Of(Bounds.Upper, layer);
        var live = _topology.Of(_live, layer);
        var deadBelow = _topology.Functions[layer].DeadBelow;
        var count = 0;
        for (var sum = 0; sum < upper.Length; sum++)
        {
            live[count] = sum;
            count += upper[sum] <= deadBelow ? 0 : 1;
        }

        _liveCounts[layer] = count;
        _topology.Functions[layer].Relax(Layers[layer], live[..count], rule);
    }

    /// <summary>Turns the lines that are free to move so that they are exact at the input of a trace.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void TouchAt(Trace trace)
    {
        for (var layer = 1; layer <= _topology.Last; layer++)
        {
            _topology.Functions[layer].TouchAt(Layers[layer], Live(layer), trace.Sums(layer));
        }
    }
}
