using System.Buffers;
using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Specialized.Passes;

/// <summary>Interval bounds on a network's outputs. After its first call for a network on a thread, it allocates nothing.</summary>
internal static class OutputIntervals
{
    // Covers the emitted float32 softmax, whose exponentials err in proportion to their arguments only where they are negligible.
    private const double SoftmaxError = 1e-5;

    // Weak, so that a thread does not keep a network alive.
    [ThreadStatic]
    private static ConditionalWeakTable<Rounding, IntervalPass>? _passes;

    /// <summary>Bounds the outputs, a final softmax included; they are infinite on overflow.</summary>
    public static void Bound(
        Topology topology, Arithmetic arithmetic,
        ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, Span<double> least, Span<double> greatest)
    {
        RequireOrdered(lower, upper);
        if (!TryBoundLastLayer(topology, arithmetic, lower, upper, least, greatest))
        {
            least.Fill(double.NegativeInfinity);
            greatest.Fill(double.PositiveInfinity);
        }
        else if (topology.Graph.EndsInSoftmax)
        {
            ThroughSoftmax(arithmetic, least, greatest);
        }
    }

    /// <summary>The same for the float32 code.</summary>
    public static void Bound(
        Topology topology, ReadOnlySpan<float> lower, ReadOnlySpan<float> upper, Span<float> least, Span<float> greatest)
    {
        var (inputs, outputs) = (topology.InputCount, topology.OutputCount);
        var wide = ArrayPool<double>.Shared.Rent(2 * (inputs + outputs));
        TensorPrimitives.ConvertTruncating(lower, wide.AsSpan());
        TensorPrimitives.ConvertTruncating(upper, wide.AsSpan(inputs));
        var wideLeast = wide.AsSpan(2 * inputs, outputs);
        var wideGreatest = wide.AsSpan(2 * inputs + outputs, outputs);
        Bound(topology, Arithmetic.Float32, wide.AsSpan(0, inputs), wide.AsSpan(inputs, inputs), wideLeast, wideGreatest);

        // Outputs are floats, and rounding to nearest never crosses one.
        TensorPrimitives.ConvertTruncating<double, float>(wideLeast, least);
        TensorPrimitives.ConvertTruncating<double, float>(wideGreatest, greatest);
        ArrayPool<double>.Shared.Return(wide);
    }

    /// <exception cref="ArgumentException">A lower bound is not at most its upper one.</exception>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void RequireOrdered<T>(ReadOnlySpan<T> lower, ReadOnlySpan<T> upper)
        where T : unmanaged, INumber<T>
    {
        var axis = 0;
        while (axis + Vector<T>.Count <= lower.Length
            && Vector.LessThanOrEqualAll(new Vector<T>(lower[axis..]), new Vector<T>(upper[axis..])))
        {
            axis += Vector<T>.Count;
        }

        for (; axis < lower.Length; axis++)
        {
            if (!(lower[axis] <= upper[axis]))
            {
                throw new ArgumentException($"Input {axis} has a lower bound above its upper bound, or a bound that is not a number.");
            }
        }
    }

    /// <summary>Bounds the last layer's values; false on overflow.</summary>
    public static bool TryBoundLastLayer(
        Topology topology, Arithmetic arithmetic,
        ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, Span<double> least, Span<double> greatest)
    {
        var pass = (_passes ??= []).GetOrAdd(
            topology.RoundingFor(arithmetic),
            static (rounding, topology) => new IntervalPass(new NeuronBounds(topology, rounding)), topology);
        lower.CopyTo(pass.Bounds.Lower);
        upper.CopyTo(pass.Bounds.Upper);
        var isBounded = pass.TryRun(arithmetic == Arithmetic.Real ? SlackMode.Fold : SlackMode.Find);
        var values = pass.Values(topology.Last);
        values.Least.AsSpan(0, least.Length).CopyTo(least);
        values.Greatest.AsSpan(0, greatest.Length).CopyTo(greatest);
        return isBounded;
    }

    /// <summary>How far each output of the emitted float32 softmax may lie from the exact softmax of the same scores.</summary>
    public static double Float32SoftmaxError(int count) => SoftmaxError + count * 2e-7;

    /// <summary>Turns bounds on scores into bounds on their softmax.</summary>
    public static void ThroughSoftmax(Arithmetic arithmetic, Span<double> least, Span<double> greatest)
    {
        var count = least.Length;
        var scores = ArrayPool<double>.Shared.Rent(2 * count);
        least.CopyTo(scores);
        greatest.CopyTo(scores.AsSpan(count));
        var error = arithmetic == Arithmetic.Float32 ? Float32SoftmaxError(count) : (count + 1000) * 1e-15;
        for (var own = 0; own < count; own++)
        {
            // softmaxᵢ = 1 / Σⱼ exp(zⱼ − zᵢ)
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
}
