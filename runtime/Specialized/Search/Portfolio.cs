using Specialized.Bounding;
using Specialized.Problems;
using Specialized.Search.Attacks;
using Specialized.Search.Inputs;
using Specialized.Search.Neurons;

namespace Specialized.Search;

internal sealed class Portfolio(Problem problem, Region region)
{
    public Result Solve()
    {
        var propagator = new BoundPropagator(problem.Topology, problem.Rounding) { Cancellation = problem.Cancellation };
        var bounds = propagator.Tightest(region.Box, Coverage.Undetermined);
        var open = region.Unsafe.Replace(row => propagator.Refutes([region.ToConstraint(row)]) ? Formula.False : row);
        Knob.Say($"root at {problem.Elapsed.TotalSeconds:F3}");
        if (open == Formula.False) return Result.Holds();
        if (open == Formula.True) return problem.Replay(region, region.Box.Centre()) is { } any ? Result.Violated(any) : Result.Unknown(Reasons.WithinRounding);
        var goal = new Goal(region, open);
        var attack = new Attack(problem, region, goal, propagator.Relaxed);
        if (attack.Advance(attack.RoundCost, 1) is { } first) return Result.Violated(first);
        var dims = Enumerable.Range(0, region.Box.Dimension).Count(a => region.Box.Upper[a] - region.Box.Lower[a] > 1e-9);
        ISearch search;
        if (dims <= Knob.Get("DIMS", 12)) search = new InputSearch(problem, region, goal, bounds, attack.Suspects);
        else
        {
            bounds = bounds.Clone();
            var tightener = new Tightener(problem, bounds);
            Knob.Say($"cost/step {tightener.CostPerStep(Coverage.Undetermined):G3} dims {dims}");
            if (Knob.Get("TIGHT", 1) > 0) tightener.Tighten((int)Knob.Get("SPLITS", 0), Coverage.Undetermined);
            search = new NeuronSearch(problem, region, open, bounds, attack.Suspects);
        }

        for (var effort = 2e7; ; effort = Math.Min(effort * 2, 1e10))
        {
            var threads = effort > 2e7 ? problem.Options.Threads : 1;
            var result = search.Advance(effort, threads);
            problem.Report(search.Progress);
            if (effort > 1e9 || result is not null) Knob.Say($"{search.Progress} at {problem.Elapsed.TotalSeconds:F3}");
            if (result is not null) return result;
            if (attack.Advance(effort * Knob.Get("ATT", 0.1f), threads) is { } found) return Result.Violated(found);
        }
    }
}
