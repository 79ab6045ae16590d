using System.Runtime.CompilerServices;

namespace Specialized.Search;

/// <summary>The inputs on one side of each of some rectifiers.</summary>
internal sealed record ProgramSubproblem(Decision Decision) : Subproblem;

/// <summary>
/// Closes a subproblem whose triangle relaxation is empty, and learns why. One thread's work space, whose simplex keeps its basis from
/// one subproblem to the next.
/// </summary>
internal sealed class ProgramBounder : IBounder<ProgramSubproblem>, IBrancher<ProgramSubproblem>
{
    // Shortening a conflict takes a program for each literal, so where it drops few, this many are kept as they come.
    private const int PassedAfterPoorYield = 30;

    private readonly JoinedStar.Triangle[] _triangles;
    private readonly double[][] _unsplit;
    private readonly double[] _objective;
    private readonly Conflicts _conflicts;
    private readonly DualSimplex _simplex;
    private readonly KinkRule _rule;

    // By literal.
    private readonly bool[] _holds;
    private int _next;
    private int _conflictsToPass;

    /// <param name="domain">The polytope, cut to the unsafe set.</param>
    /// <param name="triangles">Its rectifiers.</param>
    /// <param name="objective">Steers the point.</param>
    /// <param name="conflicts">What all threads have learnt of this domain.</param>
    /// <param name="cancellation">Stops it.</param>
    public ProgramBounder(
        Polyhedron domain, JoinedStar.Triangle[] triangles, double[] objective, Conflicts conflicts, CancellationToken cancellation)
    {
        _triangles = triangles;
        _unsplit = domain.Rows;
        _objective = objective;
        _conflicts = conflicts;
        _holds = new bool[2 * triangles.Length];
        _rule = new KinkRule(triangles, domain.Dimension);

        // The rows' allowances for rounding make slivers, which a finer tolerance would have it wander in.
        _simplex = new DualSimplex(cancellation) { Feasibility = 1e-8, LeastPivot = 1e-7 };
        _simplex.Load(domain with { Rows = [.. domain.Rows] });
    }

    /// <summary>Hears of a point that lies on the graph of every rectifier.</summary>
    public required Action<double[]> Reach { get; init; }

    public void Bound(ReadOnlySpan<ProgramSubproblem> batch, Span<bool> isClosed)
    {
        var decision = batch[0].Decision;
        if (isClosed[0] = decision.Path().Any(each => each.Conflict is not null))
        {
            return;
        }

        Array.Clear(_holds);
        foreach (var each in decision.Path())
        {
            _holds[each.Literal] = true;
        }

        var (conflict, missing) = _conflicts.Match(_holds);
        if (conflict is not null && missing >= 0)
        {
            _next = missing;
        }
        else if (conflict is null && !IsEmpty())
        {
            _next = _rule.Choose(_simplex.Point, _holds);
        }
        else
        {
            _conflicts.Learn(decision, conflict ?? Conflict(decision));
            isClosed[0] = true;
        }
    }

    public bool TryBranch(int lane, ProgramSubproblem subproblem, List<ProgramSubproblem> parts)
    {
        if (_next < 0)
        {
            Reach(_simplex.Point.ToArray());
            return false;
        }

        var sooner = subproblem.Decision.Then(_next);
        parts.AddRange(new ProgramSubproblem(sooner.Opposite!), new ProgramSubproblem(sooner));
        return true;
    }

    /// <summary>The polytope, cut by the literals that hold, is proven empty.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool IsEmpty()
    {
        for (var neuron = 0; neuron < _triangles.Length; neuron++)
        {
            var (index, inactive, active, _) = _triangles[neuron];
            var row = _holds[2 * neuron] ? inactive : _holds[2 * neuron + 1] ? active : _unsplit[index];
            if (_simplex.Domain.Rows[index] != row)
            {
                _simplex.Replace(index, row);
            }
        }

        return _simplex.IsEmpty(_objective);
    }

    /// <summary>
    /// Shortens a refuted subproblem's literals to a conflict. The first proof tends to use them all, so it asks for another
    /// without each, from the latest back.
    /// </summary>
    private int[] Conflict(Decision decision)
    {
        int[] literals = [.. decision.Path().Select(each => each.Literal)];
        DropUnused(literals);
        if (_conflictsToPass-- > 0)
        {
            return Array.FindAll(literals, literal => _holds[literal]);
        }

        foreach (var literal in literals.Skip(1).Where(literal => _holds[literal]))
        {
            _holds[literal] = false;
            if (IsEmpty())
            {
                DropUnused(literals);
            }
            else
            {
                _holds[literal] = true;
            }
        }

        var conflict = Array.FindAll(literals, literal => _holds[literal]);
        _conflictsToPass = 4 * conflict.Length > 3 * literals.Length ? PassedAfterPoorYield : 0;
        return conflict;
    }

    /// <summary>Every other row that the last proof used holds on the whole region.</summary>
    private void DropUnused(int[] literals) =>
        Array.ForEach(literals, literal => _holds[literal] &= _simplex.Multipliers[_triangles[literal / 2].ChordRow] > 0);
}
