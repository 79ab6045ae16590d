namespace Specialized.Algorithms;

/// <summary>Searches on neurons, and whenever that has cost enough, tightens the neurons' bounds harder and starts again.</summary>
internal sealed class NeuronCampaign(Problem problem, Region region, Formula goal, NeuronBounds root, Suspects suspects) : ISearch, IDisposable
{
    // Tightening that removes this share of the relaxations' looseness is worth more than searching.
    private const double GoodYield = 0.06;
    private const double Eager = 0.3;
    private const double Patient = 6;
    private const int MostSplits = 1024;

    private Tightener? _tightener;
    private NeuronSearch? _search;
    private SearchProgress _earlier = new(0, 1, double.NaN);
    private double _searchLeft;
    private double _credit;
    private int _splits;

    public SearchProgress Progress => _search?.Progress is { Explored: > 0 } now ? now with { Explored = now.Explored + _earlier.Explored } : _earlier;

    public Result? Advance(double effort, int threads)
    {
        if (_tightener is null)
        {
            _tightener = new Tightener(problem, root.Clone());
            Restart(patience: Eager);
        }

        for (_credit += effort; _credit > 0;)
        {
            if (_searchLeft <= 0)
            {
                Tighten(_tightener);
                continue;
            }

            // A turn must be long enough to fill every thread's lanes.
            var turn = Math.Max(Math.Min(_credit, _searchLeft), threads * DualAscent.Count * _search!.CostEach);
            (_credit, _searchLeft) = (_credit - turn, _searchLeft - turn);
            if (_search.Advance(turn, threads) is { } result)
            {
                return result;
            }
        }

        return null;
    }

    public void Dispose() => _search?.Dispose();

    private void Tighten(Tightener tightener)
    {
        problem.Budget.Report(_earlier = Progress);
        _search!.Dispose();
        _search = null;
        var before = tightener.Looseness();
        _credit -= tightener.Cost(_splits);
        tightener.Tighten(_splits, Coverage.Undetermined);
        var paid = tightener.Looseness() < (1 - GoodYield) * before;
        _splits = Math.Max(4 * _splits, 4);
        Restart(paid ? Eager : Patient);
    }

    /// <param name="patience">How long to search, as a multiple of what the next tightening would cost.</param>
    private void Restart(double patience)
    {
        _search = new NeuronSearch(problem, region, goal, _tightener!.Bounds, suspects);
        _searchLeft = _splits <= MostSplits && _tightener.Cost(_splits) is > 0 and var cost ? patience * cost : double.PositiveInfinity;
    }
}
