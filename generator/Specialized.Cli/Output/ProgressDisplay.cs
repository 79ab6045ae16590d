using System.Diagnostics;

namespace Specialized.Cli;

/// <summary>Keeps a terminal's status line up to date while an analysis runs. Elsewhere it does nothing.</summary>
internal sealed class ProgressDisplay : IProgress<SearchProgress>, IDisposable
{
    private static readonly TimeSpan Refresh = TimeSpan.FromMilliseconds(200);

    private readonly Terminal _terminal;
    private readonly ManualResetEventSlim _finished = new();
    private readonly Task? _drawing;
    private readonly Lock _state = new();
    private string _subject = "";
    private string _stage = "";
    private long _start = Stopwatch.GetTimestamp();
    private SearchProgress? _progress;

    public ProgressDisplay(Terminal terminal)
    {
        _terminal = terminal;
        _drawing = terminal.IsInteractive ? Background.Start(Draw) : null;
    }

    /// <summary>Names what is being worked on, and starts its clock.</summary>
    public void Begin(string subject)
    {
        lock (_state)
        {
            _subject = subject;
            _stage = "";
            _start = Stopwatch.GetTimestamp();
            _progress = null;
        }
    }

    /// <summary>Names the step, which is shown until a search reports figures.</summary>
    public void Enter(string stage)
    {
        lock (_state)
        {
            _stage = stage;
            _progress = null;
        }
    }

    public void Report(SearchProgress value)
    {
        lock (_state)
        {
            _progress = value;
        }
    }

    public void Dispose()
    {
        _finished.Set();
        _drawing?.Wait();
        _finished.Dispose();
        _terminal.ShowStatus("");
    }

    private static string Describe(SearchProgress progress) =>
        (double.IsFinite(progress.Gap) ? $"bound to close {BoundText.Upper(progress.Gap, 4)}, " : "")
        + FormattableString.Invariant($"{Words.Count(progress.Remaining, "subproblem")} left, {progress.Explored:N0} done");

    private void Draw()
    {
        while (!_finished.Wait(Refresh))
        {
            string line;
            lock (_state)
            {
                var state = _progress is { } progress ? Describe(progress) : _stage;
                var seconds = Stopwatch.GetElapsedTime(_start).TotalSeconds;
                line = FormattableString.Invariant($"{_subject} {seconds:0.0} s  {state}").TrimStart();
            }

            _terminal.ShowStatus(line);
        }
    }
}
