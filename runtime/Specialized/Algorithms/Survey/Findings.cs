namespace Specialized.Algorithms;

/// <summary>
/// What an analysis has found so far. The property holds if it ends with no counterexample and nothing open.
/// Thread-safe.
/// </summary>
internal sealed class Findings(Problem problem, bool keepsSet)
{
    private const int MostSets = 100_000;
    private const int MostNumbers = 1 << 24;
    private const int MostTies = 1000;
    private const string Tie = "the outputs come within rounding error of the unsafe set, but no input there could be shown to be unsafe";

    private readonly Lock _lock = new();
    private volatile Counterexample? _counterexample;
    private volatile List<ConvexSet>? _reachable = keepsSet ? [] : null;
    private string? _whyOpen;
    private int _ties;
    private long _numbers;
    private bool _coversRegion;

    public bool IsViolated => _counterexample is not null;

    /// <summary>The reachable set is wanted, and the outputs of the current batch belong to it.</summary>
    public bool KeepsSet => _coversRegion && _reachable is not null;

    /// <summary>Nothing more can be learned from the current batch.</summary>
    public bool IsSettled => IsViolated && !KeepsSet;

    /// <summary>
    /// Analyses each batch. The analysis must refute each of its cases, find a counterexample, or leave something open.
    /// </summary>
    public static Result Gather(Problem problem, Action<CaseBatch, Findings> analyse, bool keepsSet = false)
    {
        // A formula that folds to false has lost its input set, so an empty list would not mean that nothing is reachable.
        var findings = new Findings(problem, keepsSet && problem.Specification.Unsafe != Formula.False);
        try
        {
            var batches = CaseBatch.Of(problem, skipsCases: () => findings.IsViolated);
            foreach (var batch in batches.TakeWhile(_ => !findings.IsViolated || findings._reachable is not null))
            {
                problem.ThrowIfStopped();
                findings.Analyse(batch, analyse);
            }
        }
        catch (OperationCanceledException) when (findings.IsViolated)
        {
            findings._reachable = null;
        }

        var result = findings._counterexample is { } found ? Result.Violated(found)
            : findings._whyOpen is { } reason ? Result.Unknown(reason)
            : Result.Holds();
        return result with { ReachableSet = findings._reachable?.AsReadOnly() };
    }

    /// <summary>Replays a candidate; true once the property is known to be violated.</summary>
    public bool Try(Region region, ReadOnlySpan<double> input)
    {
        if (!IsViolated && problem.Replay(region, input) is { } found)
        {
            _counterexample = found;
        }

        return IsViolated;
    }

    /// <summary>Records that some part is neither proven nor violated. The first reason is kept.</summary>
    public void LeaveOpen(string reason) => Interlocked.CompareExchange(ref _whyOpen, reason, null);

    /// <summary>
    /// Records a part that no splitting can decide. A tie along a face has endless such parts, so many end the search.
    /// </summary>
    public void LeaveTie()
    {
        LeaveOpen(Tie);
        if (Interlocked.Increment(ref _ties) > MostTies && !KeepsSet)
        {
            throw new UndecidedException(Tie);
        }
    }

    /// <summary>Adds a set of so many numbers to the reachable set, which is dropped if it grows past the limits.</summary>
    public void Keep(long numbers, Func<ConvexSet> build)
    {
        lock (_lock)
        {
            if (KeepsSet)
            {
                _numbers += numbers;
                _reachable = _numbers <= MostNumbers && _reachable!.Count < MostSets ? _reachable : null;
                _reachable?.Add(build());
            }
        }
    }

    private void Analyse(CaseBatch batch, Action<CaseBatch, Findings> analyse)
    {
        _coversRegion = batch.IsFirst;
        if (Array.Exists(batch.Cases, @case => @case.Constraints.Length == 0))
        {
            Try(batch.Region, batch.Region.Box.Centre());
        }

        try
        {
            if (KeepsSet || (batch.Cases.Length > 0 && !IsViolated))
            {
                analyse(batch, this);
            }
        }
        catch (UndecidedException undecided)
        {
            _whyOpen = undecided.Message;
            _reachable = _coversRegion ? null : _reachable;
        }
    }
}
