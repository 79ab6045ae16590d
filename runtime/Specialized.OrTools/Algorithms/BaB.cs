using Specialized.OrTools;

namespace Specialized;

/// <summary>
/// BaB (Bunel et al., 2018). Takes a piecewise-linear network, and returns a verdict on any property, or outputs'
/// ranges with the inputs that reach them. It halves the most promising box across its longest side, bounds each half
/// by the triangle relaxation, and samples it for a better input. Sound; unknown only where an extreme is within the
/// tolerance of a threshold.
/// </summary>
public sealed record BaB : Algorithm, IMinimiser
{
    /// <summary>ε: how closely to find an extreme.</summary>
    public double Tolerance { get; init => field = Options.Positive(value); } = 1e-6;

    internal override AlgorithmTraits Traits { get; } =
        new("bab", "search and optimisation", IsComplete: false) { Yields = "output range" };

    internal override Result Solve(Problem problem) => Minimum.Decide(problem, this);

    void IMinimiser.Minimise(Problem problem, Minimum minimum, NeuronBounds bounds)
    {
        using var program = new TargetProgram(problem, minimum.Target, bounds, ReluEncodings.Triangle);
        var explorer = new Explorer(problem.NewPropagator(), program, minimum);
        var bytesEach = 128 + 16L * problem.Topology.InputCount;
        var open = new BestFirst<BoxSubproblem>(problem.Budget, bytesEach);
        open.Add(new BoxSubproblem(minimum.Target.Region.Box) { Bound = minimum.Bound });
        var search = new BranchAndBound<BoxSubproblem>(problem, open, () => (explorer, explorer)) { Noun = "boxes", BytesEach = bytesEach };
        var ticker = new Ticker(problem);
        while (open.Count > 0 && !minimum.IsSettled && !explorer.HasMetAPoint)
        {
            // The bound is the least of all boxes', so a turn is long enough to pay for reading them.
            var before = search.Explored;
            search.Advance(1 + open.Count / 16, threads: 1);
            minimum.Raise(open.Open.Aggregate(explorer.LeastOfLeaves, (least, box) => Math.Min(least, box.Bound)), explorer.WasTrusted);
            ticker.Tick(open.Count, minimum.Cutoff - minimum.Bound, search.Explored - before);
        }
    }

    private sealed record BoxSubproblem(Box Box) : Subproblem;

    private sealed class Explorer(BoundPropagator propagator, TargetProgram program, Minimum minimum)
        : IBounder<BoxSubproblem>, IBrancher<BoxSubproblem>
    {
        /// <summary>The least bound of the boxes that have left the search.</summary>
        public double LeastOfLeaves { get; private set; } = double.PositiveInfinity;

        /// <summary>An open box was too small to halve, so the bound can rise no further.</summary>
        public bool HasMetAPoint { get; private set; }

        /// <summary>Some box is empty on the solver's word.</summary>
        public bool WasTrusted { get; private set; }

        public void Bound(ReadOnlySpan<BoxSubproblem> batch, Span<bool> isClosed)
        {
            var subproblem = batch[0];
            if (subproblem.Bound < minimum.Cutoff)
            {
                Array.ForEach([subproblem.Box.Centre(), subproblem.Box.Lower, subproblem.Box.Upper], sample => minimum.Offer(sample));
                subproblem.Bound = Math.Max(subproblem.Bound, Relax(subproblem.Box));
                WasTrusted |= double.IsPositiveInfinity(subproblem.Bound);
            }

            isClosed[0] = subproblem.Bound >= minimum.Cutoff;
            LeastOfLeaves = isClosed[0] ? Math.Min(LeastOfLeaves, subproblem.Bound) : LeastOfLeaves;
        }

        public bool TryBranch(int lane, BoxSubproblem subproblem, List<BoxSubproblem> parts)
        {
            var box = subproblem.Box;
            var middle = box.Centre();
            var axes = Enumerable.Range(0, box.Dimension).Where(axis => box.Lower[axis] < middle[axis] && middle[axis] < box.Upper[axis]);
            if (!axes.Any())
            {
                HasMetAPoint = true;
                LeastOfLeaves = Math.Min(LeastOfLeaves, subproblem.Bound);
                return false;
            }

            var longest = axes.MaxBy(box.Width);
            var (below, above) = box.Cut(longest, middle[longest]);
            parts.AddRange(subproblem with { Box = below }, subproblem with { Box = above });
            return true;
        }

        /// <summary>(9.5) on one box, by redrawing the triangles of the one warm model.</summary>
        private double Relax(Box box)
        {
            var bounds = propagator.Tightest(box);
            var substituted = minimum.Target.Terms.Max(term => propagator.Substitution.Bound([term])[0]);
            if (substituted >= minimum.Cutoff)
            {
                return substituted;
            }

            for (var axis = 0; axis < box.Dimension; axis++)
            {
                program.Program.Restrict(axis, box.Lower[axis], box.Upper[axis]);
            }

            program.Units.ForEach(unit => unit.Rebound(bounds.Sum(unit.Layer, unit.Neuron)));
            var solution = program.Solve();
            if (solution.Values is not null)
            {
                minimum.Offer(program.InputOf(solution));
            }

            // Only conditions on the inputs can empty a box.
            return solution.IsInfeasible && minimum.Target.Conditions.Length == 0 ? substituted : Math.Max(substituted, solution.Bound);
        }
    }
}
