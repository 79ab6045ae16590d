namespace Specialized;

/// <summary>A verdict, with what supports it.</summary>
public sealed record Result
{
    private Result(Verdict verdict) => Verdict = verdict;

    /// <summary>Whether the property holds.</summary>
    public Verdict Verdict { get; private init; }

    /// <summary>Why the verdict is <see cref="Verdict.Unknown"/>; otherwise null.</summary>
    public string? Reason { get; private init; }

    /// <summary>The replayed input of a <see cref="Verdict.Violated"/> verdict; otherwise null.</summary>
    public Counterexample? Counterexample { get; internal init; }

    /// <summary>The verdict is <see cref="Verdict.Unknown"/> because the time limit passed.</summary>
    public bool TimedOut { get; internal init; }

    /// <summary>The arithmetic that the verdict speaks of.</summary>
    public Arithmetic Arithmetic { get; internal init; }

    /// <summary>The proof trusts an LP or MILP solver's floating-point tolerances.</summary>
    public bool ReliesOnSolverTolerances { get; internal init; }

    /// <summary>
    /// Where the algorithm finds one: the radius of a ball round the input set's centre within which the property is
    /// proven.
    /// </summary>
    public double? SafeRadius { get; internal init; }

    /// <summary>
    /// Sets whose union holds every reachable output, before any final softmax. <see cref="Ai2"/> gives it, and so do
    /// <see cref="ExactReach"/> and <see cref="MaxSens"/> on request. It is null otherwise, or if the analysis stopped early,
    /// or past 100,000 pieces or 2²⁴ numbers, or if the property allows every output.
    /// </summary>
    public IReadOnlyList<ConvexSet>? ReachableSet { get; internal init; }

    /// <summary>
    /// From <see cref="FastLip"/>: how fast any of the property's output conditions can change on the input set, in its
    /// norm.
    /// </summary>
    public double? LipschitzBound { get; internal init; }

    /// <summary>Where the algorithm branches: how far it came.</summary>
    public SearchProgress? Progress { get; internal init; }

    /// <summary>How long the analysis took.</summary>
    public TimeSpan Elapsed { get; internal init; }

    /// <summary>What to know before relying on the verdict; usually nothing.</summary>
    public IReadOnlyList<ResultWarning> Warnings { get; internal init; } = [];

    /// <summary>The property holds for every network, since its assertions clash. One of the <see cref="Warnings"/> names them.</summary>
    public bool IsVacuous => Warnings.Any(warning => warning.Kind == WarningKind.VacuousProof);

    /// <summary>
    /// After a time-out of <see cref="Auto"/>, in sentences: how much is proven, the best margin found, how the gap was moving, and what
    /// to try next. Otherwise empty.
    /// </summary>
    public IReadOnlyList<string> Advice => [.. Outlook?.Lines() ?? []];

    /// <summary>After a time-out of <see cref="Auto"/>: where it stood.</summary>
    internal Outlook? Outlook { get; init; }

    /// <summary>The warnings that <see cref="Summary"/> leaves out.</summary>
    internal IEnumerable<ResultWarning> Asides => Warnings.Where(warning => warning.Kind != WarningKind.VacuousProof);

    /// <summary>The result in a sentence, followed by any warnings.</summary>
    public override string ToString() => Summary() + string.Concat(Asides.Select(warning => $"; warning: {warning}"));

    /// <summary>The same result with these warnings. A clash of the assertions is a proof, however the analysis ended.</summary>
    internal Result Warned(List<ResultWarning> warnings) => warnings switch
    {
        [] => this,
        [{ Kind: WarningKind.VacuousProof }, ..] when Verdict != Verdict.Violated => this with
        {
            Verdict = Verdict.Holds,
            Reason = null,
            TimedOut = false,
            ReliesOnSolverTolerances = false,
            Warnings = [.. warnings],
        },
        _ => this with { Warnings = [.. warnings] },
    };

    internal string Summary()
    {
        var arithmetic = Arithmetic == Arithmetic.Float32 ? "in float32" : "over the reals";
        return Verdict switch
        {
            Verdict.Holds when IsVacuous =>
                $"holds vacuously {arithmetic}: {Warnings.First(warning => warning.Kind == WarningKind.VacuousProof)}",
            Verdict.Holds => $"holds: proven {arithmetic}{(ReliesOnSolverTolerances ? ", within the solver's tolerances" : "")}",
            Verdict.Violated => $"violated at {Counterexample} ({arithmetic})",
            _ => $"unknown {arithmetic}: {Reason}",
        };
    }

    internal static Result Holds(bool reliesOnSolverTolerances = false) =>
        new(Verdict.Holds) { ReliesOnSolverTolerances = reliesOnSolverTolerances };

    internal static Result Violated(Counterexample counterexample) => new(Verdict.Violated) { Counterexample = counterexample };

    internal static Result Unknown(string reason) => new(Verdict.Unknown) { Reason = reason };
}
