using Specialized.Bounding;
using Specialized.Search.Neurons;

namespace Specialized;

public sealed partial class BoundMethod
{
    /// <summary>CROWN with the lower slopes optimised, separately for each output and each intermediate bound (Xu et al., 2021).</summary>
    public static BoundMethod AlphaCrown { get; } = new("alpha-crown", (problem, region, coverage) =>
    {
        var bounds = new BoundPropagator(problem.Topology, problem.Rounding) { Cancellation = problem.Cancellation }.Tightest(region.Box, coverage);
        new Tightener(problem, bounds) { Schedule = new Schedule(Steps: 100, FirstRate: 0.5f, LastRate: 0.002f, StopsAtZero: false) }.Tighten(splits: 0, coverage);
        return bounds;
    })
    {
        CoversFloat32 = true,
    };
}
