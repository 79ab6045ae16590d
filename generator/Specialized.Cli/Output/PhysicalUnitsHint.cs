using Specialized.Problems;

namespace Specialized.Cli;

/// <summary>Notices a property whose input limits are plainly in other units than its .nnet network is read in.</summary>
internal static class PhysicalUnitsHint
{
    // A header's range is a width or a standard deviation, and its limits may be placeholders such as ±1e9.
    private const double MostRangesFromMean = 5;

    // Properties often reach a little past the data.
    private const double Margin = 0.25;

    /// <summary>The hint, if an input's limits fit only the other units and none fit only the chosen ones.</summary>
    public static string? For(Graph graph, Property property, bool physicalUnits)
    {
        if (graph.InputUnits is not { } header)
        {
            return null;
        }

        var limits = new InputLimits();
        limits.Absorb(property.Specification.Unsafe);
        string? hint = null;
        foreach (var (input, units) in header.Index())
        {
            if (limits[input, -1] is not { } negatedLower || limits[input, 1] is not { } upper)
            {
                return null;
            }

            var given = new Extent(0 - negatedLower.Value.ToDouble(), upper.Value.ToDouble());
            var physical = Physical(units);
            var normalised = Normalised(physical, units);
            var fitsChosen = physicalUnits ? physical.Meets(given) : normalised.RoughlyHolds(given);
            var fitsOther = physicalUnits ? normalised.RoughlyHolds(given) : physical.RoughlyHolds(given);
            if (fitsChosen && !fitsOther)
            {
                return null;
            }

            if (fitsOther && !fitsChosen)
            {
                hint ??= physicalUnits
                    ? $"the limits {given} of X_{input} look normalised, but its physical values lie in about {physical}; "
                        + "leave out --physical-units if they are"
                    : $"the limits {given} of X_{input} look like physical units, but the network is read as taking "
                        + $"normalised values, in about {normalised}; give --physical-units if they are";
            }
        }

        return hint;
    }

    private static Extent Physical(InputUnits units)
    {
        var reach = MostRangesFromMean * Math.Abs(units.Range);
        return new Extent(Math.Max(units.Minimum, units.Mean - reach), Math.Min(units.Maximum, units.Mean + reach));
    }

    private static Extent Normalised(Extent physical, InputUnits units)
    {
        var first = (physical.Lower - units.Mean) / units.Range;
        var second = (physical.Upper - units.Mean) / units.Range;
        return new Extent(Math.Min(first, second), Math.Max(first, second));
    }

    private sealed record Extent(double Lower, double Upper)
    {
        public bool Meets(Extent other) => other.Lower <= Upper && other.Upper >= Lower;

        public bool RoughlyHolds(Extent other)
        {
            var margin = Margin * (Upper - Lower);
            return other.Lower >= Lower - margin && other.Upper <= Upper + margin;
        }

        public override string ToString() => FormattableString.Invariant($"[{Lower:G6}, {Upper:G6}]");
    }
}
