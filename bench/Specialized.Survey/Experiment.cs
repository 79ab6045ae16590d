using System.Diagnostics;

namespace Specialized.Survey;

/// <summary>One table of the chapter. Answers that cannot all be right are listed below it, and fail the command.</summary>
internal abstract class Experiment : ToolCommand
{
    private static readonly TimeSpan RepeatFor = TimeSpan.FromMilliseconds(50);

    private readonly TimeSpan _usualTimeout;

    protected Experiment(string name, string description, double usualSeconds)
        : base(name, description)
    {
        _usualTimeout = TimeSpan.FromSeconds(usualSeconds);
        AddValue("--timeout", "SECONDS", $"The time limit of each run. Default: {Words.Number(usualSeconds)}.");
        AddValue("--threads", "N", "The most threads to use. Default: one for each logical core.");
        AddValue("--seed", "N", "Seeds every random choice. Default: 0.");
    }

    public sealed override int Run(Invocation call)
    {
        var options = Settings.Read(call).Options;
        options = options with { Timeout = options.Timeout ?? _usualTimeout };
        var findings = Measure(call, options);
        call.Terminal.ShowStatus("");
        var limit = Words.Number(options.Timeout.Value.TotalSeconds);
        findings.Write(
            call.Terminal.Out,
            $"Compiled engine, {Words.Count(options.Threads, "thread")}, seed {options.Seed}, at most {limit} s a run.");
        return findings.Disagreements.Length == 0 ? ExitStatus.Success : ExitStatus.InternalFailure;
    }

    /// <summary>
    /// Gives the run of median time. A slow run stands alone; a quick one is repeated, so that a first call's JIT does
    /// not count.
    /// </summary>
    protected static (T Answer, TimeSpan Time) Median<T>(Func<T> run)
    {
        var runs = new List<(T Answer, TimeSpan Time)>();
        var first = Stopwatch.GetTimestamp();
        do
        {
            var start = Stopwatch.GetTimestamp();
            runs.Add((run(), Stopwatch.GetElapsedTime(start)));
        }
        while (Stopwatch.GetElapsedTime(first) < RepeatFor || (runs.Count < 3 && runs[0].Time < 2 * RepeatFor));

        return runs.OrderBy(each => each.Time).ElementAt((runs.Count - 1) / 2);
    }

    protected abstract Findings Measure(Invocation call, VerifyOptions options);
}
