namespace Specialized;

/// <summary>Turns a property into the question of how far its unsafe outputs are from a point.</summary>
internal sealed class BallQuestion
{
    private const double Headroom = 1024;

    public BallQuestion(Problem problem, BallOptions ball)
    {
        var specification = problem.Specification;
        var regions = new RegionFinder(specification.Products is [] ? specification : InputSets.Of(specification), CancellationToken.None)
            .Regions()
            .ToArray();
        var middle = Distances.HullOf(regions)?.Centre()
            ?? throw new InputException(specification.File, null, "no input meets its conditions");
        Centre = ball.Centre?.ToArray() ?? specification.Ball?.Centre ?? middle;
        if (Centre.Length != middle.Length || !Centre.All(value => Math.Abs(value) < RoundOff.Ceiling))
        {
            var cause = FormattableString.Invariant($"the centre needs {middle.Length} finite numbers, one for each input");
            throw new InputException(problem.Topology.Name, null, cause);
        }

        var covering = regions.Max(region => Distances.Farthest(region.Box, Centre, ball.Norm));
        Scale = covering > 1e-9 ? covering : 1;
        Limit = ball.KeepsToInputSet ? Math.Min(ball.MaxRadius ?? covering, covering) : ball.MaxRadius ?? Headroom * Scale;
        Unsafe = !ball.KeepsToInputSet ? Anywhere(specification)
            : specification.Ball is null ? specification
            : throw new NotApplicableException("radius", "it cannot keep to an input set that is itself a ball.");
    }

    public double[] Centre { get; }

    /// <summary>About the radius that covers the input set.</summary>
    public double Scale { get; }

    /// <summary>The greatest radius to try.</summary>
    public double Limit { get; }

    /// <summary>What is unsafe. Unless the ball keeps to the input set, nothing limits the inputs.</summary>
    public Specification Unsafe { get; }

    private static Specification Anywhere(Specification specification)
    {
        if (specification.Declaration is { Runs: not [] })
        {
            throw new NotApplicableException("radius", "the input set ties several networks, so the ball must keep to that set.");
        }

        bool IsOutput(Summand term) => term.Variable.IsOutput
            && (specification.Products.ElementAtOrDefault(term.Variable.Index - specification.OutputCount) is not { } product
                || product.First.Summands.Concat(product.Second.Summands).Any(IsOutput));
        bool ReadsOutputs(Inequality row) => row.Summands.Any(IsOutput);
        var kept = Region.Conjuncts(specification.Unsafe).Where(part => part.Inequalities().Any(ReadsOutputs)).ToArray();
        return kept.SelectMany(part => part.Inequalities()).All(ReadsOutputs)
            ? specification with { Unsafe = Formula.All(kept), Ball = null }
            : throw new NotApplicableException(
                "radius", "the property ties its unsafe outputs to parts of its input set, so the ball must keep to that set.");
    }
}
