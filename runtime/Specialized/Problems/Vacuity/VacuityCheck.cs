namespace Specialized.Problems;

/// <summary>Warns of a property that can never be violated, and of each alternative of an "or" that can never be met.</summary>
internal static class VacuityCheck
{
    private const int MostQuoted = 8;
    private const int MostAlternatives = 10;
    private const string Consequence = "so nothing is unsafe, whatever the network computes";

    public static List<ResultWarning> Run(Specification specification, Arithmetic arithmetic, CancellationToken cancellation)
    {
        var source = specification.Source;
        var finder = new ClashFinder(specification, arithmetic, cancellation);
        if (specification.Unsafe == Formula.False)
        {
            return [Vacuous(source, new Fault(source?.FalseParts ?? [], AreEachFalse: true))];
        }

        if (finder.Survey(specification.Unsafe) is { } clash)
        {
            return [Vacuous(source, Fault.Of(clash))];
        }

        // A property that is built from sets has "or"s that nobody wrote.
        return source is null || source.FalseParts.Length + finder.DeadAlternatives.Count == 0 ? [] : Alternatives(source, finder);
    }

    private static ResultWarning Vacuous(PropertySource? source, Fault fault)
    {
        var cause = source is not null && fault.Places.Length > 0 ? fault.Describe(source)
            : fault.NeedsFloat32 ? "no float32 values meet the property's conditions"
            : "the property's conditions can never all be met";
        return new ResultWarning(WarningKind.VacuousProof, $"{cause}, {Consequence}", Lines(fault.Places));
    }

    private static List<ResultWarning> Alternatives(PropertySource source, ClashFinder finder)
    {
        var dead = source.FalseParts.Select(place => new Alternative(place, new Fault([place], AreEachFalse: true)))
            .Concat(finder.DeadAlternatives.Select(Alternative.Of))
            .DistinctBy(alternative => alternative.Start.Offset)
            .OrderBy(alternative => alternative.Start.Offset)
            .ToArray();
        var warnings = dead.Take(MostAlternatives).Select(alternative => new ResultWarning(
            WarningKind.ImpossibleAlternative,
            $"the alternative of an 'or' on line {alternative.Start.Line} can never be met: {alternative.Fault.Describe(source)}",
            Lines([alternative.Start, .. alternative.Fault.Places]))).ToList();
        if (dead.Length > MostAlternatives)
        {
            var rest = dead[MostAlternatives..];
            var message = $"{rest.Length} more of the alternatives can never be met, from line {rest[0].Start.Line} on";
            warnings.Add(new ResultWarning(WarningKind.ImpossibleAlternative, message, Lines(rest.Select(each => each.Start))));
        }

        return warnings;
    }

    private static int[] Lines(IEnumerable<Place> places) => [.. places.Select(place => place.Line).Distinct().Order()];

    private sealed record Alternative(Place Start, Fault Fault)
    {
        public static Alternative Of(DeadAlternative dead) => new(dead.Formula.Inequalities().First().Place, Fault.Of(dead.Clash));
    }

    /// <summary>Formulas in the file that clash, or that are each false alone.</summary>
    private sealed record Fault(Place[] Places, bool AreEachFalse, bool NeedsFloat32 = false)
    {
        public static Fault Of(Clash clash)
        {
            var written = clash.Inequalities.Select(inequality => inequality.Place).Where(place => place.Line > 0);
            Place[] places = [.. written.DistinctBy(place => place.Offset).OrderBy(place => place.Offset)];
            return new Fault(places, AreEachFalse: places.Length == 1, clash.NeedsFloat32);
        }

        public string Describe(PropertySource source)
        {
            var quoted = Places.Take(MostQuoted).Select(source.Describe).ToList();
            if (Places.Length > MostQuoted)
            {
                quoted.Add($"{Places.Length - MostQuoted} more");
            }

            var list = quoted.Count > 1 ? $"{string.Join(", ", quoted[..^1])} and {quoted[^1]}" : string.Concat(quoted);
            return NeedsFloat32 ? $"no float32 values meet {list}" : AreEachFalse ? $"{list} can never be true" : $"{list} clash";
        }
    }
}
