namespace Specialized.Search;

/// <summary>The search for counterexamples that runs before and beside a proof.</summary>
internal sealed class Attack(Problem problem, Region region, Goal goal, RelaxedNetwork relaxed)
{
    private readonly Attacker?[] _attackers = new Attacker[problem.Options.Threads];
    private double _credit;

    public Goal Goal => goal;

    public Suspects Suspects { get; } = new();

    /// <summary>With few inputs, sampling finds the right basin and descent is short; with many, samples say little.</summary>
    private (int Batches, int Steps) Shape => region.Box.Dimension <= 16 ? (12, 12) : (1, 30);

    /// <summary>The multiply-adds in one round.</summary>
    public double RoundCost => (Shape.Batches + 2.0 * Shape.Steps) * Blocks.FloatLanes / 2 * (problem.Topology.Cost + 4000);

    /// <summary>Runs as many rounds as this effort, with what earlier calls left over, pays for.</summary>
    public Counterexample? Advance(double effort, int threads)
    {
        _credit += effort;
        var rounds = (int)Math.Min(_credit / RoundCost, int.MaxValue);
        _credit -= rounds * RoundCost;
        Counterexample? found = null;
        Crew.ForEach(threads, rounds, (member, _) =>
        {
            if (Volatile.Read(ref found) is null && Member(member).Round(Shape.Batches, Shape.Steps) is { } own)
            {
                Volatile.Write(ref found, own);
            }
        });
        return found;
    }

    /// <summary>Descends from a counterexample, so that it lies far enough inside the unsafe set to survive other arithmetic.</summary>
    public Counterexample Deepen(Counterexample found)
    {
        Suspects.Add([.. found.Input]);
        Suspects.Add([.. found.Input]);
        try
        {
            return Member(0).Round(batches: 1, Shape.Steps) ?? found;
        }
        catch (OperationCanceledException)
        {
            return found;
        }
    }

    private Attacker Member(int member) =>
        _attackers[member] ??= new Attacker(problem, region, goal, relaxed, Suspects, unchecked(problem.Options.Seed * 7919 + member));
}
