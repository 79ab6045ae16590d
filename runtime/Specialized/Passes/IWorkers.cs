namespace Specialized.Passes;

/// <summary>Threads that a search lends to a pass.</summary>
internal interface IWorkers
{
    int Count { get; }

    /// <summary>Calls <paramref name="work"/> with a thread's number and an item's, once for each item.</summary>
    void ForEach(int items, Action<int, int> work);
}
