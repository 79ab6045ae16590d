using System.Diagnostics;

namespace Specialized.Cli;

internal sealed class VerifyCommand : ToolCommand
{
    public VerifyCommand(Catalog catalog)
        : base("verify", "Decide a property: unsat if it holds, or sat with a counterexample.")
    {
        AddQuery();
        AddJson();
        AddSwitch("--require-holds", "Exit with status 1 unless the verdict is unsat.");
        AddAlgorithms(catalog, "One of those that 'specialized algorithms' lists. Default: auto.");
    }

    public override int Run(Invocation call)
    {
        var algorithm = call.Catalog.ChooseAlgorithm(call);
        var (result, query) = Decide(call, algorithm);
        if (call.WantsJson)
        {
            Json.Write(call.Terminal, Json.Of(result, algorithm, query?.Used));
        }
        else
        {
            call.Terminal.Out.Write(VnnLibAnswer.Of(result, query?.Property.Specification));
        }

        // Reading the query has warned of the element type.
        foreach (var warning in result.Warnings.Where(warning => warning.Kind == WarningKind.ImpossibleAlternative))
        {
            call.Terminal.Say($"warning: {warning}");
        }

        call.Terminal.Say(result.Summary());
        foreach (var line in result.Advice)
        {
            call.Terminal.Say($"  {line}");
        }

        if (result.SafeRadius is { } radius)
        {
            call.Terminal.Say($"it holds within a radius of {BoundText.Lower(radius)} of the input set's centre");
        }

        return call.Has("--require-holds") && result.Verdict != Verdict.Holds ? ExitStatus.NotShown : ExitStatus.Success;
    }

    /// <summary>There is no query if a limit is reached while the files are read.</summary>
    private static (Result Result, Query? Query) Decide(Invocation call, Algorithm algorithm)
    {
        var start = Stopwatch.GetTimestamp();
        var settings = Settings.Read(call);
        Query? query = null;
        using var display = new ProgressDisplay(call.Terminal);
        try
        {
            var result = Deadline.Keep(start, settings.Options.Timeout, () =>
            {
                display.Enter("reading");
                query = Query.Read(call, settings, isOnlyAboutProperty: true, start);
                return query.Verify(algorithm, display);
            });
            return (result, query);
        }
        catch (OperationCanceledException) when (!call.Cancellation.IsCancellationRequested)
        {
            return Stopped(Budget.TimeReason(settings.Options), timedOut: true);
        }
        catch (Exception error) when (settings.IsMemoryLimit(error))
        {
            return Stopped(Budget.MemoryReason(settings.Options), timedOut: false);
        }

        (Result, Query?) Stopped(string reason, bool timedOut)
        {
            var unknown = Result.Unknown(query is null ? $"{reason} while the files were being read" : reason);
            var arithmetic = query?.Arithmetic ?? settings.Options.Arithmetic ?? Arithmetic.Real;
            return (unknown with { TimedOut = timedOut, Arithmetic = arithmetic, Elapsed = Stopwatch.GetElapsedTime(start) }, query);
        }
    }
}
