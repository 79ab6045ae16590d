namespace Specialized.Algorithms;

/// <summary>
/// With few free inputs, little of a large network may move on a region, and less may be nonlinear. These find a smaller network
/// to search, or null where that does not pay. Folding loses a little precision, so what it leaves Unknown is tried again without.
/// </summary>
internal static class Folding
{
    private const long LeastCost = 100_000;

    // Stable neurons cost about one box of a search to fold away.
    private const long LeastCostForStable = 10_000;

    // A folded network runs on the loaded engine, so it must be this many times smaller than a compiled one.
    private const int GainOverCompiled = 6;
    private const int GainOverLoaded = 2;

    // A weight is held with its column, in five forms, and in a list that grows.
    private const int BytesForEachWeight = 128;

    public static (Problem Problem, Region Region)? WithoutConstantNeurons(Problem problem, Region region, IntervalPass intervals)
    {
        var isApt = problem.Topology.Cost >= LeastCost && region.Ball is null;
        if (!isApt || GainOverCompiled * Portfolio.FreeInputs(region.Box) > region.Box.Dimension)
        {
            return null;
        }

        intervals.Bounds.SetInputs(region.Box);
        if (!intervals.TryRun(SlackMode.Find) || NeedsExactBiases(region.Unsafe, intervals.Bounds))
        {
            return null;
        }

        var readsInputs = region.Unsafe.Inequalities().Any(row => row.Summands.Any(summand => !summand.Variable.IsOutput));
        return ConstantNeurons.Fold(intervals, MostWeights(problem), keepsInputs: readsInputs) is { } folded
            ? (problem.Enclosed(folded.Build()), readsInputs ? region : region.Slice(folded.KeptSums(0)))
            : null;
    }

    /// <param name="problem">The network.</param>
    /// <param name="bounds">Its bounds on the region.</param>
    public static Problem? WithoutStableNeurons(Problem problem, NeuronBounds bounds)
    {
        var isLarge = problem.Topology.Cost >= (problem.Topology.IsCompiled ? LeastCost : LeastCostForStable);

        // With u unstable neurons it keeps up to u²/2 weights, and a third of those or more where every function is linear in pieces.
        var mayFit = isLarge && (!problem.Graph.IsPiecewiseLinear || Math.Pow(bounds.UnstableCount(), 2) / 6 < MostWeights(problem));
        var graph = mayFit ? StableNeurons.Fold(bounds, MostWeights(problem), problem.Cancellation) : null;
        return graph is null ? null : problem.Enclosed(graph);
    }

    private static long MostWeights(Problem problem) => Math.Min(
        problem.Topology.Cost / (problem.Topology.IsCompiled ? GainOverCompiled : GainOverLoaded),
        problem.Budget.ShareBytes / BytesForEachWeight);

    /// <summary>A limit that an output reaches exactly can be proven only on biases that carry no error.</summary>
    private static bool NeedsExactBiases(Formula open, NeuronBounds bounds) => open.Inequalities().Any(new ExactEdge(bounds).Refutes);
}
