namespace Specialized;

/// <summary>
/// Duality (Dvijotham et al., 2018). Takes any network and property, and proves that the property holds or answers unknown, with the bound reached.
/// It relaxes each layer's equations with Lagrange multipliers, and improves them by gradient ascent; any multipliers give a bound.
/// Sound with no solver's tolerances, and incomplete.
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
            var dual = new LagrangianDual(bounds.On(@case.Box), @case.Constraints);
            var best = dual.Evaluate();
            for (var step = 0; step < MaxSteps && !(best > 0); step++)
            {
                problem.ThrowIfStopped();
                dual.Ascend(rate: 0.3 * Math.Pow(0.01, (double)step / MaxSteps));
                best = Math.Max(best, dual.Evaluate());
            }

            return best > 0 || bounds.RefutesExactly(@case) ? Result.Holds()
                : problem.Replay(@case.Region, dual.Minimiser()) is { } found ? Result.Violated(found)
                : Result.Unknown($"the dual bound falls {BoundText.Upper(-best, 4)} short of a proof");
        });
    }
}
