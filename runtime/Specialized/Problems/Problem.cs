using System.Diagnostics;
using Specialized.Replay;

namespace Specialized.Problems;

/// <summary>One network, one property that fits it, and the clock: what every algorithm is given.</summary>
internal sealed class Problem : IDisposable
{
    private static readonly TimeSpan LongestTimer = TimeSpan.FromDays(24);

    private readonly CancellationTokenSource _stop;
    private readonly CancellationToken _caller;
    private readonly long _start = Stopwatch.GetTimestamp();
    private readonly Lock _reporting = new();
    private SearchProgress? _progress;

    public Problem(Network network, Property property, VerifyOptions options, CancellationToken cancellation)
    {
        (Network, Options, _caller) = (network, options, cancellation);
        Specification = SpecificationBinder.Bind(property.Specification, network.Graph, network.Name);
        Arithmetic = options.Arithmetic ?? (Specification.Declaration is { IsFloat32: true } ? Arithmetic.Float32 : Arithmetic.Real);
        _stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        Cancellation = _stop.Token;
        if (TimeLeft is { } left && left < LongestTimer)
        {
            _stop.CancelAfter(left);
        }
    }

    public Network Network { get; }

    public Graph Graph => Network.Graph;

    public Topology Topology => Network.Topology;

    public Specification Specification { get; }

    public VerifyOptions Options { get; }

    public Arithmetic Arithmetic { get; }

    public Rounding Rounding => Network.RoundingFor(Arithmetic);

    /// <summary>Cancelled by the caller or by the time limit.</summary>
    public CancellationToken Cancellation { get; }

    public TimeSpan Elapsed => Stopwatch.GetElapsedTime(_start);

    /// <summary>What is left of the time limit, or null without one.</summary>
    public TimeSpan? TimeLeft => Options.Timeout - Options.Spent - Elapsed is { } left ? (left > TimeSpan.Zero ? left : TimeSpan.Zero) : null;

    /// <summary>Call this at least every tenth of a second. It reads the clock too, since a busy thread pool delays timers.</summary>
    public void ThrowIfStopped()
    {
        if (TimeLeft == TimeSpan.Zero)
        {
            _stop.Cancel();
        }

        Cancellation.ThrowIfCancellationRequested();
    }

    public IEnumerable<Region> Regions() => new RegionFinder(Specification, Cancellation).Regions();

    public IEnumerable<Case> Cases() => Regions().SelectMany(region => region.Cases(Cancellation));

    /// <summary>The replay gate: the only source of counterexamples. The candidate is first moved into the region's box. Thread-safe.</summary>
    public Counterexample? Replay(Region region, ReadOnlySpan<double> candidate) => ReplayGate.Replay(this, region, candidate);

    /// <summary>Records how a search is going, for the caller's display and for the result of a time-out.</summary>
    public void Report(SearchProgress progress)
    {
        lock (_reporting)
        {
            _progress = progress;
            Options.Progress?.Report(progress);
        }
    }

    /// <summary>Violated if any case is, Holds if all do, and otherwise the first Unknown.</summary>
    public Result SolveEachCase(Func<Case, Result> solve) => SolveEach(Cases(), @case =>
        @case.Constraints.Length == 0 && Replay(@case.Region, @case.Box.Centre()) is { } anyPoint ? Result.Violated(anyPoint) : solve(@case));

    /// <summary>Combines the results of parts that together cover the unsafe set.</summary>
    public Result SolveEach<TPart>(IEnumerable<TPart> parts, Func<TPart, Result> solve)
    {
        Result? unknown = null;
        var reliesOnTolerances = false;
        foreach (var part in parts)
        {
            ThrowIfStopped();
            var result = OrUnknown(() => solve(part));
            if (result.Verdict == Verdict.Violated)
            {
                return result;
            }

            reliesOnTolerances |= result.ReliesOnSolverTolerances;
            unknown ??= result.Verdict == Verdict.Holds ? null : result;
        }

        return unknown ?? Result.Holds(reliesOnTolerances);
    }

    /// <summary>Runs an algorithm to a result, whatever stops it.</summary>
    public Result Solve(Algorithm algorithm)
    {
        if (Objection(algorithm) is { } objection)
        {
            throw new NotApplicableException(algorithm.Name, objection);
        }

        Result result;
        try
        {
            result = OrUnknown(() => algorithm.Solve(this));
        }
        catch (OperationCanceledException) when (Cancellation.IsCancellationRequested)
        {
            result = Stopped();
        }

        if (result is { Verdict: Verdict.Unknown, TimedOut: false } && TimeLeft == TimeSpan.Zero)
        {
            result = Stopped() with { SafeRadius = result.SafeRadius };
        }

        return result with { Arithmetic = Arithmetic, Progress = result.Progress ?? _progress };
    }

    public void Dispose() => _stop.Dispose();

    private static Result OrUnknown(Func<Result> solve)
    {
        try
        {
            return solve();
        }
        catch (UndecidedException undecided)
        {
            return Result.Unknown(undecided.Message);
        }
    }

    private string? Objection(Algorithm algorithm)
    {
        if (Arithmetic == Arithmetic.Float32 && !algorithm.Traits.ProvesFloat32)
        {
            return "it reasons over the reals only; use auto for float32, or ask for real arithmetic.";
        }

        if (Arithmetic == Arithmetic.Float32 && Graph.EndsInSoftmax)
        {
            return "float32 proofs do not cover a final softmax, which can round unequal scores to equal ones; export the network without it.";
        }

        var curved = algorithm.Traits.TakesCurves ? null : Array.Find(Graph.Layers, layer => !layer.Activation.IsPiecewiseLinear);
        return curved is null ? algorithm.Objection(Graph) : $"it needs piecewise-linear activations, and layer '{curved.Name}' is {curved.Activation.Kind}.";
    }

    private Result Stopped()
    {
        var timedOut = !_caller.IsCancellationRequested;
        var reason = timedOut ? FormattableString.Invariant($"the time limit of {Options.Timeout?.TotalSeconds:0.###} s passed") : "it was cancelled";
        if (_progress is { Remaining: > 0 } progress)
        {
            reason += FormattableString.Invariant($" with {progress.Remaining} {(progress.Remaining == 1 ? "subproblem" : "subproblems")} left");
            reason += double.IsFinite(progress.Gap) ? FormattableString.Invariant($" and a bound of {progress.Gap:G4} still to close") : "";
        }

        return Result.Unknown(reason) with { TimedOut = timedOut };
    }
}
