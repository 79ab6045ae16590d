namespace Specialized.Survey;

/// <summary>Figure 10.7: the share of true robustness properties that each algorithm proves, beside the spread of its times.</summary>
internal sealed class MnistExperiment : AlgorithmExperiment
{
    private const int UsualInstances = 12;

    public MnistExperiment(Catalog catalog)
        : base("mnist", "Every algorithm's true-positive rate and times on MNIST robustness (Figure 10.7).", usualSeconds: 0.4, catalog) =>
        AddValue("--instances", "N", $"The most instances to take, at even steps through those known to hold. Default: {UsualInstances}.");

    protected override Question[] Questions(Invocation call, DataFolder data) =>
        data.Holding("mnist_fc", call.Value("--instances")?.Integer(1) ?? UsualInstances);

    protected override string Caption(Question[] questions) =>
        $"MNIST robustness: {Words.Count(questions.Length, "instance")} known to hold "
        + $"({string.Join(", ", CountsByNetwork(questions))}). "
        + "Times are over all of them, whatever the answer.";

    private static IEnumerable<string> CountsByNetwork(Question[] questions) => questions
        .CountBy(question => Path.GetFileName(question.Network.Name))
        .Select(each => $"{each.Value} on {each.Key}");

    protected override IEnumerable<string> Header(Question[] questions) =>
        ["true-positive rate", "proven", "unknown", "timed out", "least time", "median", "greatest"];

    protected override IEnumerable<string> Cells(Trial[] trials)
    {
        var proven = trials.Count(trial => trial.Result.Verdict == Verdict.Holds);
        var unknown = trials.Count(trial => trial.Result is { Verdict: Verdict.Unknown, TimedOut: false });
        var times = trials.Select(trial => trial.Time).Order().ToArray();
        return
        [
            FormattableString.Invariant($"{100.0 * proven / trials.Length:0}%"),
            $"{proven}",
            $"{unknown}",
            $"{trials.Count(trial => trial.Result.TimedOut)}",
            Findings.Time(times[0]),
            Findings.Time((times[(times.Length - 1) / 2] + times[times.Length / 2]) / 2),
            Findings.Time(times[^1]),
        ];
    }
}
