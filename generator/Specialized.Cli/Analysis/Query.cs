using System.Diagnostics;

namespace Specialized.Cli;

/// <summary>
/// A property and a network that fit each other, and the choice of engine to analyse them on. Its time limit runs from
/// its creation.
/// </summary>
internal sealed class Query
{
    private readonly Engines _engines;
    private readonly Settings _settings;
    private readonly CancellationToken _cancellation;
    private long _start = Stopwatch.GetTimestamp();

    public Query(Engines engines, Property property, Settings settings, CancellationToken cancellation)
    {
        (_engines, Property, _settings, _cancellation) = (engines, property, settings, cancellation);
    }

    public Property Property { get; }

    public Graph Graph => _engines.Graph;

    /// <inheritdoc cref="VerifyOptions.KeepsScores"/>
    public bool KeepsScores { get; set; }

    public VerifyOptions Options => _settings.Options with { KeepsScores = KeepsScores };

    public Arithmetic Arithmetic => _settings.ArithmeticOf(Property);

    /// <summary>The network that the last analysis ran on.</summary>
    public Network? Used { get; private set; }

    private TimeSpan Elapsed => Stopwatch.GetElapsedTime(_start);

    private TimeSpan? TimeLeft => Options.Timeout is { } limit ? TimeSpan.FromTicks(Math.Max(0, (limit - Elapsed).Ticks)) : null;

    /// <summary>Reads what <see cref="ToolCommand.AddQuery"/> declares, and warns if the arithmetic is not the model's.</summary>
    /// <param name="call">The command line.</param>
    /// <param name="isOnlyAboutProperty">The answer needs no output that the property does not read.</param>
    /// <exception cref="OperationCanceledException">The time limit passes first.</exception>
    public static Query Read(Invocation call, bool isOnlyAboutProperty = false)
    {
        var start = Stopwatch.GetTimestamp();
        var settings = Settings.Read(call);
        return Deadline.Keep(start, settings.Options.Timeout, () => Read(call, settings, isOnlyAboutProperty, start));
    }

    /// <summary>The same, however long it takes.</summary>
    public static Query Read(Invocation call, Settings settings, bool isOnlyAboutProperty, long start)
    {
        var property = Property.Load(call.Path("PROPERTY"));
        var files = new NetworkFiles([.. call.Values("--network").SelectMany(NamedPath.Of)], settings);
        return Of(call, files.For(property.Specification, isOnlyAboutProperty), property, settings, start);
    }

    /// <summary>A query that began at a timestamp. What may mislead in it is said at once.</summary>
    public static Query Of(Invocation call, Engines engines, Property property, Settings settings, long start)
    {
        var (path, graph) = (engines.Name, engines.Graph);
        var arithmetic = settings.Options.ArithmeticFor(property.Specification, graph, path);
        foreach (var warning in ResultWarning.OfElementType(graph, path, arithmetic))
        {
            call.Terminal.Say($"warning: {warning}");
        }

        if (engines.Blanks?.Warning is { } leftOut)
        {
            call.Terminal.Say($"warning: {leftOut}");
        }

        if (PhysicalUnitsHint.For(graph, property, settings.PhysicalUnits) is { } hint)
        {
            call.Terminal.Say($"warning: {hint}");
        }

        return new Query(engines, property, settings, call.Cancellation) { _start = start };
    }

    /// <summary>
    /// The network for a command that runs many analyses: compiled where that was asked for or costs nothing, and
    /// otherwise loaded.
    /// </summary>
    public Network ChooseNetwork(bool isWorthCompiling = false) => Used = _settings.EngineOf(Property) switch
    {
        Engine.Compiled => _engines.Compile(null, _cancellation),
        Engine.Auto when isWorthCompiling || _engines.Ready is not null => _engines.Compile(null, _cancellation),
        _ => _engines.Loaded,
    };

    public Result Verify(Algorithm algorithm, ProgressDisplay display)
    {
        try
        {
            Result Run(Problem problem) => algorithm.Run(problem) with { Elapsed = problem.Elapsed };
            return Completed(Analyse(display, Run));
        }
        catch (OperationCanceledException) when (_cancellation.IsCancellationRequested || Used is null)
        {
            var timedOut = !_cancellation.IsCancellationRequested;
            var reason = timedOut ? "the time limit passed while the network was being compiled" : "it was cancelled";
            var warnings = ResultWarning.OfElementType(Graph, _engines.Name, Arithmetic);
            return Result.Unknown(reason) with { TimedOut = timedOut, Arithmetic = Arithmetic, Warnings = warnings };
        }
    }

    /// <summary>The same counterexample, with values for the outputs that the analysis left out.</summary>
    public Counterexample Completed(Counterexample found) => _engines.Blanks?.Fill(found) ?? found;

    public Result Completed(Result result) =>
        result.Counterexample is { } found ? result with { Counterexample = Completed(found) } : result;

    /// <summary>Runs an analysis on the chosen engine.</summary>
    /// <param name="display">Shows the stage and the search's progress.</param>
    /// <param name="analyse">The analysis.</param>
    public T Analyse<T>(ProgressDisplay display, Func<Problem, T> analyse) => Analyse(display, (network, options) =>
    {
        using var problem = network.Pose(Property, options, _cancellation);
        return analyse(problem);
    });

    /// <summary>The same for an analysis that poses its own problems.</summary>
    public T Analyse<T>(ProgressDisplay display, Func<Network, VerifyOptions, T> analyse)
    {
        var engine = _settings.EngineOf(Property);
        var network = engine == Engine.Loaded ? _engines.Loaded : _engines.Ready;
        using var handover = network is null && engine == Engine.Auto ? new Handover(_engines) : null;
        display.Enter("compiling");
        Used = network ?? handover?.Network ?? _engines.Compile(TimeLeft, _cancellation);
        display.Enter($"analysing on the {Words.Engine(Used)} engine");
        return analyse(Used, Options with { Spent = Elapsed, Progress = display });
    }
}
