namespace Specialized.OrTools;

/// <summary>Turns a property into the question of how far its unsafe outputs are from a point.</summary>
internal static class RadiusAnalysis
{
    private const double Headroom = 1024;

    public static SafeBall Run(Problem problem, BallOptions ball)
    {
        Applicability.Check(problem, "radius", readsOutputValues: false);
        var specification = problem.Specification;
        var regions = new RegionFinder(specification, CancellationToken.None).Regions().ToArray();
        var middle = Distances.HullOf(regions)?.Centre()
            ?? throw new InputException(specification.File, null, "no input meets its conditions");
        var centre = ball.Centre?.ToArray() ?? middle;
        if (centre.Length != middle.Length || !centre.All(value => Math.Abs(value) < RoundOff.Ceiling))
        {
            var cause = FormattableString.Invariant($"the centre needs {middle.Length} finite numbers, one for each input");
            throw new InputException(problem.Topology.Name, null, cause);
        }

        var covering = regions.Max(region => Distances.Farthest(region.Box, centre, ball.Norm));
        var scale = covering > 1e-9 ? covering : 1;
        var limit = ball.KeepsToInputSet ? Math.Min(ball.MaxRadius ?? covering, covering) : ball.MaxRadius ?? Headroom * scale;
        var searched = ball.KeepsToInputSet ? specification : OnBall(specification, centre, limit);
        var options = problem.Options with { Spent = problem.Options.Spent + problem.Elapsed };
        using var own = new Problem(problem.Topology, searched, options, problem.Cancellation);
        var search = new NearestSearch(own, centre, ball.Norm, new MipVerify { Tolerance = ball.Tolerance });
        own.Finishes(() => search.Run(scale, limit));
        var isDone = search.Proven >= Math.Min(limit, search.Distance - ball.Tolerance);
        return new SafeBall(centre, search.Proven, search.Distance, search.Witness) { TimedOut = !isDone && own.IsNearlyOutOfTime() };
    }

    /// <summary>The same unsafe outputs, with a box round the centre in place of the input set.</summary>
    private static Specification OnBall(Specification specification, double[] centre, double radius)
    {
        static bool ReadsOutputs(Inequality row) => row.Summands.Any(term => term.Variable.IsOutput);
        var kept = Region.Conjuncts(specification.Unsafe).Where(part => part.Inequalities().Any(ReadsOutputs)).ToArray();
        return kept.SelectMany(part => part.Inequalities()).All(ReadsOutputs)
            ? specification with { Unsafe = Formula.All([Hyperrectangle.Around(centre, radius).Describe(Variable.Input), .. kept]) }
            : throw new NotApplicableException(
                "radius", "the property ties its unsafe outputs to parts of its input set, so the ball must keep to that set.");
    }
}
