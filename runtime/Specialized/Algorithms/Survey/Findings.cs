namespace Specialized.Algorithms;

/// <summary>What an analysis has found so far. The property holds if it ends with no counterexample and no doubt. Thread-safe.</summary>
internal sealed class Findings
{
    public const int MostPieces = 100_000;
    public const int MostNumbers = 1 << 24;

    private readonly Problem _problem;
    private readonly Lock _lock = new();
    private volatile Counterexample? _counterexample;
    private volatile List<ConvexSet>? _pieces;
    private string? _doubt;
    private int _doubts;
    private long _numbers;
    private bool _isCovering;

    private Findings(Problem problem, bool keepsSet) => (_problem, _pieces) = (problem, keepsSet ? [] : null);

    public bool IsViolated => _counterexample is not null;

    /// <summary>The pieces of the current batch belong to the reachable set, which is wanted.</summary>
    public bool KeepsPieces => _isCovering && _pieces is not null;

    /// <summary>Nothing more can be learned from the current batch.</summary>
    public bool IsSettled => IsViolated && !KeepsPieces;

    /// <summary>Analyses each batch. The analysis must refute each of its cases, find a counterexample, or raise a doubt.</summary>
    public static Result Gather(Problem problem, Action<CaseBatch, Findings> analyse, bool keepsSet = false)
    {
        // A formula that folds to false has lost its input set, so an empty list of pieces would not mean that nothing is reachable.
        var findings = new Findings(problem, keepsSet && problem.Specification.Unsafe != Formula.False);
        try
        {
            var batches = CaseBatch.Of(problem, skipsCases: () => findings.IsViolated);
            foreach (var batch in batches.TakeWhile(_ => !findings.IsViolated || findings._pieces is not null))
            {
                problem.ThrowIfStopped();
                findings.Analyse(batch, analyse);
            }
        }
        catch (OperationCanceledException) when (findings.IsViolated)
        {
            findings._pieces = null;
        }

        var result = findings._counterexample is { } found ? Result.Violated(found)
            : findings._doubt is { } doubt ? Result.Unknown(doubt)
            : Result.Holds();
        return result with { ReachableSet = findings._pieces?.AsReadOnly() };
    }

    /// <summary>Replays a candidate; true once the property is known to be violated.</summary>
    public bool Try(Region region, ReadOnlySpan<double> input)
    {
        if (!IsViolated && _problem.Replay(region, input) is { } found)
        {
            _counterexample = found;
        }

        return IsViolated;
    }

    /// <summary>Records that some part is neither proven nor violated.</summary>
    public void Doubt(FormattableString reason) => Interlocked.CompareExchange(ref _doubt, FormattableString.Invariant(reason), null);

    /// <summary>Records a part that no splitting can decide. A tie along a face has endless such parts, so many of them end the search.</summary>
    public void DoubtTie()
    {
        const int MostTies = 1000;
        const string Reason = "the outputs come within rounding error of the unsafe set, but no input there could be shown to be unsafe";
        Doubt($"{Reason}");
        if (Interlocked.Increment(ref _doubts) > MostTies && !KeepsPieces)
        {
            throw new UndecidedException(Reason);
        }
    }

    /// <summary>Adds a piece of so many numbers to the reachable set, which is dropped if it grows past the limits.</summary>
    public void Keep(long numbers, Func<ConvexSet> build)
    {
        lock (_lock)
        {
            if (KeepsPieces)
            {
                _numbers += numbers;
                _pieces = _numbers <= MostNumbers && _pieces!.Count < MostPieces ? _pieces : null;
                _pieces?.Add(build());
            }
        }
    }

    private void Analyse(CaseBatch batch, Action<CaseBatch, Findings> analyse)
    {
        _isCovering = batch.IsFirst;
        if (Array.Exists(batch.Cases, @case => @case.Constraints.Length == 0))
        {
            Try(batch.Region, batch.Region.Box.Centre());
        }

        try
        {
            if (KeepsPieces || (batch.Cases.Length > 0 && !IsViolated))
            {
                analyse(batch, this);
            }
        }
        catch (UndecidedException undecided)
        {
            (_doubt, _pieces) = (undecided.Message, _isCovering ? null : _pieces);
        }
    }
}
