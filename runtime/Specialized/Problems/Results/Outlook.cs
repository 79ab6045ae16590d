using static System.FormattableString;

namespace Specialized.Problems;

/// <summary>
/// Where a search stood when its time ran out, and what that suggests. It is an estimate, and proves nothing. NaN is
/// unknown.
/// </summary>
/// <param name="Seconds">How long it ran.</param>
/// <param name="ProvenRegions">How many of the property's input regions were proven.</param>
/// <param name="ProvenShare">The share of the last region's search that was closed, where each split halves a share.</param>
/// <param name="NearestMargin">By how much the nearest input that an attack found misses the unsafe set.</param>
/// <param name="HalfTimeGap">The bound still to close after half the time.</param>
/// <param name="Gap">The same at the end.</param>
internal sealed record Outlook(double Seconds, int ProvenRegions, double ProvenShare, double NearestMargin, double HalfTimeGap, double Gap)
{
    // Past this many doublings of the time, an estimate means nothing.
    private const int MostDoublings = 6;

    // A margin that is this share of the gap leaves the search nearly no room.
    private const double NarrowMargin = 0.02;

    /// <summary>What to try next.</summary>
    public string Advice =>
        double.IsNaN(Gap) ? "the first bounds were not finished: allow more time, or let fewer inputs move"
        : NearestMargin < NarrowMargin * Gap ? "the property all but fails, so a proof will be slow: check its threshold"
        : Doublings <= MostDoublings ? Invariant($"at this pace, a time limit of about {LongerLimit:0} s may do")
        : "more time is unlikely to help: shrink the input set, or verify parts of it one at a time";

    // Each doubling of the time tends to take about as much off the gap as the last did.
    private double Doublings => HalfTimeGap > Gap ? Gap / (HalfTimeGap - Gap) : double.PositiveInfinity;

    private double LongerLimit => Math.Ceiling(Seconds * Math.Pow(2, Math.Ceiling(Math.Max(Doublings, 1))));

    /// <summary>A sentence for each thing that is known, and then the advice.</summary>
    public IEnumerable<string> Lines()
    {
        if (ProvenRegions > 0)
        {
            yield return Invariant($"{ProvenRegions} of the property's input regions {(ProvenRegions == 1 ? "is" : "are")} proven");
        }

        if (!double.IsNaN(ProvenShare))
        {
            var whose = ProvenRegions > 0 ? "the next one's" : "the";
            yield return Invariant($"about {Math.Floor(1000 * ProvenShare) / 10:0.#}% of {whose} search space is proven");
        }

        if (!double.IsNaN(NearestMargin))
        {
            yield return Invariant($"the nearest input found misses the unsafe set by about {NearestMargin:G3}");
        }

        if (!double.IsNaN(HalfTimeGap + Gap))
        {
            yield return $"in the second half of the time, the bound to close went from {BoundText.Upper(HalfTimeGap, 4)} "
                + $"to {BoundText.Upper(Gap, 4)}";
        }

        yield return Advice;
    }
}
