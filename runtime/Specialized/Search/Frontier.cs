namespace Specialized.Search;

/// <summary>A subproblem of a branch-and-bound search.</summary>
internal abstract class Branch
{
    /// <summary>The best lower bound known for its margin; a positive one would close it.</summary>
    public double Bound { get; set; } = double.NegativeInfinity;

    /// <summary>The least is explored first.</summary>
    public virtual double Priority => Bound;
}

/// <summary>
/// The open subproblems, shared between threads. The worst comes first, since counterexamples lie there, until memory is used up;
/// from then on the newest does, so that the rest grows only with the depth of the search.
/// </summary>
internal sealed class Frontier(long bytesEach)
{
    private const long MemoryLimit = 256L << 20;

    private readonly object _gate = new();
    private readonly PriorityQueue<Branch, double> _worstFirst = new();
    private readonly Stack<Branch> _newestFirst = new();
    private int _busy;
    private long _quota;
    private long _explored;
    private bool _isAbandoned;
    private volatile bool _isStarved;

    public long Explored => Interlocked.Read(ref _explored);

    /// <summary>A thread is waiting for work.</summary>
    public bool IsStarved => _isStarved;

    /// <summary>Every subproblem that was ever added has been closed or handed back as its parts.</summary>
    public bool IsExhausted => !_isAbandoned && _busy == 0 && Count == 0;

    public int Count => _worstFirst.Count + _newestFirst.Count;

    public SearchProgress Progress
    {
        get
        {
            lock (_gate)
            {
                var worst = 0.0;
                foreach (var (branch, _) in _worstFirst.UnorderedItems)
                {
                    worst = Math.Min(worst, branch.Bound);
                }

                foreach (var branch in _newestFirst)
                {
                    worst = Math.Min(worst, branch.Bound);
                }

                return new SearchProgress(_explored, Count + _busy, double.IsFinite(worst) ? 0 - worst : double.NaN);
            }
        }
    }

    public void Add(Branch branch)
    {
        lock (_gate)
        {
            if (_worstFirst.Count * bytesEach < MemoryLimit)
            {
                _worstFirst.Enqueue(branch, branch.Priority);
            }
            else
            {
                _newestFirst.Push(branch);
            }
        }
    }

    /// <summary>
    /// Has threads take subproblems until none is left, about <paramref name="quota"/> have been explored, or one of them abandons the search.
    /// </summary>
    /// <param name="threads">How many threads.</param>
    /// <param name="quota">How many subproblems to explore.</param>
    /// <param name="batch">The most to take at once.</param>
    /// <param name="explore">Given a thread's number and what it took, leaves in that list what stays open, and returns how many it explored.</param>
    public void Work(int threads, long quota, int batch, Func<int, List<Branch>, int> explore)
    {
        _quota = _explored + quota;
        Crew.Run(threads, member =>
        {
            var held = new List<Branch>();
            try
            {
                while (Take(held, batch))
                {
                    HandBack(held, explore(member, held));
                }
            }
            catch
            {
                Abandon();
                throw;
            }
        });
    }

    /// <summary>Stops all threads for good.</summary>
    public void Abandon()
    {
        lock (_gate)
        {
            _isAbandoned = true;
            Monitor.PulseAll(_gate);
        }
    }

    private bool Take(List<Branch> held, int batch)
    {
        lock (_gate)
        {
            while (Count == 0 && _busy > 0 && !_isAbandoned)
            {
                _isStarved = true;
                Monitor.Wait(_gate);
            }

            while (held.Count < batch && Count > 0 && !_isAbandoned && _explored < _quota)
            {
                held.Add(_newestFirst.TryPop(out var newest) ? newest : _worstFirst.Dequeue());
            }

            _busy += held.Count > 0 ? 1 : 0;
            return held.Count > 0;
        }
    }

    private void HandBack(List<Branch> held, int explored)
    {
        lock (_gate)
        {
            held.ForEach(Add);
            held.Clear();
            _explored += explored;
            _busy--;
            _isStarved = false;
            Monitor.PulseAll(_gate);
        }
    }
}
