using System.Runtime.CompilerServices;

namespace Specialized.Search;

/// <summary>Branch and bound on the input box: the search for networks with few inputs.</summary>
internal sealed class InputSearch : ISearch
{
    // A dive keeps a thread on data that is in its cache, and away from the lock.
    private const int DiveLength = 32;

    // Once a proof is out of reach, the search goes on for as long again, and this many boxes more, in the hope of a counterexample.
    private const int BoxesAfterSticking = 4000;

    private readonly Problem _problem;
    private readonly Region _region;
    private readonly Goal _goal;
    private readonly NeuronBounds _root;
    private readonly Suspects _suspects;
    private readonly Frontier _frontier;
    private readonly BoxExplorer?[] _explorers;
    private Counterexample? _found;
    private long _stuckAt = long.MaxValue;
    private volatile bool _hasDroppedBox;

    public InputSearch(Problem problem, Region region, Goal goal, NeuronBounds root, Suspects suspects)
    {
        (_problem, _region, _goal, _root, _suspects) = (problem, region, goal, root.Clone(), suspects);
        _frontier = new Frontier(16L * (root.Lower.Length + region.Box.Dimension) + goal.Nodes.Length + 200);
        _frontier.Add(new InputBranch([.. region.Box.Lower, .. region.Box.Upper], _root.Lower, _root.Upper, new bool[goal.Nodes.Length]));
        _explorers = new BoxExplorer[problem.Options.Threads];
    }

    public SearchProgress Progress => _frontier.Progress;

    public Result? Advance(double effort, int threads)
    {
        // A box costs about as much as this many evaluations of the network.
        const double PassesPerBox = 24;
        _frontier.Work(threads, (long)Math.Ceiling(effort / (PassesPerBox * (_problem.Topology.Cost + 4000))), batch: 1, Dive);
        if (_found is not null)
        {
            return Result.Violated(_found);
        }

        if (_frontier.IsExhausted && !_hasDroppedBox)
        {
            return Result.Holds();
        }

        return _frontier.IsExhausted || (_frontier.Explored - BoxesAfterSticking) / 2 > _stuckAt
            ? Result.Unknown(Reasons.WithinRounding)
            : null;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Dive(int member, List<Branch> open)
    {
        var explorer = _explorers[member] ??= new BoxExplorer(_problem, _goal, _root);
        var (explored, nearest) = (0, double.PositiveInfinity);
        (InputBranch Branch, double[] Point)? best = null;
        for (; explored < DiveLength && nearest > 0 && open.Count > 0 && !(open.Count > 1 && _frontier.IsStarved); explored++)
        {
            _problem.ThrowIfStopped();
            var branch = (InputBranch)open[^1];
            open.RemoveAt(open.Count - 1);
            var outcome = explorer.Explore(branch, open);
            if (outcome == BoxExplorer.Outcome.TooSmallToSplit)
            {
                _hasDroppedBox = true;
                Stick(explorer.Suspect);
            }
            else if (outcome == BoxExplorer.Outcome.Split && !(explorer.SampleMargin >= nearest))
            {
                (nearest, best) = (explorer.SampleMargin, (branch, explorer.Sample.AsSpan().ToArray()));
            }
        }

        if (best is var (owner, point))
        {
            _suspects.Add(point);
            if (!(nearest > 0) || (explored == DiveLength && !explorer.ProvesSafe(owner, point)))
            {
                Stick(point);
            }
        }

        return explored;
    }

    /// <summary>Deals with an input that bounds cannot show to be safe.</summary>
    private void Stick(double[] suspect)
    {
        if (_problem.Replay(_region, suspect) is { } found)
        {
            _found = found;
            _frontier.Abandon();
        }

        Interlocked.CompareExchange(ref _stuckAt, _frontier.Explored, long.MaxValue);
    }
}
