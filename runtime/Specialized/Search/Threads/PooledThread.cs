using System.Collections.Concurrent;
using System.Diagnostics.CodeAnalysis;

namespace Specialized.Search;

/// <summary>A background thread that is kept for the next job: a search's first turns are shorter than a thread takes to start.</summary>
[SuppressMessage("Design", "CA1001", Justification = "It lasts as long as the process, and its semaphores never make a wait handle.")]
internal sealed class PooledThread
{
    private static readonly ConcurrentStack<PooledThread> Idle = new();

    private readonly SemaphoreSlim _started = new(0);
    private readonly SemaphoreSlim _finished = new(0);
    private Action? _job;

    private PooledThread() => new Thread(Serve) { IsBackground = true, Name = "Specialized search" }.UnsafeStart();

    /// <summary>Runs a job, which must not throw. Call <see cref="Join"/> once afterwards.</summary>
    public static PooledThread Start(Action job)
    {
        var worker = Idle.TryPop(out var idle) ? idle : new PooledThread();
        worker._job = job;
        worker._started.Release();
        return worker;
    }

    public void Join()
    {
        _finished.Wait();
        Idle.Push(this);
    }

    private void Serve()
    {
        while (true)
        {
            _started.Wait();
            RunJob();
            _finished.Release();
        }
    }

    /// <summary>Apart from the loop, so that an idle thread holds on to nothing of its last search.</summary>
    private void RunJob() => Interlocked.Exchange(ref _job, null)!();
}
