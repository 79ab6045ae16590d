namespace Specialized.Search;

/// <summary>The search for counterexamples that runs before and beside a proof.</summary>
/// <param name="context">The region.</param>
/// <param name="live">Each layer's sums, less those of neurons that are zero on all of it.</param>
internal sealed class Attack(SearchContext context, int[][] live)
{
    private readonly Attacker?[] _attackers = new Attacker[context.Problem.Options.Threads];
    private double _credit;

    /// <summary>The multiply-adds in one round.</summary>
    public double RoundCost => (Batches + 2.0 * Steps) * Blocks.FloatLanes / 2 * (context.Problem.Topology.Cost + 4000);

    // With few inputs, sampling finds the right basin and descent is short; with many, samples say little.
    private int Batches => context.Region.Box.Dimension <= 16 ? 12 : 1;

    private int Steps => context.Region.Box.Dimension <= 16 ? 12 : 30;

    /// <summary>Runs as many rounds as this effort, with what earlier calls left over, pays for.</summary>
    public Counterexample? Advance(double effort, int threads)
    {
        _credit += effort;
        var rounds = (int)Math.Min(_credit / RoundCost, int.MaxValue);
        _credit -= rounds * RoundCost;
        Counterexample? found = null;
        SearchThreads.ForEach(threads, rounds, (thread, _) =>
        {
            if (Volatile.Read(ref found) is null && AttackerOf(thread).Round(Batches, Steps) is { } own)
            {
                Volatile.Write(ref found, own);
            }
        });
        return found;
    }

    /// <summary>Descends from a counterexample, so that it lies far enough inside the unsafe set to survive other arithmetic.</summary>
    public Counterexample Deepen(Counterexample found)
    {
        context.Seeds.Add(context.Region.FromWhole(found.Searched ?? found.Input));
        context.Seeds.Add(context.Region.FromWhole(found.Searched ?? found.Input));
        try
        {
            return AttackerOf(0).Round(batches: 1, Steps) ?? found;
        }
        catch (OperationCanceledException)
        {
            return found;
        }
    }

    private Attacker AttackerOf(int thread) => _attackers[thread] ??=
        new Attacker(context, new LaneNetwork(context.Problem.Topology, live), unchecked(context.Problem.Options.Seed * 7919 + thread));
}
