namespace Specialized.OrTools;

/// <summary>A short gradient descent, since a mixed-integer solver is slow to find a first point.</summary>
internal static class QuickAttack
{
    private const int Rounds = 4;

    public static Counterexample? On(Problem problem, Region region, BoxBounds bounds)
    {
        if (region.Unsafe is Junction { Parts.Length: 0 })
        {
            return problem.Replay(region, region.Box.Centre());
        }

        var attack = new Attack(new SearchContext(problem, region, region.Unsafe), bounds.RelaxedOn(region.Box).CopyLive());
        return attack.Advance(Rounds * attack.RoundCost, threads: 1);
    }
}
