using Specialized.OrTools;

namespace Specialized;

/// <summary>
/// Planet (Ehlers, 2017). Takes a piecewise-linear network and any property, and returns a proof or a counterexample.
/// Linear programs tighten the neurons' bounds. A SAT solver then proposes activation patterns, and elastic filtering
/// turns each impossible one into a short clause for it to learn. Sound and complete, within the solver's tolerances.
/// </summary>
public sealed record Planet : Algorithm
{
    /// <summary>The share of its range below which a slack counts as zero.</summary>
    private const double Tight = 1e-7;

    internal override AlgorithmTraits Traits { get; } = new("planet", "search and optimisation", IsComplete: true);

    internal override Result Solve(Problem problem)
    {
        var ticker = new Ticker(problem);
        return Target.SolveEach(problem, (target, bounds) => Search(problem, target, bounds, ticker));
    }

    private static Result Search(Problem problem, Target target, NeuronBounds bounds, Ticker ticker)
    {
        using var patterns = new PatternSolver(problem, target, bounds);
        using var program = new TargetProgram(problem, target, bounds, ReluEncodings.Slack);
        var deepest = program.Solve();
        if (deepest.Bound > 0)
        {
            return Result.Holds(program.WasTrusted);
        }

        program.RequireUnsafe();
        var sat = new SatSolver(program.Units.Count);
        if (deepest.Values is not null)
        {
            sat.Prefer(patterns.PatternAt(program.InputOf(deepest)));
        }

        if (!TightenBounds(program, sat))
        {
            return Result.Holds(program.WasTrusted);
        }

        while (sat.Solve(problem.ThrowIfStopped) is { } pattern)
        {
            ticker.Tick(remaining: 0);
            var (conflict, point) = FilterElastically(program, pattern);
            if (conflict is null && patterns.Settle(pattern, program.Encoding.Input(point!)) is { } found)
            {
                return Result.Violated(found);
            }

            sat.Add((conflict ?? Enumerable.Range(0, pattern.Length)).Select(unit => new Literal(unit, !pattern[unit])));
            if (point is not null)
            {
                sat.Prefer([.. program.Units.Select(unit => point[unit.Sum] > 0)]);
            }
        }

        return patterns.Exhausted(program.WasTrusted);
    }

    /// <summary>
    /// (9.6) and (9.7): bounds each sum over the unsafe points alone, and tells the SAT solver of any sign. False if
    /// there are no points.
    /// </summary>
    private static bool TightenBounds(TargetProgram program, SatSolver sat)
    {
        foreach (var (index, unit) in program.Units.Index())
        {
            double Least(int sign)
            {
                program.Program.Objective = [new(unit.Sum, sign)];
                return program.Solve().Bound;
            }

            var (lower, upper) = (Least(1), -Least(-1));
            if (lower > upper || double.IsPositiveInfinity(lower) || double.IsNegativeInfinity(upper))
            {
                return false;
            }

            unit.Rebound(new Interval(lower, upper));
            if (lower >= 0 || upper <= 0)
            {
                sat.Add([new Literal(index, lower >= 0)]);
            }
        }

        return true;
    }

    /// <summary>
    /// (9.8): holds the unit with the largest slack to its phase, one after another, until no point is left. Those
    /// units are the conflict, which is null if the whole pattern has a point. Also returns the last point.
    /// </summary>
    private static (List<int>? Conflict, double[]? Point) FilterElastically(TargetProgram program, bool[] pattern)
    {
        int Slack(int unit) => program.Units[unit].Slack(pattern[unit]);
        var conflict = new List<int>();
        double[]? point = null;
        var isFeasible = false;
        program.Encoding.MinimiseSlacks(pattern);
        while (!isFeasible && program.Solve() is { IsInfeasible: false } solution)
        {
            point = solution.Point;
            var worst = Enumerable.Range(0, pattern.Length).Except(conflict)
                .Where(unit => point[Slack(unit)] > Tight * program.Program.Columns[Slack(unit)].Domain.Width)
                .OrderByDescending(unit => point[Slack(unit)]).Take(1).ToList();
            isFeasible = worst.Count == 0;
            worst.ForEach(unit => program.Program.Restrict(Slack(unit), upper: 0));
            conflict.AddRange(worst);
        }

        conflict.ForEach(unit => program.Program.Restrict(Slack(unit)));
        return (isFeasible ? null : conflict, point);
    }
}
