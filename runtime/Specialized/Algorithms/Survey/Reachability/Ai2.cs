namespace Specialized;

/// <summary>The shape in which <see cref="Ai2"/> holds each layer's reachable set.</summary>
public enum Ai2Domain
{
    /// <summary>A zonotope, whose bounds equal those of <see cref="ConvDual"/>.</summary>
    Zonotope,

    /// <summary>A box: interval arithmetic.</summary>
    Box,

    /// <summary>
    /// A polytope. Its join over-approximates the convex hull: it is the hull in the plane of one neuron's sum and
    /// value.
    /// </summary>
    Polytope,
}

/// <summary>
/// Takes any network and property, and returns a set that holds all reachable outputs.
/// It carries one set through the network, splitting it at each unstable neuron and joining the parts again.
/// Sound, not complete. Gehr et al., 2018; section 5.3 of the survey.
/// </summary>
public sealed record Ai2 : Algorithm
{
    /// <summary>The shape of the set.</summary>
    public Ai2Domain Domain { get; init => field = Options.Defined(value); }

    internal override AlgorithmTraits Traits { get; } =
        new("ai2", "reachability", IsComplete: false) { TakesCurves = true, Yields = "reachable set" };

    internal override Result Solve(Problem problem) => Domain == Ai2Domain.Box
        ? Findings.Gather(problem, (batch, findings) => InBox(problem, batch, findings), keepsSet: true)
        : Findings.Gather(problem, (batch, findings) => InStar(problem, batch, findings), keepsSet: true);

    private static void InBox(Problem problem, CaseBatch batch, Findings findings)
    {
        var outputs = IntervalPass.Compute(problem.Topology, problem.Rounding, batch.Region.Box).Outputs;
        findings.KeepBox(outputs);
        foreach (var @case in batch.Cases)
        {
            if (BoxTest.Shortfall(@case, @case.Box, outputs) is { } shortfall && !findings.Try(@case.Region, @case.Box.Centre()))
            {
                findings.LeaveOpen($"the box of outputs reaches {BoundText.Upper(shortfall, 4)} into the unsafe set");
            }
        }
    }

    private void InStar(Problem problem, CaseBatch batch, Findings findings)
    {
        var star = problem.Star(batch.Region, Domain == Ai2Domain.Polytope);
        var domain = star.Domain;
        if (Domain == Ai2Domain.Polytope)
        {
            findings.KeepStar(star.Pass, domain);
        }
        else
        {
            findings.KeepZonotope(star.Pass);
        }

        var check = new SymbolicCheck(problem, batch, star.Pass, findings);
        foreach (var (index, @case) in batch.Cases.Index())
        {
            if (BoxTest.Shortfall(@case, @case.Box, star.Pass.Outputs()) is { } shortfall
                && !check.Decides(1UL << index, @case.Box, star.Inputs, domain))
            {
                var depth = check.WorstForms.Aggregate(shortfall, (least, form) => Math.Min(least, -domain.BoxRange(form).Lower));
                var shape = Domain == Ai2Domain.Polytope ? "polytope" : "zonotope";
                findings.LeaveOpen($"the {shape} of outputs reaches up to {BoundText.Upper(depth, 4)} into the unsafe set");
            }
        }
    }
}
