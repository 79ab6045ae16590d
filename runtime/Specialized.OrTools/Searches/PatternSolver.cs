namespace Specialized.OrTools;

/// <summary>
/// Solves a target on single activation patterns, where the network is linear, with one warm model. Searches end here:
/// a solver's point is only within tolerance of the network, so its pattern is either refuted or made to yield an input
/// that replays.
/// </summary>
internal sealed class PatternSolver(Problem problem, Target target, NeuronBounds bounds) : IDisposable
{
    private const int MostTies = 16;
    private const string Tie =
        "the outputs come within the solver's tolerance of the unsafe set, but no input there replays as unsafe";

    private readonly Trace _trace = new(problem.Topology);
    private TargetProgram? _strict;
    private TargetProgram? _soft;
    private int _ties;

    public bool WasTrusted => _strict is { WasTrusted: true };

    private TargetProgram Strict => _strict ??= new TargetProgram(problem, target, bounds, ReluEncodings.Triangle);

    public bool[] PatternAt(double[] input)
    {
        _trace.Evaluate(input);
        return Strict.Encoding.Pattern(_trace);
    }

    /// <summary>A lower bound on the margin over the inputs with this pattern, and the input where it is least.</summary>
    public (double Bound, double[]? Input) Minimise(bool[] pattern) => Minimise(Strict, pattern);

    /// <summary>
    /// A counterexample as deep in the unsafe set as the pattern allows. Without one the pattern is done with, and
    /// <see cref="Exhausted"/> remembers whether it was refuted.
    /// </summary>
    /// <exception cref="UndecidedException">Too many patterns have been neither.</exception>
    public Counterexample? Settle(bool[] pattern, double[] candidate)
    {
        var (bound, deepest) = Minimise(pattern);
        var found = Replay(deepest) ?? Replay(candidate) ?? (bound > 0 ? null : Replay(Inside(pattern)));
        return found is not null || bound > 0 || ++_ties < MostTies ? found : throw new UndecidedException(Tie);
    }

    /// <summary>
    /// A counterexample near a point on the unsafe set's edge: a little way towards the pattern's deepest point, or
    /// further if needed.
    /// </summary>
    public Counterexample? Beside(bool[] pattern, double[] edge, Func<double[], double> firstShare)
    {
        if ((Inside(pattern) ?? Minimise(pattern).Input) is { } deepest)
        {
            for (var share = Math.Max(firstShare(deepest), 1e-12); share < 1; share *= 4)
            {
                if (Replay([.. edge.Zip(deepest, (start, end) => start + share * (end - start))]) is { } found)
                {
                    return found;
                }
            }
        }

        return Settle(pattern, edge);
    }

    /// <summary>The verdict once a search has ruled out every pattern but those that it settled here.</summary>
    public Result Exhausted(bool wasTrusted) => _ties > 0 ? Result.Unknown(Tie) : Result.Holds(wasTrusted || WasTrusted);

    public void Dispose()
    {
        _strict?.Dispose();
        _soft?.Dispose();
    }

    private static (double Bound, double[]? Input) Minimise(TargetProgram program, bool[] pattern)
    {
        foreach (var (index, unit) in program.Units.Index())
        {
            unit.Fix(pattern[index]);
        }

        var solution = program.Solve();
        return (solution.Bound, solution.Values is null ? null : program.InputOf(solution));
    }

    // A point on a face of the input polytope may round to the wrong side of it.
    private double[]? Inside(bool[] pattern) => target.Conditions.Length == 0
        ? null
        : Minimise(_soft ??= new TargetProgram(problem, target.Softened(), bounds, ReluEncodings.Triangle), pattern).Input;

    private Counterexample? Replay(double[]? candidate) => candidate is null ? null : problem.Replay(target.Region, candidate);
}
