using System.Runtime.CompilerServices;

namespace Specialized.Passes;

/// <summary>Every neuron's sum and value at one input, in plain double precision, and gradients there. It steers searches and proves nothing.</summary>
internal sealed class Trace(Topology topology)
{
    private readonly double[] _sums = new double[topology.NeuronCount];
    private readonly double[] _values = new double[topology.NeuronCount];
    private readonly double[] _gradients = new double[topology.NeuronCount];

    /// <summary>The last layer's values, before any final softmax.</summary>
    public ReadOnlySpan<double> Output => Values(topology.Last);

    public ReadOnlySpan<double> Sums(int layer) => topology.Of(_sums, layer);

    public ReadOnlySpan<double> Values(int layer) => topology.Of(_values, layer);

    /// <summary>Evaluates the network and returns <see cref="Output"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<double> Evaluate(ReadOnlySpan<double> input)
    {
        input.CopyTo(topology.Of(_sums, 0));
        input.CopyTo(topology.Of(_values, 0));
        for (var index = 1; index <= topology.Last; index++)
        {
            var layer = topology.Layers[index];
            var sums = topology.Of(_sums, index);
            var values = topology.Of(_values, index);
            layer.Bias.CopyTo(sums);
            for (var term = 0; term < layer.Terms.Length; term++)
            {
                topology.Maps[index][term].Apply(Values(layer.Terms[term].Source), sums, add: true);
            }

            var activation = layer.Activation;
            for (var neuron = 0; neuron < sums.Length; neuron++)
            {
                values[neuron] = activation.IsRectifier ? double.MaxNative(activation.Leak * sums[neuron] + 0.0, sums[neuron]) : activation.Value(sums[neuron]);
            }
        }

        return Output;
    }

    /// <summary>The gradient of weights·output with respect to the input last evaluated; valid until the next call.</summary>
    public ReadOnlySpan<double> Gradient(ReadOnlySpan<double> weights)
    {
        Array.Clear(_gradients);
        weights.CopyTo(topology.Of(_gradients, topology.Last));
        for (var index = topology.Last; index > 0; index--)
        {
            var layer = topology.Layers[index];
            var gradients = topology.Of(_gradients, index);
            var sums = Sums(index);
            for (var neuron = 0; neuron < gradients.Length; neuron++)
            {
                gradients[neuron] *= layer.Activation.Derivative(sums[neuron]);
            }

            for (var term = 0; term < layer.Terms.Length; term++)
            {
                topology.Maps[index][term].ApplyTransposed(gradients, topology.Of(_gradients, layer.Terms[term].Source), add: true);
            }
        }

        return topology.Of(_gradients, 0);
    }
}
