using System.Runtime.InteropServices;

namespace Specialized.Cli;

/// <summary>Turns Ctrl-C and SIGTERM into a cancellation, and ends the process if the command does not end by itself in time.</summary>
internal sealed class Interruption : IDisposable
{
    private static readonly TimeSpan Grace = TimeSpan.FromMilliseconds(300);

    private readonly Terminal _terminal;
    private readonly CancellationTokenSource _source = new();
    private readonly PosixSignalRegistration _interrupt;
    private readonly PosixSignalRegistration _terminate;

    public Interruption(Terminal terminal)
    {
        _terminal = terminal;
        _interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, context => Stop(context, ExitStatus.Interrupted));
        _terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, context => Stop(context, ExitStatus.Terminated));
    }

    public CancellationToken Token => _source.Token;

    /// <summary>The exit status that a signal calls for, or null if none came.</summary>
    public int? Status { get; private set; }

    // The source stays alive: a signal that is already on its way may still cancel it.
    public void Dispose()
    {
        _interrupt.Dispose();
        _terminate.Dispose();
    }

    private void Stop(PosixSignalContext context, int status)
    {
        context.Cancel = true;
        Status = status;
        Background.Start(() =>
        {
            Thread.Sleep(Grace);
            _terminal.ShowStatus("");
            Environment.Exit(status);
        });
        _source.Cancel();
    }
}
