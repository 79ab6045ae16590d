using Specialized.Bounding;
using Specialized.Problems;

namespace Specialized;

/// <summary>The default algorithm.</summary>
public sealed record Auto : Algorithm
{
    internal override AlgorithmTraits Traits { get; } = new("auto", "search and reachability", IsComplete: true) { TakesCurves = true, ProvesFloat32 = true };

    internal override Result Solve(Problem problem) => problem.SolveEachCase(@case =>
    {
        var propagator = new BoundPropagator(problem.Topology, problem.Rounding) { Cancellation = problem.Cancellation };
        propagator.Tightest(@case.Box);
        return propagator.Refutes(@case.Constraints) ? Result.Holds()
            : problem.Replay(@case.Region, @case.Box.Centre()) is { } found ? Result.Violated(found)
            : Result.Unknown("the bounds are too loose");
    });
}
