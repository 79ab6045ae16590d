namespace Specialized;

/// <summary>The shape in which <see cref="Ai2"/> holds each layer's reachable set.</summary>
public enum Ai2Domain
{
    /// <summary>A zonotope, whose bounds equal those of <see cref="ConvDual"/>.</summary>
    Zonotope,

    /// <summary>A box: interval arithmetic.</summary>
    Box,

    /// <summary>A polytope. Its join over-approximates the convex hull: it is the hull in the plane of one neuron's sum and value.</summary>
    Polytope,
}

/// <summary>
/// Takes any network and property, and returns a set that holds all reachable outputs.
/// It carries one set through the network, splitting it at each neuron that may bend and joining the parts again.
/// Sound, not complete. Gehr et al., 2018; section 5.3 of the survey.
/// </summary>
public sealed record Ai2 : Algorithm
{
    /// <summary>The shape of the set.</summary>
    public Ai2Domain Domain { get; init => field = Options.Defined(value); }

    internal override AlgorithmTraits Traits { get; } = new("ai2", "reachability", IsComplete: false) { TakesCurves = true, Yields = "reachable set" };

    internal override Result Solve(Problem problem) => Domain == Ai2Domain.Box
        ? Findings.Gather(problem, (batch, findings) => InBox(problem, batch, findings), keepsSet: true)
        : Findings.Gather(problem, (batch, findings) => InStar(problem, batch, findings), keepsSet: true);

    private static void InBox(Problem problem, CaseBatch batch, Findings findings)
    {
        var outputs = IntervalPass.Compute(problem.Topology, problem.Rounding, batch.Region.Box).Outputs;
        findings.Keep(2 * outputs.Dimension, () => new Hyperrectangle(outputs.Lower, outputs.Upper));
        foreach (var @case in batch.Cases)
        {
            if (BoxTest.Shortfall(@case, @case.Box, outputs) is { } shortfall && !findings.Try(@case.Region, @case.Box.Centre()))
            {
                findings.Doubt($"the box of outputs reaches {BoundText.Upper(shortfall, 4)} into the unsafe set");
            }
        }
    }

    private void InStar(Problem problem, CaseBatch batch, Findings findings)
    {
        var joined = new JoinedStar(problem, batch.Region, Domain == Ai2Domain.Polytope);
        if (Domain == Ai2Domain.Polytope)
        {
            joined.Star.KeepStar(findings);
        }
        else
        {
            joined.Star.KeepZonotope(findings);
        }

        var (conjunction, outputs) = (new Conjunction(problem.Cancellation), joined.Bounds.Outputs);
        foreach (var @case in batch.Cases.TakeWhile(_ => !findings.IsViolated))
        {
            if (BoxTest.Shortfall(@case, @case.Box, outputs) is { } shortfall
                && joined.Star.Meet(@case, conjunction, findings, problem.Rounding.Gamma) is { } forms)
            {
                var depth = forms.Aggregate(shortfall, (least, form) => Math.Min(least, -joined.Star.Domain.BoxRange(form).Lower));
                var shape = Domain == Ai2Domain.Polytope ? "polytope" : "zonotope";
                findings.Doubt($"the {shape} of outputs reaches up to {BoundText.Upper(depth, 4)} into the unsafe set");
            }
        }
    }
}
