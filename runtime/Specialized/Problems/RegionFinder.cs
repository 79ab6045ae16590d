namespace Specialized.Problems;

/// <summary>Splits a property on the "or"s that choose between input boxes, while that stays cheap. Other "or"s are left whole.</summary>
internal sealed class RegionFinder(Specification specification, CancellationToken cancellation)
{
    private const int MostRegions = 4096;
    private const int DeepestSplit = 64;

    public IEnumerable<Region> Regions() => Expand(specification.Unsafe, siblings: 1, depth: 0);

    private static Inequality[] OwnBounds(Formula formula) =>
        [.. Region.Conjuncts(formula).OfType<Inequality>().Where(row => row.IsInputBound)];

    private static Formula BesideBounds(Formula formula) =>
        Formula.All(Region.Conjuncts(formula).Where(part => part is not Inequality { IsInputBound: true }));

    /// <summary>The alternatives, with those that have the same bounds merged, so that their box is analysed once.</summary>
    private static Formula[] GroupByBox(Junction any) =>
    [
        .. any.Parts.GroupBy(OwnBounds, new SameBounds())
            .Select(group => Formula.All([.. group.Key, Formula.Any(group.Select(BesideBounds))])),
    ];

    private static bool MentionsOnlyInputs(Inequality row) => row.Summands.All(term => !term.Variable.IsOutput);

    private IEnumerable<Region> Expand(Formula formula, long siblings, int depth)
    {
        cancellation.ThrowIfCancellationRequested();
        var limits = new InputLimits();
        limits.Absorb(formula);
        PolytopeLimits.Infer(limits, Region.InputRows(formula), specification.InputCount, cancellation);
        if (limits.IsEmpty)
        {
            return [];
        }

        var missing = limits.FirstMissing(specification.InputCount);
        var conjuncts = Region.Conjuncts(formula);
        foreach (var any in conjuncts.OfType<Junction>().Where(any => depth < DeepestSplit && any.Inequalities().Any(MentionsOnlyInputs)))
        {
            var choices = missing is null ? GroupByBox(any) : any.Parts;
            var pays = choices.Length > 1 || OwnBounds(any.Parts[0]).Length > 0;
            if (missing is not null || (pays && (siblings == 1 || siblings * choices.Length <= MostRegions)))
            {
                var rest = conjuncts.Where(part => part != any).ToArray();
                var count = Math.Min(siblings * choices.Length, MostRegions + 1);
                return choices.SelectMany(choice => Expand(Formula.All([.. rest, choice]), count, depth + 1));
            }
        }

        return missing is var (input, side) ? throw Unbounded(formula, input, side) : [new Region(specification, limits, formula)];
    }

    private InputException Unbounded(Formula formula, int input, int side)
    {
        var name = specification.Declaration is null ? $"X_{input}" : $"input {input} (counted row-major from 0)";
        var bound = side > 0 ? "upper bound" : "lower bound";
        var isInPolytope = Region.InputRows(formula).Any(row => row.Summands.Any(term => term.Variable.Index == input));
        var cause = specification.IsRelaxed ? $"no {bound} could be derived for the input in float32, where a sum may overflow; state one."
            : isInPolytope ? $"no {bound} could be derived for the input; state one."
            : $"the input has no {bound}; every input needs both, or at least one for verify with auto.";
        return new InputException(specification.File, name, cause) { IsUnboundedInput = true };
    }

    private sealed class SameBounds : IEqualityComparer<Inequality[]>
    {
        public bool Equals(Inequality[]? x, Inequality[]? y) => x!.Select(Key).SequenceEqual(y!.Select(Key));

        public int GetHashCode(Inequality[] bounds) => bounds.Aggregate(0, (hash, bound) => HashCode.Combine(hash, Key(bound)));

        private static (Summand, Rational, bool) Key(Inequality bound) => (bound.Summands[0], bound.Constant, bound.IsStrict);
    }
}
