using Specialized.Bounding;
using Specialized.Problems;
using Specialized.Reachability;

namespace Specialized;

public sealed partial class BoundMethod
{
    /// <summary>ReluVal's symbolic intervals (Wang et al., 2018).</summary>
    public static BoundMethod Symbolic { get; } = new("symbolic", (problem, region, _) => Symbolically(problem, region, relaxes: false));

    /// <summary>Neurify's symbolic linear relaxation (Wang et al., 2018).</summary>
    public static BoundMethod Relaxed { get; } = new("relaxed", (problem, region, _) => Symbolically(problem, region, relaxes: true));

    /// <summary>Ai2's zonotopes (Gehr et al., 2018).</summary>
    public static BoundMethod Zonotope { get; } = new("zonotope", (problem, region, _) => new JoinedStar(problem, region, isPolytope: false).Bounds);

    private static NeuronBounds Symbolically(Problem problem, Region region, bool relaxes)
    {
        var symbols = new InputSymbols(region.Box);
        var intervals = new SymbolicIntervals(problem, symbols.Count, relaxes);
        intervals.Propagate(symbols, new Phase[problem.Topology.NeuronCount]);
        var bounds = new NeuronBounds(problem.Topology, problem.Rounding);
        bounds.SetInputs(region.Box);
        for (var neuron = problem.Topology.InputCount; neuron < bounds.Lower.Length; neuron++)
        {
            (bounds.Lower[neuron], bounds.Upper[neuron]) = intervals.Sum(neuron);
        }

        return bounds;
    }
}
