namespace Specialized.Cli;

/// <summary>One sample's outcomes at ascending radii. A proof settles the smaller radii, and a counterexample the larger ones.</summary>
internal sealed class RadiusLadder(double[] radii)
{
    private readonly Outcome?[] _own = new Outcome?[radii.Length];

    /// <summary>The middle one of the radii that are neither searched nor settled, so that an answer settles half of them.</summary>
    public int? Next => Enumerable.Range(0, radii.Length).Where(rung => OutcomeAt(rung) is null).ToArray() is [_, ..] open
        ? open[(open.Length - 1) / 2]
        : null;

    /// <summary>The outcomes, once nothing is <see cref="Next"/>.</summary>
    public Outcome[] Outcomes => [.. Enumerable.Range(0, radii.Length).Select(rung => OutcomeAt(rung)!)];

    public void Record(int rung, Outcome outcome) => _own[rung] = outcome;

    private Outcome? OutcomeAt(int rung)
    {
        var own = _own[rung];
        var proven = Array.FindIndex(_own, rung, outcome => outcome?.Verdict == "unsat");
        var violated = Array.FindLastIndex(_own, rung, outcome => outcome?.Verdict == "sat");
        Outcome Settled(string verdict, string evidence, int by) =>
            new(verdict, $"by the {evidence} at radius {Words.Number(radii[by])}", own?.Seconds ?? 0, 0);

        return own is { IsDecided: true } ? own
            : violated >= 0 ? Settled("sat", "counterexample", violated)
            : proven >= 0 ? Settled("unsat", "proof", proven)
            : own;
    }
}
