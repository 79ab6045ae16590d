namespace Specialized;

public sealed partial record Result
{
    /// <summary>
    /// Sets whose union holds every reachable output, before any final softmax. <see cref="Ai2"/> gives it, and so do <see cref="ExactReach"/>
    /// and <see cref="MaxSens"/> on request. It is null otherwise, or if the analysis stopped early, or past 100,000 pieces or 2²⁴ numbers,
    /// or if the property allows every output.
    /// </summary>
    public IReadOnlyList<ConvexSet>? ReachableSet { get; internal init; }

    /// <summary>From <see cref="FastLip"/>: how fast any of the property's output conditions can change on the input set, in its norm.</summary>
    public double? LipschitzBound { get; internal init; }
}
