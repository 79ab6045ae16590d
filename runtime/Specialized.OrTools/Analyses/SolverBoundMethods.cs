using Specialized.OrTools;

namespace Specialized;

/// <summary>The bounding methods that need a solver.</summary>
public static class SolverBoundMethods
{
    private static readonly BoundMethod ByLinearPrograms =
        new("lp", (problem, region, coverage) => Compute(problem, region, coverage, isExact: false));

    private static readonly BoundMethod ByMixedIntegerPrograms =
        new("exact", (problem, region, coverage) => Compute(problem, region, coverage, isExact: true))
        {
            ReliesOnSolverTolerances = true,
        };

    extension(BoundMethod)
    {
        /// <summary>
        /// A linear program over the triangle relaxation for each bound, layer by layer. Its bounds are checked, and
        /// need no trust in the solver.
        /// </summary>
        public static BoundMethod Lp => ByLinearPrograms;

        /// <summary>
        /// A mixed-integer program for each bound: exact within the solver's tolerances, for piecewise-linear networks.
        /// </summary>
        public static BoundMethod Exact => ByMixedIntegerPrograms;
    }

    private static NeuronBounds Compute(Problem problem, Region region, Coverage coverage, bool isExact)
    {
        if (isExact)
        {
            Applicability.Check(problem, "exact", readsOutputValues: true);
        }

        var bounds = problem.NewPropagator().Tightest(region.Box, coverage);
        SolverTightening.TightenAll(problem, bounds, coverage, budget: null, mixedInteger: false, region.InputConstraints);
        for (var layer = 1; isExact && layer <= problem.Topology.Last; layer++)
        {
            if (coverage == Coverage.EveryNeuron || layer == problem.Topology.Last)
            {
                SolverTightening.MakeExact(problem, bounds, layer, region.InputConstraints);
            }
        }

        return bounds;
    }
}
