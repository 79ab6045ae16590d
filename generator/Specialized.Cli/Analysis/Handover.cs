namespace Specialized.Cli;

/// <summary>
/// Compiles a network beside an analysis on the loaded engine, and cancels that analysis when the compiled engine can
/// take over.
/// </summary>
internal sealed class Handover : IDisposable
{
    private readonly CancellationTokenSource _stop;
    private readonly CancellationToken _caller;
    private readonly TaskCompletionSource _finished = new();
    private readonly Lock _ending = new();
    private volatile bool _isDue;

    public Handover(Engines engines, TimeSpan headStart, Func<bool> isWorthwhile, CancellationToken cancellation)
    {
        _caller = cancellation;
        _stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        Background.Start(() =>
        {
            if (_finished.Task.Wait(headStart))
            {
                return;
            }

            var compilation = engines.StartCompiling();
            Task.WaitAny(compilation, _finished.Task);
            lock (_ending)
            {
                // If the compile fails, the loaded engine carries on.
                if (!_finished.Task.IsCompleted && compilation.IsCompletedSuccessfully && isWorthwhile())
                {
                    _isDue = true;
                    _stop.Cancel();
                }
            }
        });
    }

    public CancellationToken Token => _stop.Token;

    /// <summary>The analysis was cancelled so that it can start again on the compiled engine.</summary>
    public bool IsDue => _isDue && !_caller.IsCancellationRequested;

    public void Dispose()
    {
        lock (_ending)
        {
            _finished.SetResult();
            _stop.Dispose();
        }
    }
}
