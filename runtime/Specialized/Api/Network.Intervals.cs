using System.Buffers;

namespace Specialized;

public sealed partial class Network
{
    /// <summary>
    /// Bounds each output, over the reals, for all inputs in a box, by interval arithmetic. After its first call on a
    /// thread it allocates nothing.
    /// </summary>
    public void Bound(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, Span<double> outputLower, Span<double> outputUpper)
    {
        CheckLengths(lower.Length, outputLower.Length, 1);
        CheckLengths(upper.Length, outputUpper.Length, 1);
        OutputIntervals.Bound(Topology, Arithmetic.Real, lower, upper, outputLower, outputUpper);
    }

    /// <summary>
    /// Bounds each output of the float32 <c>Forward</c>, its rounding included, for all inputs in a box. Infinite bounds mean that it may
    /// overflow. After its first call on a thread it allocates nothing.
    /// </summary>
    public void Bound(ReadOnlySpan<float> lower, ReadOnlySpan<float> upper, Span<float> outputLower, Span<float> outputUpper)
    {
        CheckLengths(lower.Length, outputLower.Length, 1);
        CheckLengths(upper.Length, outputUpper.Length, 1);
        var (inputs, outputs) = (InputCount, OutputCount);
        var wide = ArrayPool<double>.Shared.Rent(2 * (inputs + outputs));
        for (var input = 0; input < inputs; input++)
        {
            (wide[input], wide[inputs + input]) = (lower[input], upper[input]);
        }

        var least = wide.AsSpan(2 * inputs, outputs);
        var greatest = wide.AsSpan(2 * inputs + outputs, outputs);
        OutputIntervals.Bound(Topology, Arithmetic.Float32, wide.AsSpan(0, inputs), wide.AsSpan(inputs, inputs), least, greatest);
        for (var output = 0; output < outputs; output++)
        {
            // Outputs are floats, and rounding to nearest never crosses one.
            (outputLower[output], outputUpper[output]) = ((float)least[output], (float)greatest[output]);
        }

        ArrayPool<double>.Shared.Return(wide);
    }
}
