namespace Specialized.Cli;

/// <summary>Work on a thread of its own, which a busy thread pool cannot delay and which does not keep the process alive.</summary>
internal static class Background
{
    public static Task Start(Action work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    public static Task<T> Start<T>(Func<T> work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
}
