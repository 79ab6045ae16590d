using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static System.FormattableString;

namespace Specialized.Search;

/// <summary>
/// The branch and bound of every algorithm. Threads take subproblems in the given order; each is closed by a bounder or divided
/// by a brancher, and the sink hears of both. It heeds the clock and the memory budget before every batch.
/// </summary>
/// <param name="problem">The budget, and the most threads.</param>
/// <param name="order">Holds the open subproblems. Add the roots to it.</param>
/// <param name="createExplorer">Makes one thread's bounder and brancher.</param>
internal sealed class BranchAndBound<T>(Problem problem, IOrder<T> order, Func<(IBounder<T> Bounder, IBrancher<T> Brancher)> createExplorer)
    where T : Subproblem
{
    private static readonly TimeSpan ReportPeriod = TimeSpan.FromMilliseconds(100);

    private readonly object _gate = new();
    private readonly (IBounder<T> Bounder, IBrancher<T> Brancher)?[] _explorers = new (IBounder<T>, IBrancher<T>)?[problem.Options.Threads];
    private string? _openNoun;
    private int _busy;
    private long _turnEnd;
    private volatile bool _isStarved;
    private volatile bool _isStopped;
    private volatile bool _hasOpenLeaf;

    /// <summary>Where the proof goes; nowhere unless given.</summary>
    public IProofSink? Sink { get; init; }

    /// <summary>Ends the search early, as a counterexample does.</summary>
    public Func<bool> IsSettled { get; init; } = () => false;

    /// <summary>How many subproblems the bounder takes at once.</summary>
    public int BatchSize { get; init; } = 1;

    /// <summary>
    /// How many a thread explores, newest first, before it hands the rest back. That keeps it in its cache and off the
    /// lock.
    /// </summary>
    public int DiveLength { get; init; } = 1;

    /// <summary>What the subproblems are called, in the plural.</summary>
    public string Noun { get; init; } = "subproblems";

    public long BytesEach { get; init; } = 64;

    public long Explored { get; private set; }

    /// <summary>Nothing is left to explore, and the search was not cut short.</summary>
    public bool IsExhausted => !_isStopped && _busy == 0 && order.Count == 0;

    /// <summary>Every subproblem has been closed.</summary>
    public bool IsProven => IsExhausted && !_hasOpenLeaf;

    /// <summary>Read it between turns.</summary>
    public SearchProgress Progress
    {
        get
        {
            var worst = order.Open.Aggregate(0.0, (least, open) => Math.Min(least, open.Bound));
            return new SearchProgress(Explored, order.Count, double.IsFinite(worst) ? 0 - worst : double.NaN);
        }
    }

    /// <summary>How many roots' worth is still open. Read it between turns.</summary>
    public double OpenShare => order.Open.Sum(open => open.Share);

    /// <summary>Takes one turn: explores about so many subproblems, unless none is left or the search is settled first.</summary>
    /// <exception cref="UndecidedException">The open subproblems pass the memory budget.</exception>
    public void Advance(long count, int threads)
    {
        _turnEnd = Explored + Math.Min(count, long.MaxValue / 2);
        SearchThreads.Run(threads, thread => Work(thread, (int)Math.Min(DiveLength, count)));
    }

    /// <summary>Takes turns until nothing is left or the search is settled, and reports its progress between them.</summary>
    /// <exception cref="UndecidedException">A limit is reached.</exception>
    public void Run(int threads, long mostExplored = long.MaxValue)
    {
        // The first turns are short, and not worth waking another thread for.
        for (var turn = 1L; !IsExhausted && !_isStopped;)
        {
            if (Explored >= mostExplored)
            {
                throw new UndecidedException(Invariant($"it reached its limit of {mostExplored} {Noun}, with {order.Count} still open"));
            }

            var start = problem.Elapsed;
            Advance(Math.Min(turn, mostExplored - Explored), turn < 4 ? 1 : threads);
            turn *= problem.Elapsed - start < ReportPeriod ? 2 : 1;
            problem.Budget.Report(Progress);
        }
    }

    private void Work(int thread, int diveLength)
    {
        var held = new List<T>();
        try
        {
            while (Take(held))
            {
                HandBack(held, Dive(_explorers[thread] ??= createExplorer(), held, diveLength));
            }
        }
        catch
        {
            // Whatever this thread held is lost, so the search can never be proven.
            _isStopped = true;
            HandBack(held, explored: 0);
            throw;
        }
    }

    /// <summary>Leaves in the list what stays open, and returns how many it explored.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Dive((IBounder<T> Bounder, IBrancher<T> Brancher) explorer, List<T> held, int diveLength)
    {
        var batch = new T[BatchSize];
        var isClosed = new bool[BatchSize];
        var explored = 0;
        while (explored < diveLength && held.Count > 0 && !(explored > 0 && held.Count > 1 && _isStarved) && !_isStopped)
        {
            problem.ThrowIfStopped();
            var count = Math.Min(BatchSize, held.Count);
            held.CopyTo(held.Count - count, batch, 0, count);
            held.RemoveRange(held.Count - count, count);
            Array.Clear(isClosed);
            explorer.Bounder.Bound(batch.AsSpan(0, count), isClosed);
            Settle(explorer, batch.AsSpan(0, count), isClosed, held);
            explored += count;
            if (IsSettled())
            {
                _isStopped = true;
            }
        }

        return explored;
    }

    /// <summary>The closed go first, since branching may overwrite what the bounder knows of them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Settle((IBounder<T> Bounder, IBrancher<T> Brancher) explorer, ReadOnlySpan<T> batch, bool[] isClosed, List<T> held)
    {
        for (var lane = 0; lane < batch.Length; lane++)
        {
            (isClosed[lane] ? Sink : null)?.Close(batch[lane], new Reason(explorer.Bounder, lane));
        }

        for (var lane = 0; lane < batch.Length; lane++)
        {
            var before = held.Count;
            if (!isClosed[lane] && explorer.Brancher.TryBranch(lane, batch[lane], held))
            {
                var parts = CollectionsMarshal.AsSpan(held)[before..];
                var share = batch[lane].Share / parts.Length;
                foreach (var part in parts)
                {
                    part.Share = share;
                }

                Sink?.Split(batch[lane], (ReadOnlySpan<T>)parts, new Reason(explorer.Bounder, lane));
            }
            else if (!isClosed[lane])
            {
                _hasOpenLeaf = true;
            }
        }
    }

    private bool Take(List<T> held)
    {
        lock (_gate)
        {
            while (order.Count == 0 && _busy > 0 && !_isStopped)
            {
                _isStarved = true;
                Monitor.Wait(_gate);
            }

            problem.Budget.Reserve(order.Count * BytesEach, _openNoun ??= $"its open {Noun}");
            while (held.Count < BatchSize && !_isStopped && Explored < _turnEnd && order.TryTake(out var next))
            {
                held.Add(next);
            }

            _busy += held.Count > 0 ? 1 : 0;
            return held.Count > 0;
        }
    }

    private void HandBack(List<T> held, int explored)
    {
        lock (_gate)
        {
            held.ForEach(order.Add);
            held.Clear();
            Explored += explored;
            _busy = Math.Max(_busy - 1, 0);
            _isStarved = false;
            Monitor.PulseAll(_gate);
        }
    }
}
