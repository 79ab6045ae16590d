using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Lanes = Specialized.Numerics.Block<float>;

namespace Specialized.Search;

/// <summary>Evaluates and differentiates the network at 16 inputs at once, in float32, skipping the neurons that are dead on the box.</summary>
internal sealed class LaneNetwork(RelaxedNetwork relaxed)
{
    private readonly Topology _topology = relaxed.Bounds.Topology;
    private readonly AlignedArray<float> _values = AlignedArray<float>.OfBlocks(relaxed.Bounds.Topology.NeuronCount);
    private readonly AlignedArray<float> _gradients = AlignedArray<float>.OfBlocks(relaxed.Bounds.Topology.NeuronCount);
    private readonly bool[] _isReached = new bool[relaxed.Bounds.Topology.Layers.Length];

    public Span<float> Inputs => _topology.Of(_values, 0);

    public Span<float> Outputs => _topology.Of(_values, _topology.Last);

    public Span<float> InputGradients => _topology.Of(_gradients, 0);

    public Span<float> OutputGradients => _topology.Of(_gradients, _topology.Last);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Evaluate()
    {
        for (var index = 1; index <= _topology.Last; index++)
        {
            var layer = _topology.Layers[index];
            var values = _topology.Of(_values, index);
            var live = relaxed.Live(index);
            for (var term = 0; term < layer.Terms.Length; term++)
            {
                var source = layer.Terms[term].Source;
                _topology.Maps[index][term].Forward(_topology.Of(_values, source), relaxed.Live(source), values, live, add: term > 0);
            }

            var blocks = Lanes.Of(values);
            Lanes leak = layer.Activation.IsPiecewiseLinear ? (float)layer.Activation.Leak : 1;
            foreach (var neuron in live)
            {
                var sum = blocks[neuron] + (float)layer.Bias[neuron];
                blocks[neuron] = Lanes.Max(sum, sum * leak);
            }

            if (!layer.Activation.IsPiecewiseLinear)
            {
                Bend(layer.Activation, values);
            }
        }

        Blocks.ClearExcept(Outputs, relaxed.Live(_topology.Last));
    }

    /// <summary>Adds to <see cref="InputGradients"/> what <see cref="OutputGradients"/> amount to, at the inputs last evaluated.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Differentiate()
    {
        Array.Clear(_isReached);
        _isReached[0] = _isReached[^1] = true;
        for (var index = _topology.Last; index > 0; index--)
        {
            if (!_isReached[index])
            {
                continue;
            }

            var layer = _topology.Layers[index];
            var live = relaxed.Live(index);
            var gradients = Lanes.Of(_topology.Of(_gradients, index));
            var values = Lanes.Of(_topology.Of(_values, index));
            var (isCurved, leak, least) = (!layer.Activation.IsPiecewiseLinear, (float)layer.Activation.Leak, 1 - (float)SCurve.Of(layer.Activation).Scale);
            foreach (var neuron in live)
            {
                // Both curves' slopes are (value − least)·(1 − value).
                var value = values[neuron];
                gradients[neuron] *= isCurved ? (value - least) * (1f - value) : Lanes.Select(value > default(Lanes), 1f, leak);
            }

            for (var term = 0; term < layer.Terms.Length; term++)
            {
                var source = layer.Terms[term].Source;
                _topology.Maps[index][term].Backward(_topology.Of(_gradients, index), live, _topology.Of(_gradients, source), relaxed.Live(source), _isReached[source]);
                _isReached[source] = true;
            }
        }
    }

    private static void Bend(Activation activation, Span<float> sums)
    {
        if (activation.Kind == ActivationKind.Tanh)
        {
            TensorPrimitives.Tanh(sums, sums);
        }
        else
        {
            TensorPrimitives.Sigmoid(sums, sums);
        }
    }
}
