using Specialized.OrTools;

namespace Specialized;

/// <summary>
/// NSVerify (Lomuscio and Maganti, 2017). Takes a piecewise-linear network and any property, and returns a proof or a
/// counterexample. It asks a mixed-integer solver for any unsafe point, with every rectifier encoded by one large
/// constant M. Sound and complete, within the solver's tolerances.
/// </summary>
public sealed record NSVerify : Algorithm
{
    /// <summary>
    /// M; unless given, the least that interval arithmetic shows to be enough. With a smaller one the answer is
    /// unknown.
    /// </summary>
    public double? BigM { get; init => field = value is { } m ? Options.Positive(m) : null; }

    internal override AlgorithmTraits Traits { get; } = new("nsverify", "primal optimisation", IsComplete: true);

    internal override Result Solve(Problem problem) => problem.SolveEachCase(@case =>
    {
        var bounds = IntervalPass.Compute(problem.Topology, problem.Rounding, @case.Box);
        if (Array.Exists(@case.Constraints, constraint => constraint.IsRefutedOn(@case.Box, bounds.Outputs)))
        {
            return Result.Holds();
        }

        var target = Target.Of(@case);
        using var program = Feasibility(problem, target, bounds);
        return MixedIntegerSearch.Decide(problem, target, program);
    });

    /// <summary>(6.10): the greatest magnitude of any rectifier's sum.</summary>
    internal static double LeastM(NeuronBounds bounds) => bounds.Topology.Layers.Index()
        .Where(layer => bounds.Topology.Functions[layer.Index].IsRectifier)
        .SelectMany(layer => Enumerable.Range(0, layer.Item.Size), (layer, neuron) => bounds.Sum(layer.Index, neuron).Magnitude)
        .DefaultIfEmpty()
        .Max();

    /// <exception cref="UndecidedException">The given M is too small.</exception>
    internal TargetProgram Feasibility(Problem problem, Target target, NeuronBounds bounds)
    {
        var least = LeastM(bounds);
        if (BigM < least)
        {
            throw new UndecidedException(
                FormattableString.Invariant($"M = {BigM} could hide a counterexample; the neurons' bounds need at least {least}"));
        }

        var program = new TargetProgram(problem, target, bounds, ReluEncodings.BigM(BigM ?? least));
        program.Program.Objective = [];
        return program;
    }
}
