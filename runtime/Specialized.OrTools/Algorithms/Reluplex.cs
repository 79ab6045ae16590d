using Specialized.OrTools;

namespace Specialized;

/// <summary>
/// Reluplex (Katz et al., 2017). Takes a piecewise-linear network and any property, and returns a proof or a counterexample. It solves a linear
/// relaxation by the simplex method, finds a rectifier that the solution breaks, and tries each of its two phases, depth first.
/// Sound and complete, within the solver's tolerances.
/// </summary>
public sealed record Reluplex : Algorithm
{
    /// <summary>The share of its range by which a rectifier must be off to count as broken.</summary>
    private const double Broken = 1e-7;

    internal override AlgorithmTraits Traits { get; } = new("reluplex", "search and optimisation", IsComplete: true);

    internal override Result Solve(Problem problem)
    {
        var (bounds, ticker) = (new BoxBounds(problem), new Ticker(problem));
        return problem.SolveEachCase(@case => bounds.RefutesExactly(@case) ? Result.Holds() : Search(problem, Target.Of(@case), bounds.On(@case.Box), ticker));
    }

    private static Result Search(Problem problem, Target target, NeuronBounds bounds, Ticker ticker)
    {
        using var pieces = new Pieces(problem, target, bounds);
        using var program = new TargetProgram(problem, target, bounds, ReluEncodings.Triangle);
        var (units, trace) = (program.Units, new Trace(problem.Topology));
        var open = new Stack<bool?[]>([new bool?[units.Count]]);
        while (open.TryPop(out var phases))
        {
            ticker.Tick(open.Count + 1);
            foreach (var (index, unit) in units.Index())
            {
                unit.Fix(phases[index]);
            }

            var solution = program.Solve();
            if (solution.Bound > 0)
            {
                continue;
            }

            // Where the solver gives up, splitting goes on blindly.
            var point = solution.Values ?? new double[program.Program.Columns.Count];
            var input = program.Encoding.Input(point);
            var output = trace.Evaluate(input).ToArray();
            if (Array.TrueForAll(target.Terms, term => term.ValueAt(input, output) < 0) && Confirm(pieces, problem, target, input) is { } early)
            {
                return Result.Violated(early);
            }

            if (ToFix(units, phases, point) is not { } chosen)
            {
                if (pieces.Settle([.. phases.Select(phase => phase == true)], input) is { } found)
                {
                    return Result.Violated(found);
                }

                continue;
            }

            var likelier = point[units[chosen].Sum] > 0;
            open.Push([.. phases[..chosen], !likelier, .. phases[(chosen + 1)..]]);
            open.Push([.. phases[..chosen], likelier, .. phases[(chosen + 1)..]]);
        }

        return pieces.Exhausted(program.WasTrusted);
    }

    private static Counterexample? Confirm(Pieces pieces, Problem problem, Target target, double[] input) =>
        problem.Replay(target.Region, pieces.Minimise(pieces.PatternAt(input)).Input ?? input);

    /// <summary>
    /// The most broken rectifier of the first layer that has one. If none is broken and the point still did not replay, any that is not yet fixed:
    /// only a single pattern can be settled.
    /// </summary>
    private static int? ToFix(List<Unit> units, bool?[] phases, double[] point)
    {
        double Excess(Unit unit) => point[unit.Value] - Math.Max(point[unit.Sum], unit.Activation.Leak * point[unit.Sum]);
        return units.Index().Where(unit => phases[unit.Index] is null)
            .OrderBy(unit => Excess(unit.Item) > Broken * unit.Item.Bounds.Width ? unit.Item.Layer : int.MaxValue)
            .ThenByDescending(unit => Excess(unit.Item))
            .Select(unit => (int?)unit.Index).FirstOrDefault();
    }
}
