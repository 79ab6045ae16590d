namespace Specialized.Algorithms;

/// <summary>Cases on one region, so that one pass over the network serves them all.</summary>
/// <param name="Region">Their region.</param>
/// <param name="Cases">At most 64, one for each bit of a mask.</param>
/// <param name="IsFirst">
/// It is the first batch of one of the property's regions, and may have no cases. Those batches cover the input set.
/// </param>
internal sealed record CaseBatch(Region Region, Case[] Cases, bool IsFirst)
{
    private const int MostCases = 64;

    public ulong AllCases => Cases.Length == MostCases ? ulong.MaxValue : (1UL << Cases.Length) - 1;

    /// <summary>
    /// The property's batches. While <paramref name="skipsCases"/> says so, each region gives its first only.
    /// </summary>
    public static IEnumerable<CaseBatch> Of(Problem problem, Func<bool>? skipsCases = null)
    {
        foreach (var region in problem.Regions())
        {
            var isFirst = true;
            foreach (var cases in region.Cases(problem.Cancellation).Chunk(MostCases).DefaultIfEmpty([]))
            {
                yield return new CaseBatch(region, Array.FindAll(cases, @case => @case.Region == region), isFirst);
                if (skipsCases?.Invoke() == true)
                {
                    break;
                }

                isFirst = false;
                foreach (var narrower in cases.Where(@case => @case.Region != region))
                {
                    yield return new CaseBatch(narrower.Region, [narrower], IsFirst: false);
                }
            }
        }
    }
}
