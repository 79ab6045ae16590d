namespace Specialized.Passes;

// What pays only on a large network: two bounds from one row, and threads that share a layer's rows.
internal sealed partial class BoundPropagator
{
    private const long LargeCost = 1_000_000;

    // Threads share a layer's rows from about so many multiply-adds on, and take this many at a time.
    private const double WorthSharing = 2e8;
    private const int RowsAtOnce = 4 * BackSubstitution.Rows;

    private readonly List<BackSubstitution> _helpers = [];

    /// <summary>Threads that may share the rows of a large layer.</summary>
    public IWorkers? Workers { get; set; }

    private int[] Spare => field ??= new int[_topology.Widest + 1];

    /// <summary>
    /// Gets both bounds of each listed sum from its one row. If that settles nearly all that intervals left open, and those were
    /// many, the active neurons follow: intervals then settle most of the next layers, which saves more rows than it takes.
    /// </summary>
    private void BoundWithOpposites(int layer, int count)
    {
        var active = Spare;
        var activeCount = 0;
        foreach (var sum in _topology.AllSums(layer))
        {
            active[activeCount] = 2 * sum;
            activeCount += Bounds.Sum(layer, sum).Lower >= 0 ? 1 : 0;
        }

        BoundRows(layer, count, keepsBest: true, boundsAbove: true);
        var open = active.AsSpan(activeCount);
        var openCount = 0;
        foreach (var row in _rows.AsSpan(0, count))
        {
            open[openCount] = row ^ 1;
            openCount += Bounds.IsUnstable(layer, row >> 1) ? 1 : 0;
        }

        open[..openCount].Sort();
        open[..openCount].CopyTo(_rows);
        BoundRows(layer, openCount, keepsBest: true);
        if (8 * count > _topology.SumCount(layer) && 20 * openCount < count)
        {
            active.AsSpan(0, activeCount).CopyTo(_rows);
            BoundRows(layer, KeepNeeded(layer, activeCount), keepsBest: true, boundsAbove: true);
        }
    }

    private void KeepOpposites(BackSubstitution substitution, int layer, ReadOnlySpan<int> rows)
    {
        for (var lane = 0; lane < rows.Length; lane++)
        {
            var sign = 1.0 - 2 * (rows[lane] & 1);
            var bound = substitution.UpperBound(lane, layer, rows[lane] >> 1);
            ref var limit = ref _limits[~rows[lane] & 1][_topology.Offsets[layer] + (rows[lane] >> 1)];
            limit = bound < sign * limit ? sign * bound : limit;
        }
    }

    /// <summary>Keeps both rows of every eighth listed sum, and returns the length of the list.</summary>
    private int KeepSample(int count)
    {
        var kept = 0;
        for (var first = 0; first < count; first += 16, kept += 2)
        {
            (_rows[kept], _rows[kept + 1]) = (_rows[first], _rows[first + 1]);
        }

        return kept;
    }

    /// <summary>No row reads its own layer's bounds, and each writes one number, so threads can share them in any order.</summary>
    private void ShareRows(IWorkers workers, int layer, int count, bool keepsBest)
    {
        while (_helpers.Count < workers.Count - 1)
        {
            _helpers.Add(new BackSubstitution(Relaxed));
        }

        foreach (var helper in _helpers)
        {
            helper.UsesEveryBox = Substitution.UsesEveryBox;
            helper.BoundsAbove = Substitution.BoundsAbove;
        }

        workers.ForEach((count + RowsAtOnce - 1) / RowsAtOnce, (thread, part) =>
        {
            var rows = _rows.AsSpan((part * RowsAtOnce)..Math.Min((part + 1) * RowsAtOnce, count));
            BoundRows(thread == 0 ? Substitution : _helpers[thread - 1], layer, rows, keepsBest, influence: null);
        });
    }
}
