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
        OutputIntervals.Bound(Float32Topology, lower, upper, outputLower, outputUpper);
    }

    /// <summary>
    /// Bounds the outputs of the float32 <c>Forward</c> on boxes that lie end to end, by intervals in float32, 16 boxes at a time.
    /// It allows several times as much for rounding as <c>Bound</c> does. After its first call on a thread it allocates nothing.
    /// </summary>
    public void BoundBatch(ReadOnlySpan<float> lower, ReadOnlySpan<float> upper, Span<float> outputLower, Span<float> outputUpper)
    {
        CheckLengths(upper.Length, outputUpper.Length, CheckLengths(lower.Length, outputLower.Length, lower.Length / InputCount));
        BatchIntervals<float>.OfThisThread(Float32Topology).Bound(lower, upper, outputLower, outputUpper);
    }

    /// <summary>
    /// Bounds the outputs over the reals on boxes that lie end to end. A box on which they may overflow or be undefined gets infinite
    /// bounds. After its first call on a thread it allocates nothing.
    /// </summary>
    /// <param name="lower">The boxes' lower ends.</param>
    /// <param name="upper">Their upper ends.</param>
    /// <param name="outputLower">The outputs' lower bounds, for one box after another.</param>
    /// <param name="outputUpper">Their upper bounds.</param>
    /// <param name="method">
    /// <see cref="BoundMethod.Interval"/> unless given, <see cref="BoundMethod.FastLin"/> or <see cref="BoundMethod.Crown"/>. The last two
    /// also keep what intervals show, and substitute only for the neurons whose sign those leave open.
    /// </param>
    public void BoundBatch(
        ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, Span<double> outputLower, Span<double> outputUpper,
        BoundMethod? method = null)
    {
        var count = CheckLengths(lower.Length, outputLower.Length, lower.Length / InputCount);
        CheckLengths(upper.Length, outputUpper.Length, count);
        if (method is null || method == BoundMethod.Interval)
        {
            BatchIntervals<double>.OfThisThread(Topology).Bound(lower, upper, outputLower, outputUpper);
            return;
        }

        var rule = method.Lines
            ?? throw new ArgumentException($"A batch takes interval, fastlin or crown, not {method.Name}.", nameof(method));
        var substitution = OutputSubstitution.OfThisThread(Topology, Arithmetic.Real);
        OutputIntervals.RequireOrdered(lower, upper);
        for (var box = 0; box < count; box++)
        {
            var (from, to) = ((box * InputCount)..((box + 1) * InputCount), (box * OutputCount)..((box + 1) * OutputCount));
            if (!substitution.TryBound(rule, isTextbook: false, lower[from], upper[from], outputLower[to], outputUpper[to]))
            {
                outputLower[to].Fill(double.NegativeInfinity);
                outputUpper[to].Fill(double.PositiveInfinity);
            }
        }
    }
}
