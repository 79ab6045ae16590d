namespace Specialized.Problems;

/// <summary>
/// Finds what in a formula can never be met, whatever the network. Every clash is exact. Each alternative is tried against the
/// conjunctions round it; trying it against the other "or"s takes a search, whose effort is bounded, so such a clash may be missed.
/// </summary>
internal sealed class ClashFinder(Specification specification, Arithmetic arithmetic, CancellationToken cancellation)
{
    private const int DeepestSearch = 64;

    private readonly Assumptions _assumed = new(specification, arithmetic, cancellation);
    private long _stepsLeft = 20_000;

    /// <summary>After <see cref="Survey"/>: the alternatives that clash, within parts of the formula that do not.</summary>
    public List<DeadAlternative> DeadAlternatives { get; } = [];

    /// <summary>A clash that rules out the whole formula under what is assumed, or null.</summary>
    public Clash? Survey(Formula formula)
    {
        var known = DeadAlternatives.Count;
        var conjuncts = Region.Conjuncts(formula);
        _stepsLeft += 2 * conjuncts.Length;
        var clash = _assumed.With(conjuncts, () =>
        {
            var choices = conjuncts.OfType<Junction>().ToArray();
            return choices.Select(choice => SurveyAlternatives(choice, choices)).FirstOrDefault(found => found is not null);
        });
        if (clash is not null)
        {
            DeadAlternatives.RemoveRange(known, DeadAlternatives.Count - known);
        }

        return clash;
    }

    private Clash? SurveyAlternatives(Junction choice, Junction[] choices)
    {
        var others = choices.Length > 1 && Spend(choices.Length) ? choices.Where(other => other != choice).ToList() : null;
        var dead = new List<DeadAlternative>();
        var liveOffsets = new HashSet<int>();
        foreach (var alternative in choice.Parts)
        {
            if ((Survey(alternative) ?? (others is null ? null : Refute(alternative, others, next: 0))) is { } clash)
            {
                dead.Add(new DeadAlternative(alternative, clash));
            }
            else if (alternative is Inequality live)
            {
                liveOffsets.Add(live.Place.Offset);
            }
        }

        if (dead.Count == choice.Parts.Length)
        {
            return Clash.OfAll(dead.ConvertAll(each => each.Clash));
        }

        // The two sides of a "!=" are one comparison to whoever wrote it.
        DeadAlternatives.AddRange(dead.Where(each => each.Formula is not Inequality side || !liveOffsets.Contains(side.Place.Offset)));
        return null;
    }

    /// <summary>A clash in every way to meet the formula together with the pending "or"s from <paramref name="next"/> on.</summary>
    private Clash? Refute(Formula formula, List<Junction> pending, int next)
    {
        var conjuncts = Region.Conjuncts(formula);
        return next > DeepestSearch || !Spend(conjuncts.Length) ? null : _assumed.With(conjuncts, () =>
        {
            var count = pending.Count;
            pending.AddRange(conjuncts.OfType<Junction>());
            var clash = next < pending.Count ? RefuteEach(pending[next].Parts, pending, next + 1) : null;
            pending.RemoveRange(count, pending.Count - count);
            return clash;
        });
    }

    private Clash? RefuteEach(Formula[] alternatives, List<Junction> pending, int next)
    {
        var clashes = new List<Clash>();
        foreach (var alternative in alternatives)
        {
            if (Refute(alternative, pending, next) is not { } clash)
            {
                return null;
            }

            clashes.Add(clash);
        }

        return Clash.OfAll(clashes);
    }

    private bool Spend(int steps)
    {
        var mayGoOn = steps <= _stepsLeft;
        _stepsLeft -= mayGoOn ? steps : 0;
        return mayGoOn;
    }
}

internal sealed record DeadAlternative(Formula Formula, Clash Clash);
