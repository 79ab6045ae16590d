using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Lanes = Specialized.Numerics.Block<double>;

namespace Specialized.Passes;

/// <summary>
/// Neurons on a box, as substitution needs them: with s a neuron's sum less its bias,
/// LowerSlope·s + LowerShift ≤ value ≤ UpperSlope·s + UpperShift, and Least ≤ value ≤ Greatest, all with room for rounding.
/// </summary>
internal sealed class RelaxedLayer(int size)
{
    public double[] LowerSlope { get; } = new double[size];

    public double[] UpperSlope { get; } = new double[size];

    public double[] LowerShift { get; } = new double[size];

    public double[] UpperShift { get; } = new double[size];

    public double[] Least { get; } = new double[size];

    public double[] Greatest { get; } = new double[size];
}

/// <summary>The linear relaxation of every neuron on one box, and which neurons are not constantly zero there.</summary>
internal sealed class RelaxedNetwork(NeuronBounds bounds)
{
    private readonly int[] _live = new int[bounds.Topology.NeuronCount];
    private readonly int[] _liveCounts = new int[bounds.Topology.Layers.Length];
    private readonly int[] _offsets = bounds.Topology.Offsets;

    public NeuronBounds Bounds { get; } = bounds;

    /// <summary>Only the live neurons' entries are meaningful.</summary>
    public RelaxedLayer[] Layers { get; } = Array.ConvertAll(bounds.Topology.Layers, layer => new RelaxedLayer(layer.Size));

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
        var relaxed = Layers[layer];
        var live = topology.Of(_live, layer);
        var (count, deadBelow) = (0, activation.Kind == ActivationKind.Relu ? 0 : double.NegativeInfinity);
        for (var neuron = 0; neuron < uppers.Length; neuron++)
        {
            live[count] = neuron;
            count += uppers[neuron] <= deadBelow ? 0 : 1;
        }

        _liveCounts[layer] = count;
        if (activation.Kind == ActivationKind.Relu && uppers.Length >= BackSubstitution.Rows)
        {
            RelaxRelus(layer, rule);
            return;
        }

        foreach (var neuron in live[..count])
        {
            var (lower, upper) = (lowers[neuron], uppers[neuron]);
            var (below, above) = activation.Relax(lower, upper, rule);
            var values = activation.Values(lower, upper);
            var room = rounding.Room(activation, double.MaxNative(-lower, upper));
            (relaxed.LowerSlope[neuron], relaxed.UpperSlope[neuron]) = (below.Slope, above.Slope);
            relaxed.LowerShift[neuron] = below.Intercept + below.Slope * (bias[neuron] - slacks[neuron]) - room;
            relaxed.UpperShift[neuron] = above.Intercept + above.Slope * (bias[neuron] + slacks[neuron]) + room;
            (relaxed.Least[neuron], relaxed.Greatest[neuron]) = (values.Lower - room, values.Upper + room);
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
            var relaxed = Layers[layer];
            foreach (var neuron in activation.IsRectifier ? Live(layer) : [])
            {
                var (lower, upper) = (Bounds.Lower[offset + neuron], Bounds.Upper[offset + neuron]);
                if (lower < 0 && upper > 0)
                {
                    var slope = relaxed.LowerSlope[neuron] = sums[neuron] > 0 ? 1 : activation.Leak;
                    relaxed.LowerShift[neuron] = slope * (topology.Bias[offset + neuron] - Bounds.Slack[offset + neuron])
                        - Bounds.Rounding.Room(activation, double.MaxNative(-lower, upper));
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref Lanes From(double[] values, int first) =>
        ref Unsafe.As<double, Lanes>(ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(values), first));

    /// <summary><see cref="Rectifier.Relax"/> for a block of neurons at a time, with no branch to mispredict. The last block overlaps the one before.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void RelaxRelus(int layer, LowerSlope rule)
    {
        var (relaxed, offset, bias) = (Layers[layer], _offsets[layer], Bounds.Topology.Layers[layer].Bias);
        for (var next = 0; next < bias.Length; next += BackSubstitution.Rows)
        {
            var first = Math.Min(next, bias.Length - BackSubstitution.Rows);
            var (lower, upper, slack) = (From(Bounds.Lower, offset + first), From(Bounds.Upper, offset + first), From(Bounds.Slack, offset + first));
            var room = Lanes.Max(-lower, upper) * Bounds.Rounding.Gamma + RoundOff.Floor;

            // A live neuron's upper bound is positive, so the chord's slope is from 0 to 1, and is 1 where the neuron is always active.
            var left = Lanes.Max(-lower, default);
            var chord = upper / (upper + left);
            var intercept = Lanes.Max(chord * left, (1 - chord) * upper) * (1 + 8 * RoundOff.Unit) + RoundOff.Floor;
            var below = rule == LowerSlope.Parallel ? chord : (upper > left * Rectifier.SteepFrom(rule)) & 1;
            From(relaxed.LowerSlope, first) = below;
            From(relaxed.UpperSlope, first) = chord;
            From(relaxed.LowerShift, first) = below * (From(bias, first) - slack) - room;
            From(relaxed.UpperShift, first) = intercept + chord * (From(bias, first) + slack) + room;
            From(relaxed.Least, first) = Lanes.Max(lower, default) - room;
            From(relaxed.Greatest, first) = upper + room;
        }
    }
}
