namespace Specialized.Cli;

/// <summary>One algorithm's results, added up.</summary>
internal sealed class Tally(ResultTable table, int algorithm)
{
    private readonly Outcome[] _outcomes = [.. table.Of(algorithm)];

    public ChosenAlgorithm Algorithm => table.Algorithms[algorithm];

    /// <summary>The times of the decided instances, quickest first.</summary>
    public double[] SolvedSeconds => [.. _outcomes.Where(outcome => outcome.IsDecided).Select(outcome => outcome.Seconds).Order()];

    public double Seconds => _outcomes.Sum(outcome => outcome.Seconds);

    public double PrepareSeconds => _outcomes.Sum(outcome => outcome.PrepareSeconds);

    /// <summary>The arithmetic of its results: both kinds where only some queries declare float32.</summary>
    public string[] Arithmetics => [.. _outcomes.Select(outcome => outcome.Arithmetic).Where(name => name != "").Distinct().Order()];

    /// <summary>How many of its proofs are vacuous.</summary>
    public int Vacuous => _outcomes.Count(outcome => outcome.IsVacuous);

    public int Count(string verdict) => _outcomes.Count(outcome => outcome.Verdict == verdict);

    public override string ToString()
    {
        var counts = Outcome.Verdicts.Where(verdict => Count(verdict) > 0).Select(verdict => $"{Count(verdict)} {verdict}");
        return $"{Algorithm.Spelling}: {SolvedSeconds.Length} of {table.Instances.Length} solved ({string.Join(", ", counts)}) "
            + $"in {Words.Duration(TimeSpan.FromSeconds(Seconds))}, and {Words.Duration(TimeSpan.FromSeconds(PrepareSeconds))} to prepare"
            + (Arithmetics is [] ? "" : $"; {string.Join(" and ", Arithmetics)} arithmetic")
            + (Vacuous == 0 ? "" : $"; {Words.Count(Vacuous, "vacuous proof")}");
    }
}
