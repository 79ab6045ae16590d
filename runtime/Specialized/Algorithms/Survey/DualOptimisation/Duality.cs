namespace Specialized;

/// <summary>
/// Duality (Dvijotham et al., 2018). Takes any network and property, and proves that the property holds or answers unknown,
/// with the bound reached. It relaxes each layer's equations with Lagrange multipliers, and improves them by gradient ascent;
/// any multipliers give a bound. Sound with no solver's tolerances, and incomplete.
/// </summary>
public sealed record Duality : Algorithm
{
    /// <summary>The most steps of ascent for each case of the property.</summary>
    public int MaxSteps { get; init => field = Options.Positive(value); } = 200;

    internal override AlgorithmTraits Traits { get; } = new("duality", "dual optimisation", IsComplete: false) { TakesCurves = true };

    internal override Result Solve(Problem problem)
    {
        var bounds = new BoxBounds(problem);
        return problem.SolveEachCase(@case =>
        {
            // (7.20). Taking λ = Wᵀμ loses nothing, and writing μ = slope·λ conditions the ascent. Each neuron then adds the
            // exact extreme of λ·σ(z) − μ·z on its bounds, and a case's constraints are mixed with weights that also climb.
            var dual = new DualBounder(new NetworkStatus(bounds.On(@case.Box), problem.Topology.Last), problem.Cancellation);
            var schedule = new Schedule(MaxSteps, FirstRate: 0.3f, LastRate: 0.003f, StopsAtZero: true);
            var proven = dual.Solve([new DualProblem(new MaximumObjective(@case.Constraints))], schedule)[0];
            var best = Math.Min(dual.Ascent.Best(0), 0);
            return proven > 0 || bounds.RefutesExactly(@case) ? Result.Holds()
                : problem.Replay(@case.Region, dual.Ascent.Corner(0)) is { } found ? Result.Violated(found)
                : Result.Unknown($"the dual bound falls {BoundText.Upper(-best, 4)} short of a proof");
        });
    }
}
