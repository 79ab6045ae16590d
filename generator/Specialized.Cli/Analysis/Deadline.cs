using System.Diagnostics;

namespace Specialized.Cli;

/// <summary>Keeps a time limit over work that may not heed the clock, such as reading a large file, by leaving that work behind.</summary>
internal static class Deadline
{
    // Work that does heed the clock has this long to say how far it came.
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(0.5);

    // However short the limit, a small file's faults are reported.
    private static readonly TimeSpan ShortestWait = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan LongestWait = TimeSpan.FromDays(24);

    /// <exception cref="OperationCanceledException">The time passed, and the work was left behind.</exception>
    public static T Keep<T>(long start, TimeSpan? timeout, Func<T> work)
    {
        if (timeout is not { } limit || limit > LongestWait)
        {
            return work();
        }

        var running = Background.Start(work);
        var left = (limit + Grace > ShortestWait ? limit + Grace : ShortestWait) - Stopwatch.GetElapsedTime(start);
        return Task.WaitAny([running], left > TimeSpan.Zero ? left : TimeSpan.Zero) == 0
            ? running.GetAwaiter().GetResult()
            : throw new OperationCanceledException();
    }
}
