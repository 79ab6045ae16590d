using System.Diagnostics;
using static System.FormattableString;

namespace Specialized.Problems;

/// <summary>The time and the memory that an analysis may use, and how far it has come with them.</summary>
internal sealed class Budget : IDisposable
{
    // More than this seldom speeds a search up, so it is used only where a memory limit offers it.
    private const long UsualShare = 1L << 30;

    private static readonly TimeSpan LongestTimer = TimeSpan.FromDays(24);

    private readonly long _start = Stopwatch.GetTimestamp();
    private readonly VerifyOptions _options;
    private readonly CancellationTokenSource _stop;
    private readonly CancellationToken _caller;

    public Budget(VerifyOptions options, CancellationToken caller)
    {
        _options = options;
        _caller = caller;
        Log = new SearchLog(options.Progress);
        _stop = CancellationTokenSource.CreateLinkedTokenSource(caller);
        Cancellation = _stop.Token;
        if (TimeLeft is { } left && left < LongestTimer)
        {
            _stop.CancelAfter(left);
        }
    }

    public static long DefaultMemoryLimit { get; } = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 4 * 3;

    /// <summary>The bytes that a search's open subproblems may fill, and also the bytes that its threads' work spaces may.</summary>
    public long ShareBytes => _options.MemoryLimit / 3 ?? Math.Min(DefaultMemoryLimit / 3, UsualShare);

    /// <summary>Cancelled by the caller or by the time limit.</summary>
    public CancellationToken Cancellation { get; }

    public TimeSpan Elapsed => Stopwatch.GetElapsedTime(_start);

    /// <summary>What is left of the time limit, or null without one.</summary>
    public TimeSpan? TimeLeft => _options.Timeout - _options.Spent - Elapsed is { } left
        ? TimeSpan.FromTicks(Math.Max(left.Ticks, 0))
        : null;

    public SearchLog Log { get; }

    public static string TimeReason(VerifyOptions options) =>
        Invariant($"the time limit of {options.Timeout?.TotalSeconds:0.###} s passed");

    public static string MemoryReason(VerifyOptions options) =>
        Invariant($"the memory limit of {(options.MemoryLimit ?? DefaultMemoryLimit) >> 20} MB was reached");

    /// <summary>Returns the bytes if they fit in <see cref="ShareBytes"/>.</summary>
    /// <param name="bytes">What is about to be allocated.</param>
    /// <param name="what">What they would hold, in the plural.</param>
    /// <exception cref="UndecidedException">They do not fit.</exception>
    public long Reserve(long bytes, string what) => bytes <= ShareBytes
        ? bytes
        : throw new UndecidedException(Invariant($"{what} pass the limit of {ShareBytes >> 20} MiB, their share of the memory limit"));

    /// <summary>Makes sure that the heap has room for so many more bytes.</summary>
    /// <exception cref="UndecidedException">It has not, even after a collection.</exception>
    public void RequireRoom(long bytes)
    {
        var room = (_options.MemoryLimit ?? DefaultMemoryLimit) - bytes;
        if (GC.GetTotalMemory(forceFullCollection: false) > room && GC.GetTotalMemory(forceFullCollection: true) > room)
        {
            throw new UndecidedException(MemoryReason(_options));
        }
    }

    /// <summary>Call this at least every tenth of a second. It reads the clock too, since a busy thread pool delays timers.</summary>
    public void ThrowIfStopped()
    {
        if (TimeLeft == TimeSpan.Zero)
        {
            _stop.Cancel();
        }

        Cancellation.ThrowIfCancellationRequested();
    }

    /// <summary>Records how a search is going, for the caller's display and for the result of a time-out.</summary>
    public void Report(SearchProgress progress, double provenShare = double.NaN) => Log.Report(Elapsed, progress, provenShare);

    /// <summary>The result of an analysis that the time limit or the caller has stopped.</summary>
    public Result Stopped()
    {
        var timedOut = !_caller.IsCancellationRequested;
        var reason = timedOut ? TimeReason(_options) : "it was cancelled";
        if (Log.Progress is { Remaining: > 0 and var remaining, Gap: var gap })
        {
            reason += Invariant($" with {remaining} {(remaining == 1 ? "subproblem" : "subproblems")} left");
            reason += double.IsFinite(gap) ? $" and a bound of {BoundText.Upper(gap, 4)} still to close" : "";
        }

        return Result.Unknown(reason) with { TimedOut = timedOut };
    }

    public void Dispose() => _stop.Dispose();
}
