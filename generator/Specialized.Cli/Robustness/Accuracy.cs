namespace Specialized.Cli;

/// <summary>Running counts over the samples that are done. The true accuracy at a radius lies between certified and attacked.</summary>
internal sealed class Accuracy(RobustnessStudy study)
{
    private string? _firstError;
    private string? _firstWarning;

    public RobustnessStudy Study => study;

    public RadiusTally[] Radii { get; } = Array.ConvertAll(study.Radii, radius => new RadiusTally(radius));

    public int Samples { get; private set; }

    public int Correct { get; private set; }

    public void Add(SampleResult result)
    {
        Samples++;
        Correct += result.IsCorrect ? 1 : 0;
        foreach (var (tally, outcome) in Radii.Zip(result.Outcomes))
        {
            tally.Add(outcome);
            _firstError ??= outcome.Verdict == Outcome.Error ? $"sample {result.Sample.Name}: {outcome.Detail}" : null;
            _firstWarning ??= outcome.Warnings.FirstOrDefault();
        }
    }

    public double ShareOf(int count) => Samples == 0 ? 0 : (double)count / Samples;

    /// <summary>"80.0% (12)".</summary>
    public string Describe(int count) => FormattableString.Invariant($"{100 * ShareOf(count):0.0}% ({count})");

    /// <summary>What to know before relying on the figures.</summary>
    public IEnumerable<string> Alerts()
    {
        if (_firstError is not null)
        {
            yield return $"{Words.Count(Radii.Sum(tally => tally.Count(Outcome.Error)), "error")}, the first at {_firstError}";
        }

        if (_firstWarning is not null)
        {
            yield return $"warning: {_firstWarning}";
        }

        if (2 * Correct < Samples)
        {
            yield return "most samples are misclassified: check the scale, the order of the channels, and the labels";
        }
    }
}

/// <summary>The verdicts at one radius.</summary>
internal sealed class RadiusTally(double radius)
{
    private readonly Dictionary<string, int> _counts = [];

    public double Radius => radius;

    public double Seconds { get; private set; }

    public int Certified => Count("unsat");

    /// <summary>The samples with no known counterexample, which attacked accuracy counts.</summary>
    public int Unbroken => _counts.Values.Sum() - Count("sat");

    public int Count(string verdict) => _counts.GetValueOrDefault(verdict);

    public void Add(Outcome outcome)
    {
        _counts[outcome.Verdict] = Count(outcome.Verdict) + 1;
        Seconds += outcome.Seconds;
    }
}
