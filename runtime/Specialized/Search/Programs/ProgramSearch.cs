namespace Specialized.Search;

/// <summary>
/// Branch and bound on rectifiers with a linear program for each subproblem, which learns from its conflicts. It is the search for
/// small networks whose difficulty is combinatorial: gradient ascent cannot find the one chain of constraints that refutes a subproblem.
/// </summary>
internal sealed class ProgramSearch : IRegionSearch, IDisposable
{
    // The most entries in a tableau, and the multiply-adds that a subproblem takes for each.
    private const double MostEntries = 1 << 20;
    private const double CostOfEntry = 40;

    private readonly SearchContext _context;
    private readonly NeuronBounds _bounds;
    private readonly IEnumerator<List<Inequality>> _waiting;
    private BranchAndBound<ProgramSubproblem>? _search;
    private volatile Counterexample? _found;
    private volatile bool _isStuck;
    private double _credit;

    private ProgramSearch(SearchContext context, NeuronBounds bounds)
    {
        _context = context;
        _bounds = bounds;
        _waiting = NormalForm.Conjunctions(context.Unsafe, context.Problem.Cancellation).GetEnumerator();
    }

    public SearchProgress Progress => (_search?.Progress ?? new SearchProgress(0, 1, 0)) with { Gap = double.NaN };

    /// <summary>Of the conjunction at hand.</summary>
    public double ProvenShare => 1 - _search?.OpenShare ?? 0;

    private JoinedStar Star => field ??= NewStar();

    /// <summary>Null where it does not apply, or its tableau would be too large. It hands a sink no evidence, so it takes none.</summary>
    public static ProgramSearch? For(SearchContext context, NeuronBounds bounds, int freeInputs)
    {
        var problem = context.Problem;
        var unstable = bounds.UnstableCount();
        var applies = context is { Sink: null, Region.Ball: null }
            && problem is { Arithmetic: Arithmetic.Real, Graph.IsPiecewiseLinear: true };
        return applies && freeInputs <= unstable && 2.0 * unstable * (freeInputs + unstable) < MostEntries
            ? new ProgramSearch(context, bounds)
            : null;
    }

    public Result? Advance(double effort, int threads)
    {
        try
        {
            var costEach = CostOfEntry * (2.0 * Star.Triangles.Count + 1) * Star.Pass.Symbols + 4000;
            for (_credit += effort; _credit > 0 && _found is null && !_isStuck;)
            {
                if (_search is not { IsProven: false } && !TryStartConjunction())
                {
                    return Result.Holds();
                }

                var before = _search!.Explored;
                _search.Advance((long)Math.Ceiling(_credit / costEach), threads);
                _credit -= costEach * (_search.Explored - before);
            }
        }
        catch (UndecidedException limit)
        {
            _isStuck = true;
            return Result.Unknown(limit.Message);
        }

        return _found is { } found ? Result.Violated(found) : _isStuck ? Result.Unknown(IRegionSearch.WithinRounding) : null;
    }

    public void Dispose() => _waiting.Dispose();

    private JoinedStar NewStar()
    {
        var pass = _context.Problem.NewSymbolicPass(hasConstantRadii: true);
        var star = new JoinedStar(pass, new InputSymbols(_context.Region.Box), isPolytope: true) { Known = _bounds };
        star.Propagate(conditions: []);
        return star;
    }

    private bool TryStartConjunction()
    {
        if (!_waiting.MoveNext())
        {
            return false;
        }

        var problem = _context.Problem;
        double[][] unsafeRows =
        [
            .. _waiting.Current.Select(_context.Region.ToConstraint)
                .Select(constraint => Star.Pass.LowerForm(SymbolicRow.Of(problem.Topology, problem.Rounding, constraint))),
        ];
        var domain = Star.Domain with { Rows = [.. Star.Domain.Rows, .. unsafeRows] };
        var objective = Objective(unsafeRows, domain);
        var conflicts = new Conflicts();
        _search = new BranchAndBound<ProgramSubproblem>(problem, new DepthFirst<ProgramSubproblem> { new(new Decision()) }, () =>
        {
            var bounder = new ProgramBounder(domain, [.. Star.Triangles], objective, conflicts, problem.Cancellation) { Reach = Replay };
            return (bounder, bounder);
        })
        {
            IsSettled = () => _found is not null || _isStuck,
            DiveLength = 64,
        };
        return true;
    }

    /// <summary>Leads deep into the unsafe set. A little noise breaks the ties on which the simplex method would stall.</summary>
    private double[] Objective(double[][] unsafeRows, Polyhedron domain)
    {
        var random = new Random(_context.Problem.Options.Seed);
        double[] objective = [.. Enumerable.Range(0, domain.Dimension + 1).Select(_ => 1e-4 * random.NextDouble() / domain.Dimension)];
        foreach (var row in unsafeRows)
        {
            ShortVectors.AddScaled<double>(objective, row, 1 / (Forms.Magnitude(row, domain.Box) + RoundOff.Floor));
        }

        return objective;
    }

    private void Replay(double[] point)
    {
        if (_context.Problem.Replay(_context.Region, Star.Inputs.InputAt(point)) is { } found)
        {
            _found = found;
        }

        _isStuck = true;
    }
}
