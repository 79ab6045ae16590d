namespace Specialized.Algorithms;

/// <summary>Searches on neurons, and whenever that has cost enough, tightens the neurons' bounds harder and starts again.</summary>
internal sealed class TighteningSearch(SearchContext context, NeuronBounds root) : IRegionSearch, IDisposable
{
    // Tightening that removes this share of the relaxations' looseness is worth more than searching.
    private const double GoodYield = 0.06;

    // How long to search, as a multiple of what the next tightening would cost: after a good yield, and after a poor one.
    private const double Eager = 0.3;
    private const double Patient = 6;
    private const int MostSplits = 1024;

    private NeuronSearch? _search;
    private SearchProgress _earlier = new(0, 1, double.NaN);
    private double _searchLeft;
    private double _credit;
    private int _splits;

    public SearchProgress Progress =>
        _search?.Progress is { Explored: > 0 } now ? now with { Explored = now.Explored + _earlier.Explored } : _earlier;

    public double ProvenShare => _search?.ProvenShare ?? double.NaN;

    private Tightener Tightener => field ??= new Tightener(context.Problem, root.Clone()) { Sink = context.Sink };

    public Result? Advance(double effort, int threads)
    {
        _search ??= Restart(Eager);
        for (_credit += effort; _credit > 0;)
        {
            if (_searchLeft <= 0)
            {
                context.Problem.Budget.Report(_earlier = Progress, ProvenShare);
                _search.Dispose();
                _search = Restart(Tighten() ? Eager : Patient);
                continue;
            }

            // A turn must be long enough to fill every thread's lanes.
            var turn = Math.Max(Math.Min(_credit, _searchLeft), threads * DualAscent.Count * _search.CostEach);
            _credit -= turn;
            _searchLeft -= turn;
            if (_search.Advance(turn, threads) is { } result)
            {
                return result;
            }
        }

        return null;
    }

    public void Dispose() => _search?.Dispose();

    /// <summary>True if the yield was good.</summary>
    private bool Tighten()
    {
        var before = Tightener.Looseness();
        _credit -= Tightener.Cost(_splits);
        Tightener.Tighten(_splits, Coverage.Unstable);
        _splits = Math.Max(4 * _splits, 4);
        return Tightener.Looseness() < (1 - GoodYield) * before;
    }

    private NeuronSearch Restart(double patience)
    {
        _searchLeft = _splits <= MostSplits && Tightener.Cost(_splits) is > 0 and var cost ? patience * cost : double.PositiveInfinity;
        return new NeuronSearch(context, Tightener.Bounds);
    }
}
