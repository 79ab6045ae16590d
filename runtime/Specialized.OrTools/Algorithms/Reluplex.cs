using Specialized.OrTools;

namespace Specialized;

/// <summary>
/// Reluplex (Katz et al., 2017). Takes a piecewise-linear network and any property, and returns a proof or a
/// counterexample. It solves a linear relaxation by the simplex method, finds a rectifier that the solution breaks, and
/// tries each of its two phases, depth first. Sound and complete, within the solver's tolerances.
/// </summary>
public sealed record Reluplex : Algorithm
{
    internal override AlgorithmTraits Traits { get; } = new("reluplex", "search and optimisation", IsComplete: true);

    internal override Result Solve(Problem problem) => Target.SolveEach(problem, (target, bounds) =>
    {
        using var patterns = new PatternSolver(problem, target, bounds);
        using var program = new TargetProgram(problem, target, bounds, ReluEncodings.Triangle);
        var explorer = new Explorer(problem, target, program, patterns);
        var open = new DepthFirst<PartialPattern>();
        open.Add(new PartialPattern(new bool?[program.Units.Count]));
        var search = new BranchAndBound<PartialPattern>(problem, open, () => (explorer, explorer))
        {
            IsSettled = () => explorer.Found is not null,
            BytesEach = 64 + 2L * program.Units.Count,
        };
        search.Run(threads: 1);
        return explorer.Found is { } found ? Result.Violated(found) : patterns.Exhausted(program.WasTrusted);
    });

    /// <summary>Whether each unstable rectifier is active; null where it is still free.</summary>
    private sealed record PartialPattern(bool?[] Phases) : Subproblem;

    private sealed class Explorer(Problem problem, Target target, TargetProgram program, PatternSolver patterns)
        : IBounder<PartialPattern>, IBrancher<PartialPattern>
    {
        /// <summary>The share of its range by which a rectifier must be off to count as broken.</summary>
        private const double Broken = 1e-7;

        private readonly Trace _trace = new(problem.Topology);
        private double[] _point = [];

        public Counterexample? Found { get; private set; }

        public void Bound(ReadOnlySpan<PartialPattern> batch, Span<bool> isClosed)
        {
            foreach (var (unit, phase) in program.Units.Zip(batch[0].Phases))
            {
                unit.Fix(phase);
            }

            // Where the solver gives up, splitting goes on blindly.
            var solution = program.Solve();
            _point = solution.Values ?? new double[program.Program.Columns.Count];
            batch[0].Bound = solution.Bound;
            isClosed[0] = solution.Bound > 0 || Settles(batch[0].Phases, program.Encoding.Input(_point));
        }

        /// <summary>
        /// Fixes the most broken rectifier of the first layer that has one. If none is broken and the point still did
        /// not replay, any that is free will do: only a whole pattern can be settled.
        /// </summary>
        public bool TryBranch(int lane, PartialPattern subproblem, List<PartialPattern> parts)
        {
            var phases = subproblem.Phases;
            var (index, unit) = program.Units.Index().Where(each => phases[each.Index] is null).MinBy(each => Rank(each.Item));
            PartialPattern With(bool isActive) => subproblem with { Phases = [.. phases[..index], isActive, .. phases[(index + 1)..]] };
            var likelier = _point[unit.Sum] > 0;
            parts.AddRange(With(!likelier), With(likelier));
            return true;
        }

        private (int Layer, double Shortfall) Rank(Unit unit)
        {
            var excess = _point[unit.Value] - unit.Function.Value(_point[unit.Sum]);
            return (excess > Broken * unit.Bounds.Width ? unit.Layer : int.MaxValue, -excess);
        }

        /// <summary>True if the input leads to a counterexample, or the pattern is whole and so is done with.</summary>
        private bool Settles(bool?[] phases, double[] input)
        {
            _trace.Evaluate(input);
            if (Array.TrueForAll(target.Terms, term => term.ValueAt(input, _trace.Output) < 0))
            {
                Found = problem.Replay(target.Region, patterns.Minimise(patterns.PatternAt(input)).Input ?? input);
            }

            var isWhole = Array.TrueForAll(phases, phase => phase is not null);
            Found ??= isWhole ? patterns.Settle(Array.ConvertAll(phases, phase => phase == true), input) : null;
            return isWhole || Found is not null;
        }
    }
}
