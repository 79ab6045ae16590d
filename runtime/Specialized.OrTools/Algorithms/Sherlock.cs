using Specialized.OrTools;

namespace Specialized;

/// <summary>
/// Sherlock (Dutta et al., 2018). Takes a piecewise-linear network, and returns a verdict on any property, or outputs'
/// ranges with the inputs that reach them. It descends through linear regions by linear programs, then asks
/// <see cref="NSVerify"/> for any point that is better by the tolerance. Sound within the solver's tolerances; unknown
/// only where an extreme is within the tolerance of a threshold.
/// </summary>
public sealed record Sherlock : Algorithm, IMinimiser
{
    // Far enough past a region's face to be in its neighbour.
    private const double Overshoot = 1e-4;

    /// <summary>ε: how closely to find an extreme.</summary>
    public double Tolerance { get; init => field = Options.Positive(value); } = 1e-6;

    internal override AlgorithmTraits Traits { get; } =
        new("sherlock", "search and optimisation", IsComplete: false) { Yields = "output range" };

    internal override Result Solve(Problem problem) => Minimum.Decide(problem, this);

    void IMinimiser.Minimise(Problem problem, Minimum minimum, NeuronBounds bounds)
    {
        using var patterns = new PatternSolver(problem, minimum.Target, bounds);
        using var global = new NSVerify().Feasibility(problem, minimum.Target, bounds);
        var start = minimum.Target.Region.Box.Centre();
        var pattern = patterns.PatternAt(start);
        var searched = double.PositiveInfinity;
        while (true)
        {
            var bound = SearchLocally(minimum, patterns, pattern, start);
            if (minimum.IsSettled)
            {
                return;
            }

            if (double.IsNegativeInfinity(bound))
            {
                throw new UndecidedException("the solver could not minimise over a linear region");
            }

            // The solver would offer this region again, for a gain within its own tolerance.
            searched = Math.Min(searched, bound);
            global.Encoding.Exclude(pattern);
            var limit = minimum.Cutoff + minimum.Tolerance / 2;
            if (minimum.SeeksSign)
            {
                global.RequireUnsafe(limit);
            }
            else
            {
                global.LimitMargin(limit);
            }

            var solution = global.Solve(new EarlyStop(AtFirstPoint: true));
            if (solution.IsInfeasible)
            {
                minimum.Raise(Math.Min(searched, limit), wasTrusted: true);
                return;
            }

            (pattern, start) = (global.PatternOf(solution), global.InputOf(solution));
        }
    }

    /// <summary>
    /// (9.2), repeated across the face where it ends for as long as that gains. Returns the bound on the first region.
    /// </summary>
    private static double SearchLocally(Minimum minimum, PatternSolver patterns, bool[] pattern, double[] start)
    {
        var (bound, end) = patterns.Minimise(pattern);
        minimum.Offer(end ?? start);
        while (end is not null && !minimum.IsSettled)
        {
            var before = minimum.Value;
            var neighbour = patterns.PatternAt([.. end.Zip(start, (to, from) => to + Overshoot * (to - from))]);
            (start, end) = (end, patterns.Minimise(neighbour).Input);
            end = end is not null && minimum.Offer(end) && minimum.Value < before - minimum.Tolerance ? end : null;
        }

        return bound;
    }
}
