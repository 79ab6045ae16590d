using System.Runtime.CompilerServices;
using Specialized.Activations;

namespace Specialized.Bounding;

/// <summary>
/// One neuron on a box, as substitution needs it: with s its sum less its bias,
/// LowerSlope·s + LowerShift ≤ value ≤ UpperSlope·s + UpperShift, and Least ≤ value ≤ Greatest, all with room for rounding.
/// </summary>
internal struct RelaxedNeuron
{
    public double LowerSlope;
    public double UpperSlope;
    public double LowerShift;
    public double UpperShift;
    public double Least;
    public double Greatest;
}

/// <summary>The linear relaxation of every neuron on one box, and which neurons are not constantly zero there.</summary>
internal sealed class RelaxedNetwork(NeuronBounds bounds)
{
    private readonly int[] _live = new int[bounds.Topology.NeuronCount];
    private readonly int[] _liveCounts = new int[bounds.Topology.Layers.Length];
    private readonly int[] _offsets = bounds.Topology.Offsets;

    public NeuronBounds Bounds { get; } = bounds;

    public RelaxedNeuron[] Neurons { get; } = new RelaxedNeuron[bounds.Topology.NeuronCount];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<int> Live(int layer) => _live.AsSpan(_offsets[layer], _liveCounts[layer]);

    /// <summary>Relaxes one layer on its current bounds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Relax(int layer, LowerSlope rule)
    {
        var (topology, rounding) = (Bounds.Topology, Bounds.Rounding);
        var (activation, bias) = (topology.Layers[layer].Activation, topology.Layers[layer].Bias);
        var lowers = topology.Of(Bounds.Lower, layer);
        var uppers = topology.Of(Bounds.Upper, layer);
        var slacks = topology.Of(Bounds.Slack, layer);
        var neurons = topology.Of(Neurons, layer);
        var live = topology.Of(_live, layer);
        var (count, deadBelow) = (0, activation.Kind == ActivationKind.Relu ? 0 : double.NegativeInfinity);
        for (var neuron = 0; neuron < uppers.Length; neuron++)
        {
            live[count] = neuron;
            count += uppers[neuron] <= deadBelow ? 0 : 1;
        }

        _liveCounts[layer] = count;
        foreach (var neuron in live[..count])
        {
            var (lower, upper) = (lowers[neuron], uppers[neuron]);
            var (below, above) = activation.Relax(lower, upper, rule);
            var values = activation.Values(lower, upper);
            var room = rounding.Room(activation, double.MaxNative(-lower, upper));
            ref var relaxed = ref neurons[neuron];
            (relaxed.LowerSlope, relaxed.UpperSlope) = (below.Slope, above.Slope);
            relaxed.LowerShift = below.Intercept + below.Slope * (bias[neuron] - slacks[neuron]) - room;
            relaxed.UpperShift = above.Intercept + above.Slope * (bias[neuron] + slacks[neuron]) + room;
            (relaxed.Least, relaxed.Greatest) = (values.Lower - room, values.Upper + room);
        }
    }

    /// <summary>Turns every undetermined rectifier's lower line to the piece that it is on in a trace, which makes those lines exact there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void FollowPieces(Trace trace)
    {
        var topology = Bounds.Topology;
        for (var layer = 1; layer <= topology.Last; layer++)
        {
            var (activation, offset) = (topology.Layers[layer].Activation, topology.Offsets[layer]);
            var sums = trace.Sums(layer);
            foreach (var neuron in activation.IsRectifier ? Live(layer) : [])
            {
                var (lower, upper) = (Bounds.Lower[offset + neuron], Bounds.Upper[offset + neuron]);
                if (lower < 0 && upper > 0)
                {
                    ref var relaxed = ref Neurons[offset + neuron];
                    relaxed.LowerSlope = sums[neuron] > 0 ? 1 : activation.Leak;
                    relaxed.LowerShift = relaxed.LowerSlope * (topology.Bias[offset + neuron] - Bounds.Slack[offset + neuron])
                        - Bounds.Rounding.Room(activation, double.MaxNative(-lower, upper));
                }
            }
        }
    }
}
