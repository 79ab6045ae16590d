using System.Runtime.ExceptionServices;

namespace Specialized.Search;

/// <summary>Runs one piece of work on several threads of its own: the pool's may be busy, and its timers must keep running.</summary>
internal static class SearchThreads
{
    /// <summary>
    /// Calls <paramref name="work"/> with each number below <paramref name="size"/>, 0 on this thread, and rethrows the
    /// first failure.
    /// </summary>
    public static void Run(int size, Action<int> work)
    {
        ExceptionDispatchInfo? failure = null;
        var others = new PooledThread[size - 1];
        for (var thread = 1; thread < size; thread++)
        {
            var own = thread;
            others[thread - 1] = PooledThread.Start(() => Guarded(own));
        }

        Guarded(0);
        Array.ForEach(others, worker => worker.Join());
        failure?.Throw();

        void Guarded(int thread)
        {
            try
            {
                work(thread);
            }
            catch (Exception exception)
            {
                Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(exception), null);
            }
        }
    }

    /// <summary>Calls <paramref name="work"/> with a thread's number and an item's, once for each item.</summary>
    public static void ForEach(int size, int items, Action<int, int> work)
    {
        var next = -1;
        Run(Math.Max(Math.Min(size, items), 1), thread =>
        {
            for (int item; (item = Interlocked.Increment(ref next)) < items;)
            {
                work(thread, item);
            }
        });
    }

    internal sealed record Workers(int Count) : IWorkers
    {
        public void ForEach(int items, Action<int, int> work) => SearchThreads.ForEach(Count, items, work);
    }
}
