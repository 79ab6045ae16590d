using System.Runtime.CompilerServices;
using Lanes = Specialized.Numerics.Block<float>;

namespace Specialized.Passes;

/// <summary>Evaluates and differentiates the network at 16 inputs at once, in float32. It steers searches and proves nothing.</summary>
/// <param name="topology">The network.</param>
/// <param name="live">Each layer's sums, less those of neurons that are zero at all of those inputs.</param>
internal sealed class LaneNetwork(Topology topology, int[][] live)
{
    private readonly AlignedArray<float> _values = AlignedArray<float>.OfBlocks(topology.NeuronCount);

    // A rectifier's slope shows in its value.
    private readonly AlignedArray<float> _sums = AlignedArray<float>.OfBlocks(topology.Graph.IsPiecewiseLinear ? 0 : topology.NeuronCount);

    public LaneNetwork(Topology topology)
        : this(topology, topology.EverySum())
    {
    }

    public Span<float> Inputs => Values(0);

    public Span<float> Outputs => Values(Topology.Last);

    /// <summary>
    /// Start a pass and seed the outputs and any inputs here before <see cref="Differentiate"/>, and read the inputs'
    /// after.
    /// </summary>
    public BackwardPass<float> Gradients { get; } = new(topology, topology.Last);

    private Topology Topology { get; } = topology;

    public Span<float> Values(int layer) => Topology.Of(_values, layer)[..(Topology.Layers[layer].Size * Blocks.FloatLanes)];

    /// <summary>Evaluates every layer from the given one on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Evaluate(int first = 1)
    {
        ForwardPass.Evaluate(Topology, new LiveBlocks(Topology, live), _values.Span, Topology.Offsets, _sums.Span, first);
        Blocks.ClearExcept(Outputs, Topology.Functions[^1].NeuronsOf(live[^1]));
    }

    /// <summary>Passes the seeded gradients back, at the inputs last evaluated.</summary>
    public void Differentiate()
    {
        var tangents = new Tangents(this, live);
        Gradients.Run(Topology.Last, ref tangents);
    }

    private readonly struct Tangents(LaneNetwork network, int[][] live) : IBackwardRule<float>
    {
        public ReadOnlySpan<int> Live(int layer) => live[layer];

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Substitute(int layer, Span<Lanes> coefficients, bool isCut)
        {
            var sums = network._sums.Length == 0 ? [] : network.Topology.Of(network._sums, layer);
            var points = new LayerPoints(Lanes.Of(network.Topology.Of(network._values, layer)), Lanes.Of(sums));
            network.Topology.Functions[layer].Differentiate(points, layer == 0 ? [] : live[layer], coefficients);
        }
    }
}

/// <summary>A block of float32 inputs through the live neurons alone.</summary>
internal readonly struct LiveBlocks(Topology topology, int[][] live) : IProducts<float>
{
    public int Lanes => Blocks.FloatLanes;

    public ReadOnlySpan<int> Live(int layer) => live[layer];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Multiply(int layer, int term, Span<float> source, Span<float> sums)
    {
        var from = topology.Layers[layer].Terms[term].Source;
        topology.Maps[layer][term].Forward(source, topology.Functions[from].NeuronsOf(live[from]), sums, live[layer], add: term > 0);
    }
}
