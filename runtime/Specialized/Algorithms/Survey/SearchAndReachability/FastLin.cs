namespace Specialized;

/// <summary>
/// Takes any network and property, and returns a safe radius round the input set's centre. It bounds the network
/// between parallel lines: on the input box for the verdict, and on balls in a binary search for the radius. Sound, not
/// complete. Weng et al., 2018; section 8.3 of the survey.
/// </summary>
public sealed record FastLin : Algorithm
{
    /// <summary>The norm of <see cref="Result.SafeRadius"/>.</summary>
    public Norm Norm { get; init => field = Options.Defined(value); }

    /// <summary>The most radii to try.</summary>
    public int MaxSteps { get; init => field = Options.Positive(value); } = 30;

    /// <summary>The search ends once the radius is known to within this share of itself.</summary>
    public double Accuracy { get; init => field = Options.Positive(value); } = 1e-3;

    internal override AlgorithmTraits Traits { get; } =
        new("fastlin", "search and reachability", IsComplete: false) { TakesCurves = true, Yields = "safe radius" };

    internal override Result Solve(Problem problem)
    {
        var dual = new DualNetwork(problem);
        var result = Findings.Gather(problem, (batch, findings) => dual.OpenCases(batch, findings).ForEach(open =>
            findings.LeaveOpen($"the linear bound on the input box falls {BoundText.Upper(open.Shortfall, 4)} short of a proof")));
        return RadiusSearch.WithRadius(result, problem, dual, Norm, MaxSteps, Accuracy, dual.Refutes);
    }
}
