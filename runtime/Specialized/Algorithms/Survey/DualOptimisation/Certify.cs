namespace Specialized;

/// <summary>
/// Certify (Raghunathan et al., 2018). Takes a network with one hidden layer, of any activation, and proves that the
/// property holds or answers unknown. It bounds how far each condition can move from its value at the box's centre, by
/// a semidefinite relaxation over all the slopes that the activations can take. The bound comes from a checked dual
/// point, so it is sound with no solver's tolerances. Incomplete.
/// </summary>
public sealed record Certify : Algorithm
{
    internal override AlgorithmTraits Traits { get; } = new("certify", "dual optimisation", IsComplete: false) { TakesCurves = true };

    internal override string? Objection(Graph graph)
    {
        var depths = new int[graph.Layers.Length];
        foreach (var (index, layer) in graph.Layers.Index().Skip(1))
        {
            depths[index] = layer.Terms.Max(term => depths[term.Source]) + (layer.Activation.IsIdentity ? 0 : 1);
        }

        return depths.Max() is > 1 and var depth
            ? FormattableString.Invariant($"it takes one hidden layer, and this network has {depth} activations in a row.")
            : null;
    }

    internal override Result Solve(Problem problem) => problem.SolveEachCase(@case =>
    {
        var network = new ShallowNetwork(problem, IntervalPass.Compute(problem.Topology, problem.Rounding, @case.Box));
        var best = double.NegativeInfinity;
        foreach (var constraint in network.IsLipschitz ? @case.Constraints : [])
        {
            // (7.33): f(x) ≥ f(centre) − max over p and t in [−1, 1] of pᵀ·A·t, where A holds the gradients.
            var atCentre = network.LeastAtCentre(constraint);
            var fall = new SemidefiniteBound(network.Gradients(constraint), problem.Options.Seed, problem.ThrowIfStopped).Certify(atCentre);
            best = double.IsFinite(atCentre - fall) ? Math.Max(best, atCentre - fall) : best;
            if (best > 0)
            {
                return Result.Holds();
            }
        }

        return problem.Replay(@case.Region, @case.Box.Centre()) is { } found ? Result.Violated(found)
            : !network.IsLipschitz ? Result.Unknown("an activation may jump, or have no bound on its slope, on this input set")
            : Result.Unknown($"the semidefinite bound falls {BoundText.Upper(-best, 4)} short of a proof");
    });
}
