namespace Specialized.OrTools;

/// <summary>
/// The loops round a mixed-integer encoding. Each excludes a pattern that the solver offered in error, and asks again.
/// </summary>
internal static class MixedIntegerSearch
{
    public static Result Decide(Problem problem, Target target, TargetProgram program)
    {
        using var patterns = new PatternSolver(problem, target, program.Encoding.Bounds);
        program.RequireUnsafe();
        while (program.Solve(new EarlyStop(AtFirstPoint: true)) is { IsInfeasible: false } solution)
        {
            var pattern = program.PatternOf(solution);
            if (patterns.Settle(pattern, program.InputOf(solution)) is { } found)
            {
                return Result.Violated(found);
            }

            program.Encoding.Exclude(pattern);
        }

        return patterns.Exhausted(program.WasTrusted);
    }

    public static void Minimise(Problem problem, Minimum minimum, TargetProgram program)
    {
        using var patterns = new PatternSolver(problem, minimum.Target, program.Encoding.Bounds);
        var excluded = double.PositiveInfinity;
        while (!minimum.IsSettled)
        {
            var solution = program.Solve(new EarlyStop(problem.BudgetToReport(), minimum.Tolerance / 2));
            minimum.Raise(Math.Min(excluded, solution.Bound - minimum.Tolerance / 4), wasTrusted: true);
            if (solution.Values is null)
            {
                return;
            }

            var pattern = program.PatternOf(solution);
            var (bound, input) = patterns.Minimise(pattern);
            minimum.Offer(input ?? program.InputOf(solution));
            if (problem.IsNearlyOutOfTime())
            {
                return;
            }

            excluded = Math.Min(excluded, Math.Max(bound, minimum.Bound));
            program.Encoding.Exclude(pattern);
            if (excluded < minimum.Value - minimum.Tolerance)
            {
                return;
            }
        }
    }
}
