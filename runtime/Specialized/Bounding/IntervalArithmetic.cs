using System.Buffers;
using System.Runtime.CompilerServices;
using Specialized.Activations;
using Specialized.Problems;

namespace Specialized.Bounding;

/// <summary>Interval propagation in centre and radius form, and the slack that makes every other method's rounding safe.</summary>
internal static class IntervalArithmetic
{
    // Covers the emitted float32 softmax, whose exponentials err in proportion to their arguments only where they are negligible.
    private const double SoftmaxError = 1e-5;

    /// <summary>The doubles of work space that <see cref="Step"/> needs.</summary>
    public static int WorkLength(Topology topology) => 5 * topology.Widest;

    public static UndecidedException Overflowed(Rounding rounding) => new(rounding.Arithmetic == Arithmetic.Float32
        ? "a float32 sum may overflow on this input set"
        : "a neuron's bounds exceed ±1e100, beyond which rounding is not accounted for");

    /// <exception cref="UndecidedException">A bound overflows.</exception>
    public static NeuronBounds Compute(Topology topology, Rounding rounding, Box box)
    {
        var bounds = new NeuronBounds(topology, rounding);
        bounds.SetInputs(box);
        var work = new double[WorkLength(topology)];
        for (var layer = 1; layer <= topology.Last; layer++)
        {
            if (!Step(topology, rounding, layer, bounds.Lower, bounds.Upper, topology.Of(bounds.Slack, layer), work))
            {
                throw Overflowed(rounding);
            }
        }

        return bounds;
    }

    /// <summary>Bounds the network's outputs without allocating; they are infinite on overflow.</summary>
    public static void BoundOutputs(
        Network network, Arithmetic arithmetic, ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, Span<double> least, Span<double> greatest)
    {
        for (var axis = 0; axis < lower.Length; axis++)
        {
            if (!(lower[axis] <= upper[axis]))
            {
                throw new ArgumentException($"Input {axis} has a lower bound above its upper bound, or a bound that is not a number.");
            }
        }

        if (!BoundLastLayer(network, arithmetic, lower, upper, least, greatest))
        {
            least.Fill(double.NegativeInfinity);
            greatest.Fill(double.PositiveInfinity);
        }
        else if (network.Graph.EndsInSoftmax)
        {
            ThroughSoftmax(arithmetic, least, greatest);
        }
    }

    /// <summary>Bounds the last layer's values without allocating; false on overflow.</summary>
    public static bool BoundLastLayer(
        Network network, Arithmetic arithmetic, ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, Span<double> least, Span<double> greatest)
    {
        var (topology, rounding) = (network.Topology, network.RoundingFor(arithmetic));
        var count = topology.NeuronCount;
        var rented = ArrayPool<double>.Shared.Rent(2 * count + topology.Widest + WorkLength(topology));
        var lowers = rented.AsSpan(0, count);
        var uppers = rented.AsSpan(count, count);
        lower.CopyTo(lowers);
        upper.CopyTo(uppers);
        var isBounded = true;
        for (var layer = 1; layer <= topology.Last && isBounded; layer++)
        {
            var slack = rented.AsSpan(2 * count, topology.Layers[layer].Size);
            isBounded = Step(topology, rounding, layer, lowers, uppers, slack, rented.AsSpan(2 * count + topology.Widest));
        }

        for (var (output, first) = (0, topology.Offsets[topology.Last]); output < least.Length; output++)
        {
            (least[output], greatest[output]) = Values(rounding, topology.Layers[^1].Activation, lowers[first + output], uppers[first + output]);
        }

        ArrayPool<double>.Shared.Return(rented);
        return isBounded;
    }

    /// <summary>Turns bounds on scores into bounds on their softmax.</summary>
    public static void ThroughSoftmax(Arithmetic arithmetic, Span<double> least, Span<double> greatest)
    {
        var count = least.Length;
        var scores = ArrayPool<double>.Shared.Rent(2 * count);
        least.CopyTo(scores);
        greatest.CopyTo(scores.AsSpan(count));
        var error = arithmetic == Arithmetic.Float32 ? SoftmaxError + count * 2e-7 : (count + 1000) * 1e-15;
        for (var own = 0; own < count; own++)
        {
            var (most, fewest) = (1.0, 1.0);
            for (var other = 0; other < count; other++)
            {
                most += other == own ? 0 : Math.Exp(scores[count + other] - scores[own]);
                fewest += other == own ? 0 : Math.Exp(scores[other] - scores[count + own]);
            }

            (least[own], greatest[own]) = (Math.Max(1 / most - error, 0), 1 / fewest + error);
        }

        ArrayPool<double>.Shared.Return(scores);
    }

    /// <summary>Bounds on an activation's values in the given arithmetic.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Interval Values(Rounding rounding, Activation activation, double lower, double upper)
    {
        var values = activation.Values(lower, upper);
        if (rounding.Arithmetic == Arithmetic.Real)
        {
            return values;
        }

        var error = rounding.ActivationError(activation, new Interval(lower, upper).Magnitude);
        return new Interval(values.Lower - error, values.Upper + error);
    }

    /// <summary>Sets one layer's slack, and its bounds in the flat arrays, from its sources' bounds; false if a sum may overflow.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Step(Topology topology, Rounding rounding, int index, Span<double> lower, Span<double> upper, Span<double> slack, Span<double> work)
    {
        var (layer, widest) = (topology.Layers[index], topology.Widest);
        var centre = work.Slice(2 * widest, layer.Size);
        var radius = work.Slice(3 * widest, layer.Size);
        var unused = work.Slice(4 * widest, layer.Size);
        var magnitudes = 0.0;
        for (var term = 0; term < layer.Terms.Length; term++)
        {
            var source = layer.Terms[term].Source;
            var (first, size, activation) = (topology.Offsets[source], topology.Layers[source].Size, topology.Layers[source].Activation);
            var middles = work[..size];
            var halves = work.Slice(widest, size);
            for (var neuron = 0; neuron < size; neuron++)
            {
                var (least, greatest) = Values(rounding, activation, lower[first + neuron], upper[first + neuron]);
                (middles[neuron], halves[neuron]) = (0.5 * (least + greatest), 0.5 * (greatest - least));
            }

            topology.Maps[index][term].ApplyInterval(middles, halves, centre, radius, add: term > 0);
            for (var neuron = 0; neuron < size; neuron++)
            {
                // The floor keeps a subnormal middle or half from vanishing.
                halves[neuron] += Math.Abs(middles[neuron]) + Rounding.Floor;
                magnitudes += halves[neuron];
            }

            topology.Maps[index][term].ApplyInterval(middles, halves, unused, slack, add: term > 0);
        }

        var (relative, absolute, overflow) = (rounding.Relative(index), rounding.Absolute(index, magnitudes), rounding.Overflow);
        var (offset, isBounded) = (topology.Offsets[index], magnitudes < Rounding.Ceiling);
        for (var neuron = 0; neuron < slack.Length; neuron++)
        {
            var bias = layer.Bias[neuron];
            var magnitude = slack[neuron] + Math.Abs(bias);
            var error = relative * magnitude + absolute + (layer.BiasError is { } errors ? 2 * errors[neuron] : 0);
            isBounded &= magnitude + error < overflow;
            slack[neuron] = error;
            lower[offset + neuron] = centre[neuron] + bias - (radius[neuron] + error);
            upper[offset + neuron] = centre[neuron] + bias + (radius[neuron] + error);
        }

        return isBounded;
    }
}
