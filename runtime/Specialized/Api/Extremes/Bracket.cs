namespace Specialized;

/// <summary>
/// The least value of a measure, between a proven bound and a witness. It chooses the thresholds at which to ask whether the measure
/// goes so low. Those too near the answer stay undecided, so it closes in on them from both sides before it allows them more time.
/// </summary>
/// <param name="question">The unsafe set in which the measure is at most a threshold.</param>
/// <param name="measure">The measure at a point.</param>
/// <param name="tolerance">How near the bound and the witness must come.</param>
internal sealed class Bracket(Func<double, Specification> question, Func<Counterexample, double> measure, double tolerance)
{
    private const double Growth = 4;
    private const double CautiousShare = 1.0 / 16;

    private Interval? _undecided;
    private bool _needsTime;
    private bool _isStuck;

    // How much of the gap lies between the ceiling and the next threshold.
    private double _share = 0.5;

    /// <summary>The measure is never below this.</summary>
    public double Bound { get; set; } = double.NegativeInfinity;

    /// <summary>No threshold above this is of interest.</summary>
    public double Ceiling { get; set; } = double.PositiveInfinity;

    /// <summary>A share of the value that is added to the tolerance.</summary>
    public double RelativeTolerance { get; init; }

    /// <summary>The attack pushes each witness to a local extreme, which is often the answer. Otherwise the search bisects.</summary>
    public bool HasDeepWitnesses { get; init; } = true;

    public double Value { get; private set; } = double.PositiveInfinity;

    public Counterexample? Witness { get; private set; }

    /// <summary>How long the next question may take.</summary>
    public TimeSpan Patience { get; private set; } = TimeSpan.FromSeconds(1);

    public bool IsClosed => double.IsFinite(Ceiling) && Ceiling - Bound <= Tolerance;

    public bool IsFinished => IsClosed || _isStuck;

    private double Tolerance => tolerance + RelativeTolerance * Math.Abs(Ceiling);

    public Specification QuestionAt(double threshold) => question(threshold);

    public void Offer(Counterexample point)
    {
        if (measure(point) is var value && value < Value)
        {
            (Value, Witness) = (value, point);
            Ceiling = Math.Min(Ceiling, value);
        }
    }

    /// <summary>The threshold to ask about next; null if none is left. The ceiling must be finite.</summary>
    public double? Next()
    {
        if (_undecided is { } band && (band.Lower <= Bound || band.Upper >= Ceiling))
        {
            _undecided = null;
        }

        var threshold = _undecided is { } open ? Beside(open) : Below(Ceiling, _share);
        _isStuck |= !(threshold > Bound && threshold < Ceiling && Math.Abs(threshold) < float.MaxValue);
        return IsFinished ? null : threshold;
    }

    public void Note(double threshold, Result result)
    {
        // After a quick proof it goes straight for the witness, since proofs on the way would cost nearly as much.
        _share = !HasDeepWitnesses ? 0.5
            : result.Verdict == Verdict.Holds ? (result.Elapsed < Patience / 4 ? 0 : CautiousShare)
            : Math.Clamp(8 * _share, CautiousShare / 64, 0.5);
        switch (result.Verdict)
        {
            case Verdict.Holds:
                Bound = Math.Max(Bound, threshold);
                break;
            case Verdict.Violated:
                Offer(result.Counterexample!);
                Ceiling = Math.Min(Ceiling, threshold);
                break;
            default:
                var band = _undecided ?? Interval.Point(threshold);
                _undecided = new Interval(Math.Min(band.Lower, threshold), Math.Max(band.Upper, threshold));
                _needsTime |= result.TimedOut;
                break;
        }
    }

    /// <summary>Without a bound, the steps grow until one is proven.</summary>
    private double Below(double top, double share) => double.IsFinite(Bound)
        ? top - Math.Max(share * (top - Bound), _undecided is null ? 0.99 * Tolerance : 0)
        : top - Math.Max((Growth - 1) * Math.Abs(top), 0.99 * Tolerance);

    private double Beside(Interval band)
    {
        var (below, above) = (band.Lower - Bound, Ceiling - band.Upper);
        if (Math.Max(below, above) > Math.Max(Tolerance / 4, (band.Upper - band.Lower) / 2))
        {
            return below > above ? Below(band.Lower, 0.5) : band.Upper + above / 2;
        }

        _isStuck = !_needsTime;
        _needsTime = false;
        _undecided = null;
        Patience *= Growth;
        return Below(Ceiling, 0.5);
    }
}
