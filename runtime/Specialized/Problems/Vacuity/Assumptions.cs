namespace Specialized.Problems;

/// <summary>
/// A conjunction of inequalities over inputs and outputs, which grows and shrinks like a stack and finds its own
/// clashes.
/// </summary>
internal sealed class Assumptions(Specification specification, Arithmetic arithmetic, CancellationToken cancellation)
{
    // Each of these has two slots for a variable: one for what holds it from below, and one for what holds it from above.
    private readonly Bound?[] _tightest =
        new Bound?[2 * (specification.InputCount + specification.OutputCount + specification.Products.Length)];

    private int[]? _rowCounts;

    private readonly List<Inequality> _rows = [];

    // In about the time of one operation on fractions. A row adds its own length, so that it is always looked at once.
    private long _workLeft = 200_000;

    /// <summary>The last bound that was added and is still in force.</summary>
    private Bound? _latest;

    /// <summary>Runs <paramref name="refute"/> with the inequalities among the conjuncts assumed, unless they clash already.</summary>
    public Clash? With(Formula[] conjuncts, Func<Clash?> refute)
    {
        cancellation.ThrowIfCancellationRequested();
        var latest = _latest;
        var rowCount = _rows.Count;
        var clash = Add(conjuncts) ?? (_rows.Count > rowCount || _latest != latest ? AmongRows() : null) ?? refute();
        for (; _latest != latest; _latest = _latest.Earlier)
        {
            _tightest[_latest!.Slot] = _latest.Replaced;
        }

        _rows.RemoveRange(rowCount, _rows.Count - rowCount);
        return clash;
    }

    private Clash? Add(Formula[] conjuncts)
    {
        foreach (var conjunct in conjuncts)
        {
            cancellation.ThrowIfCancellationRequested();
            if (conjunct is Inequality { Summands.Length: > 1 } row)
            {
                _rows.Add(row);
                _workLeft += 4 * row.Summands.Length;
            }
            else if (conjunct is Inequality bound && Tighten(bound) is { } clash)
            {
                return clash;
            }
        }

        return null;
    }

    private Clash? Tighten(Inequality inequality)
    {
        var slot = SlotOf(inequality.Summands[0]);
        var limit = Limit.Of(inequality);
        if (_tightest[slot] is { } known && !limit.IsTighterThan(known.Limit))
        {
            return null;
        }

        _tightest[slot] = _latest = new Bound(inequality, limit, slot, _tightest[slot], _latest);
        return _tightest[slot ^ 1] is not { } opposite ? null
            : limit.Excludes(opposite.Limit) ? new Clash([opposite.Inequality, inequality])
            : arithmetic == Arithmetic.Float32 && limit.LeavesNoFloat32(opposite.Limit)
                ? new Clash([opposite.Inequality, inequality], NeedsFloat32: true)
            : null;
    }

    private Clash? AmongRows()
    {
        if (_rows.Count == 0 || _workLeft <= 0 || HeldRows() is not { Count: > 0 } rows)
        {
            return null;
        }

        foreach (var row in rows)
        {
            if (AgainstBounds(row) is { } clash)
            {
                return clash;
            }
        }

        if (rows.Count == 1)
        {
            return null;
        }

        // Bounds make the program of a long row too large, and rows that clash with each other need none.
        var bounds = rows.SelectMany(row => row.Summands).Select(term => Opposing(term)?.Inequality).OfType<Inequality>().Distinct();
        Inequality[] system = [.. rows, .. bounds];
        return LinearClash.Find(LinearClash.Fits(system) ? system : [.. rows], Spend);
    }

    /// <summary>The rows, less those that can be met by moving a variable that nothing holds back. That is usually all of them.</summary>
    private List<Inequality> HeldRows()
    {
        var counts = _rowCounts ??= new int[_tightest.Length];
        void Count(Inequality row, int change)
        {
            _workLeft -= row.Summands.Length;
            foreach (var term in row.Summands)
            {
                counts[SlotOf(term)] += change;
            }
        }

        bool TryRelease(Inequality row)
        {
            _workLeft--;
            var isFree = Array.Exists(row.Summands, term => counts[SlotOf(term) ^ 1] == 0 && Opposing(term) is null);
            if (isFree)
            {
                Count(row, -1);
            }

            return isFree;
        }

        var rows = new List<Inequality>(_rows);
        rows.ForEach(row => Count(row, 1));
        for (var released = 1; released > 0 && _workLeft > 0;)
        {
            released = rows.RemoveAll(TryRelease);
        }

        rows.ForEach(row => Count(row, -1));
        return rows;
    }

    /// <summary>The clash of a row that is false even at the corner of the bounds that most favours it.</summary>
    private Clash? AgainstBounds(Inequality row)
    {
        if (!Spend(row.Summands.Length) || Array.Exists(row.Summands, term => Opposing(term) is null))
        {
            return null;
        }

        // The least of a·v is −|a|·limit, for the limit on −sign(a)·v.
        var bounds = Array.ConvertAll(row.Summands, term => Opposing(term)!);
        Rational Least(int index) => row.Summands[index].Coefficient * -row.Summands[index].Coefficient.Sign * bounds[index].Limit.Value;
        var sign = Rational.SignOfSum(bounds.Length + 1, index => index == bounds.Length ? row.Constant : Least(index));
        var isStrict = row.IsStrict || Array.Exists(bounds, bound => bound.Limit.IsStrict);
        return sign > 0 || (sign == 0 && isStrict) ? new Clash([row, .. bounds.Select(bound => bound.Inequality)]) : null;
    }

    private bool Spend(long work)
    {
        cancellation.ThrowIfCancellationRequested();
        return (_workLeft -= work) > 0;
    }

    /// <summary>The bound that keeps a term from falling.</summary>
    private Bound? Opposing(Summand term) => _tightest[SlotOf(term) ^ 1];

    private int SlotOf(Summand term) =>
        2 * (term.Variable.Index + (term.Variable.IsOutput ? specification.InputCount : 0)) + (term.Coefficient.Sign > 0 ? 1 : 0);

    private sealed class Bound(Inequality inequality, Limit limit, int slot, Bound? replaced, Bound? earlier)
    {
        public Inequality Inequality { get; } = inequality;

        public Limit Limit { get; } = limit;

        public int Slot { get; } = slot;

        /// <summary>What the slot held before.</summary>
        public Bound? Replaced { get; } = replaced;

        /// <summary>The bound that was added before this one, in any slot.</summary>
        public Bound? Earlier { get; } = earlier;
    }
}
