namespace Specialized.OrTools;

/// <summary>The claim that a variable has a value.</summary>
internal readonly record struct Literal(int Variable, bool Value)
{
    /// <summary>Its place in a table with two entries for each variable.</summary>
    public int Index => 2 * Variable + (Value ? 1 : 0);

    public static Literal operator !(Literal literal) => literal with { Value = !literal.Value };
}

/// <summary>
/// Conflict-driven clause learning, with two watched literals, first-UIP clauses, back-jumping, activity-ordered
/// decisions and saved phases. Clauses may be added between solves, and what it has learned is kept: Planet solves
/// thousands of times, one clause apart.
/// </summary>
internal sealed class SatSolver(int count)
{
    private const double ActivityGrowth = 1.05;

    private readonly List<Literal[]>[] _watchers = [.. Enumerable.Range(0, 2 * count).Select(_ => new List<Literal[]>())];
    private readonly bool?[] _values = new bool?[count];
    private readonly bool[] _phases = new bool[count];
    private readonly int[] _levels = new int[count];
    private readonly Literal[]?[] _reasons = new Literal[count][];
    private readonly double[] _activities = new double[count];
    private readonly List<Literal> _trail = [];
    private int _level;
    private int _propagated;
    private double _bump = 1;
    private bool _isRefuted;

    /// <summary>Sets the value that each variable is tried with first.</summary>
    public void Prefer(bool[] phases) => phases.CopyTo(_phases, 0);

    /// <summary>Requires at least one of the literals.</summary>
    public void Add(IEnumerable<Literal> literals)
    {
        Literal[] clause = [.. literals.Distinct().Where(literal => Truth(literal) != false)];
        if (clause.Length == 0)
        {
            _isRefuted = true;
        }
        else if (Array.TrueForAll(clause, literal => Truth(literal) is null))
        {
            Watch(clause);
            if (clause is [var only])
            {
                Assign(only, clause);
            }
        }
    }

    /// <summary>An assignment that meets every clause, or null if there is none.</summary>
    public bool[]? Solve(Action checkpoint)
    {
        while (!_isRefuted)
        {
            if (Propagate() is { } conflict)
            {
                checkpoint();
                _isRefuted = _level == 0;
                if (!_isRefuted)
                {
                    Learn(conflict);
                }
            }
            else if (_trail.Count < count)
            {
                var variable = Enumerable.Range(0, count).Where(variable => _values[variable] is null)
                    .MaxBy(variable => _activities[variable]);
                _level++;
                Assign(new Literal(variable, _phases[variable]), reason: null);
            }
            else
            {
                var model = Array.ConvertAll(_values, value => value == true);
                Backtrack(0);
                return model;
            }
        }

        return null;
    }

    private bool? Truth(Literal literal) => _values[literal.Variable] is { } value ? value == literal.Value : null;

    private void Assign(Literal literal, Literal[]? reason)
    {
        (_values[literal.Variable], _levels[literal.Variable], _reasons[literal.Variable]) = (literal.Value, _level, reason);
        _trail.Add(literal);
    }

    private void Watch(Literal[] clause)
    {
        if (clause is [var first, var second, ..])
        {
            _watchers[first.Index].Add(clause);
            _watchers[second.Index].Add(clause);
        }

        Array.ForEach(clause, literal => _activities[literal.Variable] += _bump);
        _bump *= ActivityGrowth;
        if (_bump > 1e100)
        {
            System.Numerics.Tensors.TensorPrimitives.Divide(_activities, _bump, _activities);
            _bump = 1;
        }
    }

    /// <summary>Draws every forced conclusion, and returns a clause that fails, if one does.</summary>
    private Literal[]? Propagate()
    {
        while (_propagated < _trail.Count)
        {
            var failed = !_trail[_propagated++];
            var watchers = _watchers[failed.Index];
            for (var place = watchers.Count - 1; place >= 0; place--)
            {
                var clause = watchers[place];
                (clause[0], clause[1]) = (clause[0] == failed ? clause[1] : clause[0], failed);
                if (Truth(clause[0]) == true)
                {
                    continue;
                }

                if (Array.FindIndex(clause, 2, literal => Truth(literal) != false) is >= 0 and var other)
                {
                    (clause[1], clause[other]) = (clause[other], failed);
                    _watchers[clause[1].Index].Add(clause);
                    watchers[place] = watchers[^1];
                    watchers.RemoveAt(watchers.Count - 1);
                }
                else if (Truth(clause[0]) == false)
                {
                    return clause;
                }
                else
                {
                    Assign(clause[0], clause);
                }
            }
        }

        return null;
    }

    /// <summary>
    /// Resolves a conflict back to one literal of the present level, and jumps to the level at which the new clause
    /// forces it.
    /// </summary>
    private void Learn(Literal[] conflict)
    {
        var seen = new HashSet<int>();
        var earlier = new List<Literal>();
        var open = 0;
        var place = _trail.Count;
        do
        {
            foreach (var literal in conflict.Where(literal => _levels[literal.Variable] > 0 && seen.Add(literal.Variable)))
            {
                if (_levels[literal.Variable] == _level)
                {
                    open++;
                }
                else
                {
                    earlier.Add(literal);
                }
            }

            place = _trail.FindLastIndex(place - 1, literal => seen.Contains(literal.Variable));
            conflict = _reasons[_trail[place].Variable] ?? [];
        }
        while (--open > 0);

        Literal[] learned = [!_trail[place], .. earlier.OrderByDescending(literal => _levels[literal.Variable])];
        Backtrack(learned.Length > 1 ? _levels[learned[1].Variable] : 0);
        Watch(learned);
        Assign(learned[0], learned);
    }

    private void Backtrack(int level)
    {
        while (_trail.Count > 0 && _trail[^1] is var (variable, value) && _levels[variable] > level)
        {
            (_values[variable], _phases[variable]) = (null, value);
            _trail.RemoveAt(_trail.Count - 1);
        }

        _level = level;
        _propagated = Math.Min(_propagated, _trail.Count);
    }
}
