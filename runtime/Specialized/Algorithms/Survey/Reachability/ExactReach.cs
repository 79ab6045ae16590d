namespace Specialized;

/// <summary>
/// Takes a piecewise-linear network and any property, and returns a counterexample where there is one, or the reachable
/// set on request. It carries the input set forward as a star, and splits it at each neuron that takes both signs on
/// it. Sound and complete. Xiang et al., 2017, on the stars of Tran et al., 2019; section 5.2 of the survey.
/// </summary>
public sealed record ExactReach : Algorithm
{
    /// <summary>
    /// Fills <see cref="Result.ReachableSet"/> with one star for each linear region, going on after a counterexample.
    /// </summary>
    public bool KeepsReachableSet { get; init; }

    /// <summary>The most stars, finished or not, to explore in one input region.</summary>
    public long MaxStars { get; init => field = Options.Positive(value); } = 100_000_000;

    internal override AlgorithmTraits Traits { get; } = new("exactreach", "reachability", IsComplete: true) { Yields = "reachable set" };

    internal override Result Solve(Problem problem) =>
        Findings.Gather(problem, (batch, findings) => Explore(problem, batch, findings), KeepsReachableSet);

    private void Explore(Problem problem, CaseBatch batch, Findings findings)
    {
        var symbols = new InputSymbols(batch.Region.Box);
        var whole = new StarSubproblem(symbols.Domain(batch.Region.InputConstraints), batch.AllCases, Finished: [], Begun: []);
        var search = new BatchSearch(
            "stars",
            MaxStars,
            BytesEach: 1024 + 32L * problem.Topology.Widest + 8L * symbols.Count,
            WorkSpaceBytes: (long)Blocks.Bytes * problem.Topology.NeuronCount * (LayerForms.ChunksFor(symbols.Count) + 1));
        search.Run(problem, findings, whole, () => new StarExplorer(problem, batch, symbols, findings));
    }
}
