using System.Diagnostics.CodeAnalysis;

namespace Specialized.Search;

/// <summary>Holds a search's open subproblems, and says which comes next. The search locks it.</summary>
internal interface IOrder<T>
{
    /// <summary>How many can be taken now.</summary>
    int Count { get; }

    IEnumerable<T> Open { get; }

    void Add(T subproblem);

    bool TryTake([MaybeNullWhen(false)] out T subproblem);
}

/// <summary>The newest first, which needs little memory.</summary>
internal sealed class DepthFirst<T> : Stack<T>, IOrder<T>
{
    public IEnumerable<T> Open => this;

    public void Add(T subproblem) => Push(subproblem);

    public bool TryTake([MaybeNullWhen(false)] out T subproblem) => TryPop(out subproblem);
}

/// <summary>The oldest first.</summary>
internal sealed class BreadthFirst<T> : Queue<T>, IOrder<T>
{
    public IEnumerable<T> Open => this;

    public void Add(T subproblem) => Enqueue(subproblem);

    public bool TryTake([MaybeNullWhen(false)] out T subproblem) => TryDequeue(out subproblem);
}

/// <summary>
/// The least priority first, until they fill a quarter of the memory budget. From then on the newest comes first,
/// so that the rest grows only with the depth of the search.
/// </summary>
internal sealed class BestFirst<T>(Budget budget, long bytesEach) : IOrder<T>
    where T : Subproblem
{
    private readonly long _mostBest = budget.ShareBytes / 4 / bytesEach;
    private readonly PriorityQueue<T, double> _best = new();
    private readonly Stack<T> _newest = new();

    public int Count => _best.Count + _newest.Count;

    public IEnumerable<T> Open => _best.UnorderedItems.Select(item => item.Element).Concat(_newest);

    public void Add(T subproblem)
    {
        if (_best.Count < _mostBest)
        {
            _best.Enqueue(subproblem, subproblem.Priority);
        }
        else
        {
            _newest.Push(subproblem);
        }
    }

    public bool TryTake([MaybeNullWhen(false)] out T subproblem) =>
        _newest.TryPop(out subproblem) || _best.TryDequeue(out subproblem, out _);
}
