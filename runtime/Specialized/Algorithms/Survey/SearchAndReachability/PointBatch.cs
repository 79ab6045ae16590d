using System.Runtime.CompilerServices;

namespace Specialized.Algorithms;

/// <summary>Evaluates eight changes to one layer's values at once, one in each lane. It steers a search and proves nothing.</summary>
internal sealed class PointBatch(Topology topology)
{
    public const int Size = Blocks.DoubleLanes;

    private readonly AlignedArray<double> _values = AlignedArray<double>.OfBlocks(topology.NeuronCount);

    /// <summary>Puts one evaluation in every lane.</summary>
    public void Fill(Trace trace)
    {
        for (var layer = 0; layer <= topology.Last; layer++)
        {
            var values = trace.Values(layer);
            for (var neuron = 0; neuron < values.Length; neuron++)
            {
                Lanes(layer, neuron).Fill(values[neuron]);
            }
        }
    }

    public Span<double> Lanes(int layer, int neuron) => topology.Of(_values, layer).Slice(neuron * Size, Size);

    public void Read(int layer, int lane, Span<double> values)
    {
        var blocks = topology.Of(_values, layer);
        for (var neuron = 0; neuron < values.Length; neuron++)
        {
            values[neuron] = blocks[neuron * Size + lane];
        }
    }

    /// <summary>Evaluates every layer after the changed one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void EvaluateAfter(int changed)
    {
        for (var index = changed + 1; index <= topology.Last; index++)
        {
            var layer = topology.Layers[index];
            var values = topology.Of(_values, index);
            for (var term = 0; term < layer.Terms.Length; term++)
            {
                topology.Maps[index][term].Forward(topology.Of(_values, layer.Terms[term].Source), values, add: term > 0);
            }

            for (var entry = 0; entry < values.Length; entry++)
            {
                values[entry] = layer.Activation.Value(values[entry] + layer.Bias[entry / Size]);
            }
        }
    }
}
