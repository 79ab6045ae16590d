using System.Runtime.CompilerServices;

namespace Specialized.Passes;

/// <summary>Every neuron's sum and value at one input, in plain double precision. It steers searches and proves nothing.</summary>
internal sealed class Trace(Topology topology)
{
    private readonly double[] _sums = new double[topology.NeuronCount];
    private readonly double[] _values = new double[topology.NeuronCount];

    /// <summary>The last layer's values, before any final softmax.</summary>
    public ReadOnlySpan<double> Output => Values(topology.Last);

    public ReadOnlySpan<double> Sums(int layer) => topology.Of(_sums, layer);

    public ReadOnlySpan<double> Values(int layer) => _values.AsSpan(topology.Offsets[layer], topology.Layers[layer].Size);

    /// <summary>Evaluates the network and returns <see cref="Output"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<double> Evaluate(ReadOnlySpan<double> input)
    {
        input.CopyTo(topology.Of(_sums, 0));
        input.CopyTo(topology.Of(_values, 0));
        ForwardPass.Evaluate<double, OnePoint>(topology, new OnePoint(topology), _values, topology.Offsets, _sums);
        return Output;
    }

    private readonly struct OnePoint(Topology topology) : IProducts<double>
    {
        public int Lanes => 1;

        public ReadOnlySpan<int> Live(int layer) => [];

        public void Multiply(int layer, int term, Span<double> source, Span<double> sums) =>
            topology.Maps[layer][term].Apply(source, sums, add: term > 0);
    }
}
