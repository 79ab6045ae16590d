namespace Specialized.Passes;

/// <summary>Finite, proven bounds on every neuron's sum for the inputs of one box, which is layer 0. The arrays are flat; see <see cref="Topology"/>.</summary>
internal sealed class NeuronBounds(Topology topology, Rounding rounding)
{
    public Topology Topology { get; } = topology;

    public Rounding Rounding { get; } = rounding;

    public double[] Lower { get; } = new double[topology.NeuronCount];

    public double[] Upper { get; } = new double[topology.NeuronCount];

    /// <summary>
    /// Treating each bias as b ± slack covers the weights' own errors, the deployed arithmetic, and the rounding of any product with W or Wᵀ,
    /// on this box and any inside it.
    /// </summary>
    public double[] Slack { get; } = new double[topology.NeuronCount];

    public Box Inputs => new(Topology.Of(Lower, 0).ToArray(), Topology.Of(Upper, 0).ToArray());

    /// <summary>Bounds on the last layer's values, before any final softmax.</summary>
    public Box Outputs => Values(Topology.Last);

    public Interval Sum(int layer, int neuron) => new(Lower[Topology.Offsets[layer] + neuron], Upper[Topology.Offsets[layer] + neuron]);

    public Interval Value(int layer, int neuron)
    {
        var (lower, upper) = Sum(layer, neuron);
        return IntervalArithmetic.Values(Rounding, Topology.Layers[layer].Activation, lower, upper);
    }

    public Box Values(int layer)
    {
        var values = Enumerable.Range(0, Topology.Layers[layer].Size).Select(neuron => Value(layer, neuron)).ToArray();
        return new Box(Array.ConvertAll(values, value => value.Lower), Array.ConvertAll(values, value => value.Upper));
    }

    public void SetInputs(Box box)
    {
        box.Lower.CopyTo(Lower, 0);
        box.Upper.CopyTo(Upper, 0);
    }

    public void CopyFrom(NeuronBounds other)
    {
        other.Lower.CopyTo(Lower, 0);
        other.Upper.CopyTo(Upper, 0);
        other.Slack.CopyTo(Slack, 0);
    }

    public NeuronBounds Clone()
    {
        var copy = new NeuronBounds(Topology, Rounding);
        copy.CopyFrom(this);
        return copy;
    }
}
