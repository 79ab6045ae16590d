namespace Specialized.Search;

/// <summary>Branch and bound on neurons, with their bounds fixed: the search for networks with many inputs.</summary>
internal sealed class NeuronSearch : IRegionSearch, IDisposable
{
    // The normal form of a goal can be too large to hold, so its conjunctions join the search this many at a time.
    private const int ConjunctionsAtOnce = 256;

    private static readonly Schedule FromScratch = new(Steps: 60, FirstRate: 0.5f, LastRate: 0.01f, StopsAtZero: true);
    private static readonly Schedule FromParent = new(Steps: 8, FirstRate: 0.2f, LastRate: 0.04f, StopsAtZero: true);

    private readonly SearchContext _context;
    private readonly BestFirst<NeuronSubproblem> _open;
    private readonly BranchAndBound<NeuronSubproblem> _search;
    private readonly IEnumerator<List<Inequality>[]> _waiting;
    private volatile Counterexample? _found;
    private int _roots;

    public NeuronSearch(SearchContext context, NeuronBounds bounds)
    {
        var problem = context.Problem;
        var status = new NetworkStatus(bounds, problem.Topology.Last);

        // A hull's faces are not among the evidence that a sink can be given.
        status = context.Sink is null ? status.WithHull(problem.Cancellation) : status;
        CostEach = (FromParent.Steps + DualBounder.OtherSteps)
            * (problem.Topology.Cost + 16.0 * problem.Topology.NeuronCount + (status.Hull?.Cost ?? 0) + 4000);

        // Siblings share their slopes, of which a neuron has one or two.
        var bytesEach = 4L * status.Layers.Sum(layer => layer.Unstable.Length) + 4L * (status.Hull?.ParameterCount ?? 0) + 1000;
        _context = context;
        _open = new BestFirst<NeuronSubproblem>(problem.Budget, bytesEach);
        _waiting = NormalForm.Conjunctions(context.Unsafe, problem.Cancellation).Chunk(ConjunctionsAtOnce).GetEnumerator();
        _search = new BranchAndBound<NeuronSubproblem>(problem, _open, () =>
        {
            var dual = new DualBounder(status, problem.Cancellation);
            var brancher = new NeuronBrancher(dual.Ascent);
            return (new Bounder(this, dual, brancher), brancher);
        })
        {
            Sink = context.Sink,
            IsSettled = () => _found is not null,
            BatchSize = DualAscent.Count,
            BytesEach = bytesEach,
        };
    }

    public SearchProgress Progress => _search.Progress;

    public double ProvenShare => 1 - _search.OpenShare / _roots;

    /// <summary>The multiply-adds that one subproblem takes.</summary>
    public double CostEach { get; }

    public Result? Advance(double effort, int threads)
    {
        for (var last = _search.Explored + (long)Math.Ceiling(effort / CostEach); _search.Explored < last && _found is null;)
        {
            if (_search.IsExhausted && !TryAddConjunctions())
            {
                return _search.IsProven ? Result.Holds() : Result.Unknown(IRegionSearch.WithinRounding);
            }

            _search.Advance(last - _search.Explored, threads);
        }

        return _found is { } found ? Result.Violated(found) : null;
    }

    public void Dispose() => _waiting.Dispose();

    private bool TryAddConjunctions()
    {
        if (!_waiting.MoveNext())
        {
            return false;
        }

        _roots += _waiting.Current.Length;
        foreach (var conjunction in _waiting.Current)
        {
            _open.Add(new NeuronSubproblem(new DualProblem(new MaximumObjective([.. conjunction.Select(_context.Region.ToConstraint)]))));
        }

        return true;
    }

    /// <summary>Dual ascent, and a linear program where that stalls or nothing is left to split.</summary>
    private sealed class Bounder(NeuronSearch search, DualBounder dual, NeuronBrancher brancher) : IBounder<NeuronSubproblem>
    {
        private readonly LinearEvidence?[] _byProgram = new LinearEvidence[DualAscent.Count];

        private Problem Problem => search._context.Problem;

        public void Bound(ReadOnlySpan<NeuronSubproblem> batch, Span<bool> isClosed)
        {
            var proven = dual.Solve(batch, batch[0].Dual.Splits is null ? FromScratch : FromParent);
            if (!(proven[0] > 0))
            {
                search._context.Seeds.Add(dual.Ascent.Corner(0));
            }

            for (var lane = 0; lane < batch.Length; lane++)
            {
                _byProgram[lane] = proven[lane] > 0 ? null : SolveProgram(lane, batch[lane].Dual);
                isClosed[lane] = proven[lane] > 0 || _byProgram[lane] is not null;

                // An estimate, which only orders the search.
                batch[lane].Bound = Math.Min(double.MaxNumber(dual.Ascent.Best(lane), batch[lane].Bound), 0);
            }
        }

        public Evidence? Explain(int lane) => _byProgram[lane] ?? dual.Explain(lane);

        private LinearEvidence? SolveProgram(int lane, DualProblem subproblem)
        {
            // With far more splits than inputs the worst input lies inside the box, at a kink where gradient steps can stall.
            var hasStalled = subproblem.Pace < 1 && subproblem.Splits?.Depth > 2 * Problem.Topology.InputCount;
            if (!hasStalled && brancher.CanBranch(lane))
            {
                return null;
            }

            var (refutation, deepest) = LeafSolver.Solve(dual.Ascent.Status.Bounds, subproblem, Problem.Cancellation);
            if (refutation is null && !brancher.CanBranch(lane) && Problem.Replay(search._context.Region, deepest) is { } found)
            {
                search._found = found;
            }

            return refutation;
        }
    }
}
