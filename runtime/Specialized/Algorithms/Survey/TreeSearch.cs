using System.Runtime.ExceptionServices;

namespace Specialized.Algorithms;

/// <summary>Settles one node of a search, or adds its children to the list.</summary>
internal delegate void Expander<TNode>(TNode node, List<TNode> children);

/// <summary>Explores a tree on several threads. Each keeps its own nodes, and hands its oldest to any thread that has none.</summary>
/// <param name="problem">The clock and the thread count.</param>
/// <param name="findings">Ends the search once settled.</param>
/// <param name="createExpander">Makes one thread's work space.</param>
internal sealed class TreeSearch<TNode>(Problem problem, Findings findings, Func<Expander<TNode>> createExpander)
{
    /// <summary>The bytes that open nodes may fill, and also the bytes that all threads' work spaces may.</summary>
    public const long MostBytes = 1L << 29;

    private const int NodesBetweenCounts = 16;

    private readonly Stack<TNode> _shared = new();
    private readonly List<Thread> _helpers = [];
    private volatile ExceptionDispatchInfo? _failure;
    private volatile int _idle;
    private int _threads = 1;
    private long _explored;
    private long _open = 1;
    private TimeSpan _nextReport;

    /// <summary>What the nodes are called, in the plural.</summary>
    public required string Noun { get; init; }

    public required long MostNodes { get; init; }

    public SearchOrder Order { get; init; }

    public long NodeBytes { get; init; } = 64;

    public long WorkSpaceBytes { get; init; } = 1;

    private bool IsOver => _failure is not null || findings.IsSettled;

    /// <exception cref="UndecidedException">A limit is reached.</exception>
    public void Run(TNode root)
    {
        _shared.Push(root);
        _nextReport = problem.Elapsed + TimeSpan.FromMilliseconds(2);
        Work(isFirst: true);
        _helpers.ForEach(helper => helper.Join());
        problem.Budget.Report(new SearchProgress(_explored, _open, double.NaN));
        _failure?.Throw();
    }

    private void Work(bool isFirst)
    {
        try
        {
            var (expand, own) = (createExpander(), new LinkedList<TNode>());
            while (Refill(own))
            {
                Drain(expand, own, isFirst);
            }
        }
        catch (Exception exception)
        {
            _failure ??= ExceptionDispatchInfo.Capture(exception);
        }

        lock (_shared)
        {
            Monitor.PulseAll(_shared);
        }
    }

    private void Drain(Expander<TNode> expand, LinkedList<TNode> own, bool isFirst)
    {
        var (children, explored, opened) = (new List<TNode>(), 0, 0);
        while (!IsOver && (Order == SearchOrder.DepthFirst ? own.Last : own.First) is { } next)
        {
            problem.ThrowIfStopped();
            CheckLimits(Volatile.Read(ref _explored) + explored, Volatile.Read(ref _open) + opened);
            own.Remove(next);
            children.Clear();
            expand(next.Value, children);
            foreach (var child in children)
            {
                own.AddLast(child);
            }

            (explored, opened) = (explored + 1, opened + children.Count - 1);
            var isDue = isFirst && problem.Elapsed > _nextReport;
            if (explored == NodesBetweenCounts || own.Count == 0 || isDue)
            {
                var progress = new SearchProgress(Interlocked.Add(ref _explored, explored), Interlocked.Add(ref _open, opened), double.NaN);
                (explored, opened) = (0, 0);
                if (isDue && own.Count > 0)
                {
                    _nextReport = problem.Elapsed + TimeSpan.FromMilliseconds(250);
                    problem.Budget.Report(progress);
                    StartHelpers();
                }
            }

            if (_idle > 0 && own.Count > 1)
            {
                Share(own);
            }
        }
    }

    private void CheckLimits(long explored, long open)
    {
        if (explored >= MostNodes)
        {
            throw new UndecidedException(FormattableString.Invariant($"it reached its limit of {MostNodes} {Noun}, with {open} still open"));
        }

        if (open * NodeBytes > MostBytes)
        {
            throw new UndecidedException(FormattableString.Invariant($"its {open} open {Noun} reached the limit of {MostBytes >> 20} MiB"));
        }
    }

    /// <summary>Threads start only once the search has outlasted the cost of starting them.</summary>
    private void StartHelpers()
    {
        lock (_shared)
        {
            for (; _threads < Math.Min(problem.Options.Threads, MostBytes / WorkSpaceBytes); _threads++)
            {
                var helper = new Thread(() => Work(isFirst: false)) { IsBackground = true };
                helper.Start();
                _helpers.Add(helper);
            }
        }
    }

    private void Share(LinkedList<TNode> own)
    {
        lock (_shared)
        {
            if (_shared.Count < _idle)
            {
                _shared.Push(own.First!.Value);
                own.RemoveFirst();
                Monitor.Pulse(_shared);
            }
        }
    }

    /// <summary>Waits for a node; false once every thread is waiting, or the search is over.</summary>
    private bool Refill(LinkedList<TNode> own)
    {
        lock (_shared)
        {
            _idle++;
            while (_shared.Count == 0 && _idle < _threads && !IsOver)
            {
                Monitor.Wait(_shared);
            }

            if (_shared.Count == 0 || IsOver)
            {
                return false;
            }

            _idle--;
            own.AddLast(_shared.Pop());
            return true;
        }
    }
}
