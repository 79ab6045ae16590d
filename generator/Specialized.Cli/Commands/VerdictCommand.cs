using System.Diagnostics;

namespace Specialized.Cli;

/// <summary>A command that decides one property, and answers as VNN-LIB does.</summary>
internal abstract class VerdictCommand(string name, string description) : ToolCommand(name, description)
{
    /// <summary>What <see cref="Answer"/> reads.</summary>
    protected void AddAnswerOptions()
    {
        AddJson();
        AddValue("--counterexample", "FILE", "Also write any counterexample's input, as .npy, .csv or .png.");
        AddSwitch("--require-holds", "Exit with status 1 unless the verdict is unsat.");
    }

    protected void AddWithin() =>
        AddValue("--within", "PROPERTY", "A VNN-LIB file that gives the inputs. What it says of outputs is ignored.", required: true);

    /// <summary>The input set of --within.</summary>
    protected static Specification ReadWithin(Invocation call, Network network)
    {
        var property = Property.Load(call.Path("--within"));
        if (PhysicalUnitsHint.For(network.Graph, property, call.Has("--physical-units")) is { } hint)
        {
            call.Terminal.Say($"warning: {hint}");
        }

        return InputSets.Of(property.Specification, keepsProducts: true);
    }

    /// <summary>Returns the exit status.</summary>
    /// <param name="call">The command line.</param>
    /// <param name="algorithm">What decides.</param>
    /// <param name="read">Reads the query, given the timestamp from which the time limit runs.</param>
    protected static int Answer(Invocation call, Algorithm algorithm, Func<Settings, long, Query> read)
    {
        var file = call.Value("--counterexample") is { } value ? CounterexampleFile.Of(value) : null;
        var (result, query) = Decide(call, algorithm, (settings, start) =>
        {
            var fresh = read(settings, start);
            file?.RequireFits(fresh.Graph);
            return fresh;
        });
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

        if (file is not null && result.Counterexample is { } found)
        {
            file.Write(query!.Graph, found);
            if (file.Warning(found) is { } loss)
            {
                call.Terminal.Say($"warning: {loss}");
            }
        }

        return call.Has("--require-holds") && result.Verdict != Verdict.Holds ? ExitStatus.NotShown : ExitStatus.Success;
    }

    /// <summary>There is no query if a limit is reached while the files are read.</summary>
    private static (Result Result, Query? Query) Decide(Invocation call, Algorithm algorithm, Func<Settings, long, Query> read)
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
                query = read(settings, start);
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
