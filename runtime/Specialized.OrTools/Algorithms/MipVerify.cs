using Specialized.OrTools;

namespace Specialized;

/// <summary>How <see cref="MipVerify"/> tightens neurons' bounds, after back-substitution.</summary>
public enum Tightening
{
    /// <summary>Not at all.</summary>
    None,

    /// <summary>By a linear program for each bound.</summary>
    Linear,

    /// <summary>By a mixed-integer program for each bound.</summary>
    MixedInteger,
}

/// <summary>
/// MIPVerify (Tjeng, Xiao and Tedrake, 2019). Takes a piecewise-linear network and any property, and returns a proof or
/// a counterexample: on request the nearest, with the safe radius. It tightens each neuron's bounds, and gives a
/// mixed-integer solver an encoding built on them. Sound and complete, within the solver's tolerances.
/// </summary>
public sealed record MipVerify : Algorithm, IMinimiser
{
    /// <summary>How to tighten the bounds. It gets at most a third of the time left.</summary>
    public Tightening Tightening { get; init => field = Options.Defined(value); } = Tightening.Linear;

    /// <summary>
    /// Finds the counterexample nearest the input set's centre in this norm, ℓ∞ or ℓ1. Unless given, any will do.
    /// </summary>
    public Norm? Nearest { get; init => field = value is { } norm ? Distances.Linear(norm, nameof(Nearest)) : null; }

    /// <summary>How closely to find the nearest counterexample's distance, or an output's range.</summary>
    public double Tolerance { get; init => field = Options.Positive(value); } = 1e-6;

    internal override AlgorithmTraits Traits { get; } =
        new("mipverify", "primal optimisation", IsComplete: true) { Yields = "safe radius" };

    internal override Result Solve(Problem problem) =>
        Nearest is { } norm ? FindNearest(problem, norm) : problem.SolveEach(problem.Regions(), region => Solve(problem, region));

    private Result Solve(Problem problem, Region region)
    {
        var loose = new BoxBounds(problem);
        var open = region.Cases(problem.Cancellation)
            .Where(@case => !loose.Refutes(@case.Box, @case.Constraints) && !loose.RefutesExactly(@case));
        if (open.Any() && QuickAttack.On(problem, region, loose) is { } found)
        {
            return Result.Violated(found);
        }

        (Box Box, NeuronBounds Bounds)? tight = null;
        return problem.SolveEach(open, @case =>
        {
            if (@case.Constraints.Length == 0 && problem.Replay(@case.Region, @case.Box.Centre()) is { } any)
            {
                return Result.Violated(any);
            }

            tight = tight is { } known && known.Box == @case.Box ? known : (@case.Box, Tighten(problem, @case.Box, loose));
            return Decide(problem, Target.Of(@case), tight.Value.Bounds);
        });
    }

    void IMinimiser.Minimise(Problem problem, Minimum minimum, NeuronBounds bounds)
    {
        using var program = new TargetProgram(problem, minimum.Target, bounds, ReluEncodings.MixedInteger);
        MixedIntegerSearch.Minimise(problem, minimum, program);
    }

    internal NeuronBounds Tighten(Problem problem, Box box, BoxBounds loose)
    {
        var bounds = loose.On(box).Clone();
        if (Tightening != Tightening.None)
        {
            var isMixedInteger = Tightening == Tightening.MixedInteger;
            SolverTightening.TightenAll(problem, bounds, Coverage.Unstable, problem.TimeLeft / 3, isMixedInteger, conditions: []);
        }

        return bounds;
    }

    private Result Decide(Problem problem, Target target, NeuronBounds bounds)
    {
        // The relaxation is far cheaper, and its bound needs no trust in the solver.
        using (var relaxation = new TargetProgram(problem, target, bounds, ReluEncodings.Triangle))
        {
            if (relaxation.Solve().Bound > 0)
            {
                return Result.Holds(relaxation.WasTrusted || Tightening == Tightening.MixedInteger);
            }
        }

        using var program = new TargetProgram(problem, target, bounds, ReluEncodings.MixedInteger);
        var result = MixedIntegerSearch.Decide(problem, target, program);
        return result.Verdict == Verdict.Holds ? Result.Holds(reliesOnSolverTolerances: true) : result;
    }

    private Result FindNearest(Problem problem, Norm norm)
    {
        // Deciding first is cheaper than growing a ball to cover a set that is safe.
        var result = (this with { Nearest = null }).Solve(problem);
        if (result.Counterexample is not { } first)
        {
            return result;
        }

        var centre = Distances.HullOf(problem.Regions())!.Centre();
        var search = new NearestSearch(problem, centre, norm, this);
        var distance = Distances.Between(first.Input, centre, norm);
        try
        {
            search.Offer(first);
            problem.Finishes(() => search.Run(distance, distance));
        }
        catch (UndecidedException)
        {
            // The verdict stands, with the radius proven so far.
        }

        return Result.Violated(search.Witness!) with
        {
            SafeRadius = search.Proven > 0 ? search.Proven : null,
            ReliesOnSolverTolerances = true,
        };
    }
}
