using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Specialized.Passes;

/// <summary>
/// Finite, proven bounds on every sum for the inputs of one box, which is layer 0. The arrays are flat, with a block to
/// spare.
/// </summary>
/// <param name="topology">The network.</param>
/// <param name="rounding">What the bounds account for.</param>
/// <param name="lanes">For <see cref="IntervalPass"/> alone: so many boxes side by side.</param>
internal sealed class NeuronBounds(Topology topology, Rounding rounding, int lanes = 1)
{
    public Topology Topology { get; } = topology;

    public Rounding Rounding { get; } = rounding;

    public int Lanes { get; } = lanes;

    public double[] Lower { get; } = Blocks.Padded(topology.NeuronCount * lanes);

    public double[] Upper { get; } = Blocks.Padded(topology.NeuronCount * lanes);

    /// <summary>
    /// Treating each bias as b ± slack covers the weights' own errors, the deployed arithmetic, and the rounding of any product
    /// with W or Wᵀ, on this box and any inside it.
    /// </summary>
    public double[] Slack { get; } = Blocks.Padded(topology.NeuronCount * lanes);

    /// <summary>
    /// The only outputs that anything will be asked about, ascending; null for all. What they do not read may stay
    /// loose.
    /// </summary>
    public int[]? ReadOutputs { get; set; }

    /// <summary>If given, the bounds hold only for the inputs of the box that lie in it.</summary>
    public InputBall? Ball { get; set; }

    public Box Inputs => new(Topology.Of(Lower, 0).ToArray(), Topology.Of(Upper, 0).ToArray());

    /// <summary>Bounds on the last layer's values, before any final softmax.</summary>
    public Box Outputs => Values(Topology.Last);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public LayerBounds Of(int layer) =>
        new(Lower, Upper, Topology.Offsets[layer] * Lanes, Topology.Layers[layer].Size * Lanes, Topology.Functions[layer].Arity);

    public Interval Sum(int layer, int sum) => new(Lower[Topology.Offsets[layer] + sum], Upper[Topology.Offsets[layer] + sum]);

    public bool IsUnstable(int layer, int sum) => Topology.Functions[layer].IsUnstable(Sum(layer, sum).Lower, Sum(layer, sum).Upper);

    public int UnstableCount()
    {
        var count = 0;
        for (var layer = 1; layer <= Topology.Last; layer++)
        {
            foreach (var sum in Topology.AllSums(layer))
            {
                count += IsUnstable(layer, sum) ? 1 : 0;
            }
        }

        return count;
    }

    /// <summary>Tighter bounds on a sum would tighten some relaxation, and intervals do not give them already.</summary>
    public bool IsWorthTightening(int layer, int sum)
    {
        var function = Topology.Functions[layer];
        return !Topology.IsCopy[layer]
            && (function.IsLoose(Of(layer)[sum % Topology.Layers[layer].Size])
                || (Topology.IsCopied[layer] && Function.IsWide(Sum(layer, sum)) && !(Sum(layer, sum).Upper <= function.DeadBelow)));
    }

    public Interval Value(int layer, int neuron) => Topology.Functions[layer].Range(Of(layer)[neuron], Rounding.Arithmetic);

    public Box Values(int layer)
    {
        var values = Enumerable.Range(0, Topology.Layers[layer].Size).Select(neuron => Value(layer, neuron)).ToArray();
        return new Box(Array.ConvertAll(values, value => value.Lower), Array.ConvertAll(values, value => value.Upper));
    }

    public void SetSum(int layer, int sum, Interval bounds) =>
        (Lower[Topology.Offsets[layer] + sum], Upper[Topology.Offsets[layer] + sum]) = bounds;

    /// <summary>Narrows a layer's sums to other bounds that hold on the same box.</summary>
    public void Intersect(int layer, NeuronBounds other)
    {
        TensorPrimitives.Max(Topology.Of(Lower, layer), Topology.Of(other.Lower, layer), Topology.Of(Lower, layer));
        TensorPrimitives.Min(Topology.Of(Upper, layer), Topology.Of(other.Upper, layer), Topology.Of(Upper, layer));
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
        ReadOutputs = other.ReadOutputs;
        Ball = other.Ball;
    }

    public NeuronBounds Clone()
    {
        var copy = new NeuronBounds(Topology, Rounding, Lanes);
        copy.CopyFrom(this);
        return copy;
    }
}
