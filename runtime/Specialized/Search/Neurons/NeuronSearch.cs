namespace Specialized.Search;

/// <summary>Branch and bound on neurons, with their bounds fixed: the search for networks with many inputs.</summary>
internal sealed class NeuronSearch : ISearch, IDisposable
{
    // The normal form of a goal can be too large to hold, so its conjunctions join the search this many at a time.
    private const int ConjunctionsAtOnce = 256;

    private static readonly Schedule FromScratch = new(Steps: 60, FirstRate: 0.5f, LastRate: 0.01f, StopsAtZero: true);
    private static readonly Schedule FromParent = new(Steps: 8, FirstRate: 0.2f, LastRate: 0.04f, StopsAtZero: true);

    private readonly Problem _problem;
    private readonly Region _region;
    private readonly Suspects _suspects;
    private readonly SplitSpace _space;
    private readonly Frontier _frontier;
    private readonly LaneSolver?[] _solvers;
    private readonly IEnumerator<List<Inequality>[]> _waiting;
    private Counterexample? _found;
    private volatile bool _hasDroppedLeaf;

    public NeuronSearch(Problem problem, Region region, Formula goal, NeuronBounds bounds, Suspects suspects)
    {
        (_problem, _region, _suspects) = (problem, region, suspects);
        _space = new SplitSpace(bounds, problem.Topology.Last);
        _frontier = new Frontier(4L * _space.ParameterCount + 1000);
        _solvers = new LaneSolver[problem.Options.Threads];
        _waiting = NormalForm.Conjunctions(goal, problem.Cancellation).Chunk(ConjunctionsAtOnce).GetEnumerator();
    }

    public SearchProgress Progress => _frontier.Progress;

    /// <summary>The multiply-adds that one subproblem takes.</summary>
    public double CostEach => (FromParent.Steps + LaneSolver.OtherSteps) * (_problem.Topology.Cost + 16.0 * _problem.Topology.NeuronCount + 4000);

    public Result? Advance(double effort, int threads)
    {
        for (var last = _frontier.Explored + (long)Math.Ceiling(effort / CostEach); _frontier.Explored < last;)
        {
            if (_frontier.IsExhausted && !AddConjunctions())
            {
                return _hasDroppedLeaf ? Result.Unknown(Reasons.WithinRounding) : Result.Holds();
            }

            _frontier.Work(threads, last - _frontier.Explored, DualAscent.Count, Explore);
            if (_found is not null)
            {
                return Result.Violated(_found);
            }
        }

        return null;
    }

    public void Dispose() => _waiting.Dispose();

    private bool AddConjunctions()
    {
        if (!_waiting.MoveNext())
        {
            return false;
        }

        foreach (var conjunction in _waiting.Current)
        {
            _frontier.Add(new Subproblem(new ConjunctionObjective(_space.Top, [.. conjunction.Select(_region.ToConstraint)])));
        }

        return true;
    }

    /// <summary>With far more splits than inputs the worst input lies inside the box, at a kink where gradient steps can stall. A linear program does not.</summary>
    private bool HasStalled(Subproblem subproblem) => subproblem.Pace < 1 && subproblem.Splits?.Position > 2 * _problem.Topology.InputCount;

    private int Explore(int member, List<Branch> open)
    {
        var solver = _solvers[member] ??= new LaneSolver(_problem, _space);
        var batch = open.Cast<Subproblem>().ToArray();
        open.Clear();
        solver.Solve(batch, batch[0].Splits is null ? FromScratch : FromParent, certifiesAll: false);
        if (!(solver.Proven(0) > 0))
        {
            _suspects.Add(solver.Ascent.Corner(0));
        }

        for (var lane = 0; lane < batch.Length; lane++)
        {
            if (solver.Proven(lane) > 0 || (HasStalled(batch[lane]) && LeafSolver.Solve(_problem, _space, batch[lane]) is null))
            {
                continue;
            }

            if (solver.Divide(lane) is var (below, above))
            {
                open.AddRange([below, above]);
            }
            else if (LeafSolver.Solve(_problem, _space, batch[lane]) is { } suspect)
            {
                _hasDroppedLeaf = true;
                if (_problem.Replay(_region, suspect) is { } found)
                {
                    _found = found;
                    _frontier.Abandon();
                }
            }
        }

        return batch.Length;
    }
}
