namespace Specialized.Algorithms;

/// <summary>The coefficients that a linear function of the network takes on each neuron, when every activation is replaced by a slope.</summary>
internal sealed class Multipliers(Topology topology)
{
    /// <summary>λ: the coefficient of each neuron's value, the inputs first. Set the function here before <see cref="PassBack"/>.</summary>
    public double[] OnValues { get; } = new double[topology.NeuronCount];

    /// <summary>μ = slope·λ: the coefficient of each neuron's sum.</summary>
    public double[] OnSums { get; } = new double[topology.NeuronCount];

    public Span<double> OnInputs => topology.Of(OnValues, 0);

    public Span<double> OnOutputs => topology.Of(OnValues, topology.Last);

    public void Clear() => Array.Clear(OnValues);

    /// <param name="top">The last layer with a coefficient.</param>
    /// <param name="slope">Given a neuron's flat index, once its λ is final.</param>
    public void PassBack(int top, Func<int, double> slope)
    {
        for (var layer = top; layer > 0; layer--)
        {
            for (var neuron = topology.Offsets[layer]; neuron < topology.Offsets[layer + 1]; neuron++)
            {
                OnSums[neuron] = OnValues[neuron] * slope(neuron);
            }

            var terms = topology.Layers[layer].Terms;
            for (var term = 0; term < terms.Length; term++)
            {
                topology.Maps[layer][term].ApplyTransposed(topology.Of(OnSums, layer), topology.Of(OnValues, terms[term].Source), add: true);
            }
        }
    }
}
