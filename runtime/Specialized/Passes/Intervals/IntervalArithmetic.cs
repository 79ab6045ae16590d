using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Specialized.Passes;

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
        Topology topology, Arithmetic arithmetic, ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, Span<double> least, Span<double> greatest)
    {
        for (var axis = 0; axis < lower.Length; axis++)
        {
            if (!(lower[axis] <= upper[axis]))
            {
                throw new ArgumentException($"Input {axis} has a lower bound above its upper bound, or a bound that is not a number.");
            }
        }

        if (!BoundLastLayer(topology, arithmetic, lower, upper, least, greatest))
        {
            least.Fill(double.NegativeInfinity);
            greatest.Fill(double.PositiveInfinity);
        }
        else if (topology.Graph.EndsInSoftmax)
        {
            ThroughSoftmax(arithmetic, least, greatest);
        }
    }

    /// <summary>Bounds the last layer's values without allocating; false on overflow.</summary>
    public static bool BoundLastLayer(
        Topology topology, Arithmetic arithmetic, ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, Span<double> least, Span<double> greatest)
    {
        var rounding = topology.RoundingFor(arithmetic);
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
        var isBounded = Enclose(topology, rounding, index, lower, upper, slack, work, setsSlack: true);
        var (bias, offset, widest) = (topology.Layers[index].Bias, topology.Offsets[index], topology.Widest);
        for (var neuron = 0; neuron < bias.Length; neuron++)
        {
            var (centre, radius) = (work[2 * widest + neuron] + bias[neuron], work[3 * widest + neuron] + slack[neuron]);
            (lower[offset + neuron], upper[offset + neuron]) = (centre - radius, centre + radius);
        }

        return isBounded;
    }

    /// <summary>Tightens one layer's bounds, which hold already, from its sources'.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Narrow(NeuronBounds bounds, int index, Span<double> work)
    {
        var topology = bounds.Topology;
        var slack = topology.Of(bounds.Slack, index);
        var lower = topology.Of(bounds.Lower, index);
        var upper = topology.Of(bounds.Upper, index);

        // Only float32's slack is large enough to be worth working out again on a smaller box.
        Enclose(topology, bounds.Rounding, index, bounds.Lower, bounds.Upper, slack, work, setsSlack: bounds.Rounding.Arithmetic == Arithmetic.Float32);
        var bias = topology.Layers[index].Bias;
        var centres = work.Slice(2 * topology.Widest, bias.Length);
        var radii = work.Slice(3 * topology.Widest, bias.Length);
        for (var neuron = 0; neuron < bias.Length; neuron++)
        {
            var (centre, radius) = (centres[neuron] + bias[neuron], radii[neuron] + slack[neuron]);
            lower[neuron] = double.MaxNative(centre - radius, lower[neuron]);
            upper[neuron] = double.MinNative(centre + radius, upper[neuron]);
        }
    }

    /// <summary>Leaves W·centre in the third fifth of the work space and |W|·radius in the fourth; false if a sum may overflow.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool Enclose(
        Topology topology, Rounding rounding, int index, ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, Span<double> slack, Span<double> work, bool setsSlack)
    {
        var (layer, widest) = (topology.Layers[index], topology.Widest);
        var magnitudes = 0.0;
        for (var term = 0; term < layer.Terms.Length; term++)
        {
            var source = layer.Terms[term].Source;
            var (first, size, activation) = (topology.Offsets[source], topology.Layers[source].Size, topology.Layers[source].Activation);
            var middles = work[..size];
            var halves = work.Slice(widest, size);
            CentreValues(rounding, activation, lower.Slice(first, size), upper.Slice(first, size), middles, halves);
            topology.Maps[index][term].ApplyInterval(middles, halves, work.Slice(2 * widest, layer.Size), work.Slice(3 * widest, layer.Size), add: term > 0);
            if (setsSlack)
            {
                magnitudes += ToMagnitudes(middles, halves);
                topology.Maps[index][term].ApplyInterval(middles, halves, work.Slice(4 * widest, layer.Size), slack, add: term > 0);
            }
        }

        var (relative, absolute, overflow) = (rounding.Relative(index), rounding.Absolute(index, magnitudes), rounding.Overflow);
        var isBounded = magnitudes < RoundOff.Ceiling;
        var (bias, errors, neuron) = (layer.Bias, layer.BiasError, 0);
        for (; setsSlack && errors is null && neuron + Vector256<double>.Count <= slack.Length; neuron += Vector256<double>.Count)
        {
            var magnitude = Vector256.Create<double>(slack[neuron..]) + Vector256.Abs(Vector256.Create(bias, neuron));
            var own = relative * magnitude + Vector256.Create(absolute);
            own.CopyTo(slack[neuron..]);
            isBounded &= Vector256.LessThanAll(magnitude + own, Vector256.Create(overflow));
        }

        for (; setsSlack && neuron < slack.Length; neuron++)
        {
            var magnitude = slack[neuron] + Math.Abs(bias[neuron]);
            slack[neuron] = relative * magnitude + absolute + (errors is null ? 0 : 2 * errors[neuron]);
            isBounded &= magnitude + slack[neuron] < overflow;
        }

        return isBounded;
    }

    /// <summary>Turns radii into greatest magnitudes, and returns their sum. The floor keeps a subnormal middle or half from vanishing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double ToMagnitudes(ReadOnlySpan<double> middles, Span<double> halves)
    {
        var (sums, neuron) = (Vector256<double>.Zero, 0);
        for (; neuron + Vector256<double>.Count <= halves.Length; neuron += Vector256<double>.Count)
        {
            var magnitudes = Vector256.Create<double>(halves[neuron..]) + (Vector256.Abs(Vector256.Create(middles[neuron..])) + Vector256.Create(RoundOff.Floor));
            magnitudes.CopyTo(halves[neuron..]);
            sums += magnitudes;
        }

        var sum = Vector256.Sum(sums);
        for (; neuron < halves.Length; neuron++)
        {
            sum += halves[neuron] += Math.Abs(middles[neuron]) + RoundOff.Floor;
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void CentreValues(Rounding rounding, Activation activation, ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, Span<double> middles, Span<double> halves)
    {
        var neuron = 0;
        if (activation.Kind is ActivationKind.Relu or ActivationKind.Identity)
        {
            var floor = Vector256.Create(activation.IsIdentity ? double.NegativeInfinity : 0);
            for (; neuron + Vector256<double>.Count <= lower.Length; neuron += Vector256<double>.Count)
            {
                var least = Vector256.MaxNative(floor, Vector256.Create(lower[neuron..]));
                var greatest = Vector256.MaxNative(floor, Vector256.Create(upper[neuron..]));
                (0.5 * (least + greatest)).CopyTo(middles[neuron..]);
                (0.5 * (greatest - least)).CopyTo(halves[neuron..]);
            }
        }

        for (; neuron < lower.Length; neuron++)
        {
            var (least, greatest) = Values(rounding, activation, lower[neuron], upper[neuron]);
            (middles[neuron], halves[neuron]) = (0.5 * (least + greatest), 0.5 * (greatest - least));
        }
    }
}
