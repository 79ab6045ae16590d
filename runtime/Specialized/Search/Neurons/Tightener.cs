namespace Specialized.Search;

/// <summary>
/// Tightens neurons' bounds layer by layer, each bound with slopes of its own, which approaches the bound of the triangle LP.
/// Given splits to spend, each bound also gets a small branch-and-bound search, which approaches that of the MILP.
/// </summary>
internal sealed class Tightener(Problem problem, NeuronBounds bounds)
{
    // Enough sums to pay for a work space of their own.
    private const int GroupSize = 128;

    // About what a pass for such a group costs, as a share of a whole one.
    private const double LocalShare = 0.1;

    private readonly Topology _topology = problem.Topology;

    /// <summary>How to climb for a bound with no splits.</summary>
    public Schedule Schedule { get; init; } = new(Steps: 20, FirstRate: 0.5f, LastRate: 0.03f, StopsAtZero: false);

    public IProofSink? Sink { get; init; }

    /// <summary>The bounds, which it tightens in place.</summary>
    public NeuronBounds Bounds => bounds;

    /// <summary>About how many multiply-adds it takes to tighten the unstable sums with so many splits each.</summary>
    public double Cost(int splits)
    {
        var live = LiveSums();
        var oneStep = 0.0;
        var onePass = 0.0;
        for (var layer = 1; layer <= _topology.Last; layer++)
        {
            oneStep += 2 * Wanted(layer, Coverage.Unstable, live).Length * onePass * (IsLocal(layer) ? LocalShare : 1);
            onePass += 16.0 * _topology.SumCount(layer) + _topology.Layers[layer].Terms.Sum(term => term.Map.Cost);
        }

        return oneStep * (Schedule.Steps + 2.0 * splits * (SumSearch.FromParent.Steps + DualBounder.OtherSteps));
    }

    /// <summary>The sum, over the unstable neurons that tightening can reach, of the gap between two parallel lines round them.</summary>
    public double Looseness()
    {
        var live = LiveSums();
        var gaps =
            from layer in Enumerable.Range(1, _topology.Last)
            from neuron in _topology.IsCopy[layer] ? live[layer] : Wanted(layer, Coverage.Unstable, live)
            where neuron < _topology.Layers[layer].Size
            let lines = _topology.Functions[layer].Relax(bounds.Of(layer)[neuron], LowerSlope.Parallel)
            select lines.Upper.Intercept - lines.Lower.Intercept;
        return gaps.Sum();
    }

    /// <summary>Tightens every bound that the coverage names, spending up to so many splits on each.</summary>
    public void Tighten(int splits, Coverage coverage)
    {
        var intervals = new IntervalPass(bounds);
        var live = LiveSums();
        for (var layer = 1; layer <= _topology.Last; layer++)
        {
            intervals.Narrow(layer);
            Tighten(layer, Wanted(layer, coverage, live), splits);
        }
    }

    /// <summary>Tightens some sums of one layer. It reads no later layer's bounds.</summary>
    public void Tighten(int layer, int[] sums, int splits)
    {
        if (IsLocal(layer))
        {
            TightenInGroups(layer, sums, splits);
        }
        else if (sums.Length > 0)
        {
            TightenTogether(layer, sums, splits);
        }
    }

    private static SumObjective[][] Batches(int layer, int[] sums) =>
        [.. sums.SelectMany(sum => new SumObjective[] { new(layer, sum, 1), new(layer, sum, -1) }).Chunk(DualAscent.Count)];

    private int[][] LiveSums() => Cone.LiveSums(bounds, _topology.Last);

    /// <summary>A group of the layer's sums reads only a small part of the layers before it, as in pooling.</summary>
    private bool IsLocal(int layer) =>
        _topology.SumCount(layer) >= 8 * GroupSize && Array.TrueForAll(_topology.Layers[layer].Terms, term => term.Map is SparseMap);

    private int[] Wanted(int layer, Coverage coverage, int[][] live) =>
        _topology.Layers[layer].Terms is [{ Source: 0 }] ? []
        : coverage == Coverage.EveryNeuron || (coverage == Coverage.Outputs && layer == _topology.Last) ? _topology.AllSums(layer).ToArray()
        : Array.FindAll(live[layer], sum => bounds.IsWorthTightening(layer, sum));

    private void TightenTogether(int layer, int[] sums, int splits)
    {
        var status = new NetworkStatus(bounds, layer, sums);
        status = Sink is null ? status.WithHull(problem.Cancellation) : status;
        var batches = Batches(layer, sums);
        var searches = new SumSearch?[problem.Threads];
        SearchThreads.ForEach(searches.Length, batches.Length, (thread, batch) =>
            (searches[thread] ??= NewSearch(status)).Run(problem, batches[batch], Schedule, splits));
    }

    private void TightenInGroups(int layer, int[] sums, int splits)
    {
        var groups = sums.Chunk(GroupSize).ToArray();
        var before = bounds.Clone();
        SearchThreads.ForEach(problem.Threads, groups.Length, (_, group) =>
        {
            var search = NewSearch(new NetworkStatus(before, layer, groups[group]));
            Array.ForEach(Batches(layer, groups[group]), batch => search.Run(problem, batch, Schedule, splits));
        });
    }

    private SumSearch NewSearch(NetworkStatus status)
    {
        var dual = new DualBounder(status, problem.Cancellation);
        return new SumSearch(bounds, dual, new NeuronBrancher(dual.Ascent), Sink);
    }
}
