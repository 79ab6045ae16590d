using Specialized.OrTools;

namespace Specialized;

/// <summary>
/// ILP (Bastani et al., 2016). Takes a piecewise-linear network and any property. It looks for the counterexample
/// nearest the box's centre, in ℓ∞, among the inputs with the centre's activation pattern, where the network is linear.
/// It proves a property only if that pattern covers the box. Sound within the solver's tolerances, and incomplete.
/// </summary>
public sealed record Ilp : Algorithm
{
    // A counterexample on the very edge of the unsafe set would not survive float32.
    private const double Depth = 1e-3;

    /// <summary>
    /// Adds each neuron's sign constraint only once a solution breaks it. Otherwise one program has them all.
    /// </summary>
    public bool IsIterative { get; init; } = true;

    internal override AlgorithmTraits Traits { get; } = new("ilp", "primal optimisation", IsComplete: false);

    internal override Result Solve(Problem problem)
    {
        var bounds = new BoxBounds(problem);
        return problem.SolveEachCase(@case => Solve(problem, Target.Of(@case), bounds.On(@case.Box)));
    }

    private Result Solve(Problem problem, Target target, NeuronBounds bounds)
    {
        var centre = target.Region.Box.Centre();
        var trace = new Trace(problem.Topology);
        trace.Evaluate(centre);
        bool IsActive(Unit unit) => trace.Sums(unit.Layer)[unit.Neuron] > 0;

        using var patterns = new PatternSolver(problem, target, bounds);
        var encoding = IsIterative ? ReluEncodings.Relaxed(IsActive) : ReluEncodings.Fixed(IsActive);
        using var program = new TargetProgram(problem, target, bounds, encoding);
        program.RequireUnsafe();
        program.Encoding.MinimiseDisturbance(centre, Norm.Infinity);
        var waiting = IsIterative ? program.Units.ToHashSet() : [];
        while (program.Solve() is { IsInfeasible: false } solution)
        {
            var broken = waiting.Where(unit => solution.Point[unit.Sum] * (IsActive(unit) ? 1 : -1) < 0).ToList();
            if (broken.Count == 0)
            {
                if (patterns.Beside(program.Encoding.Pattern(trace), program.InputOf(solution), _ => Depth) is { } found)
                {
                    return Result.Violated(found);
                }

                break;
            }

            broken.ForEach(unit => unit.RequireSign(IsActive(unit)));
            waiting.ExceptWith(broken);
        }

        return program.Units.Count == 0
            ? patterns.Exhausted(program.WasTrusted)
            : Result.Unknown("it found no counterexample in the centre's linear region, which does not cover the input set");
    }
}
