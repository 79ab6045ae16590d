namespace Specialized;

/// <summary>
/// Takes any network and property, and returns a verdict alone. It bounds each condition by one backward pass through
/// the dual network of the triangle relaxation, at the feasible α = u/(u − l). Sound, not complete. Wong and Kolter,
/// 2018; section 7.3 of the survey.
/// </summary>
public sealed record ConvDual : Algorithm
{
    internal override AlgorithmTraits Traits { get; } = new("convdual", "dual optimisation", IsComplete: false) { TakesCurves = true };

    internal override Result Solve(Problem problem)
    {
        var dual = new DualNetwork(problem);
        return Findings.Gather(problem, (batch, findings) => dual.OpenCases(batch, findings).ForEach(open =>
            findings.LeaveOpen($"the dual bound falls {BoundText.Upper(open.Shortfall, 4)} short of a proof")));
    }
}
