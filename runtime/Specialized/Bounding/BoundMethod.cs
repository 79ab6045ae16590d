using Specialized.Activations;
using Specialized.Bounding;
using Specialized.Problems;

namespace Specialized;

/// <summary>A way to bound a network's outputs over a set of inputs. Every method accounts for its own rounding.</summary>
public sealed partial class BoundMethod
{
    private readonly Func<Problem, Region, Coverage, NeuronBounds> _compute;

    internal BoundMethod(string name, Func<Problem, Region, Coverage, NeuronBounds> compute) => (Name, _compute) = (name, compute);

    /// <summary>Interval arithmetic: the cheapest and the loosest.</summary>
    public static BoundMethod Interval { get; } = new("interval", (problem, region, _) => IntervalArithmetic.Compute(problem.Topology, problem.Rounding, region.Box))
    {
        CoversFloat32 = true,
    };

    /// <summary>Back-substitution with parallel lines (Weng et al., 2018).</summary>
    public static BoundMethod FastLin { get; } = Substituting("fastlin", LowerSlope.Parallel);

    /// <summary>Back-substitution with the lower line of least area (Zhang et al., 2018).</summary>
    public static BoundMethod Crown { get; } = Substituting("crown", LowerSlope.Adaptive);

    /// <summary>Its name on the command line.</summary>
    public string Name { get; }

    internal bool CoversFloat32 { get; init; }

    /// <summary>Bounds every neuron over all the property's input regions; null where they are all empty.</summary>
    /// <exception cref="UndecidedException">A bound overflows, or the method reaches a limit.</exception>
    internal NeuronBounds? Compute(Problem problem, Coverage coverage)
    {
        if (problem.Arithmetic == Arithmetic.Float32 && !CoversFloat32)
        {
            throw new NotApplicableException(Name, "it reasons over the reals only; use interval, fastlin, crown or alpha-crown for float32.");
        }

        NeuronBounds? hull = null;
        foreach (var bounds in problem.Regions().Select(region => _compute(problem, region, coverage)))
        {
            hull ??= bounds;
            for (var neuron = 0; neuron < hull.Lower.Length; neuron++)
            {
                hull.Lower[neuron] = Math.Min(hull.Lower[neuron], bounds.Lower[neuron]);
                hull.Upper[neuron] = Math.Max(hull.Upper[neuron], bounds.Upper[neuron]);
            }
        }

        return hull;
    }

    /// <summary>What the network outputs, a final softmax included, given bounds on its neurons.</summary>
    internal static Box Outputs(Problem problem, NeuronBounds bounds)
    {
        var outputs = bounds.Outputs;
        if (problem.Graph.EndsInSoftmax)
        {
            IntervalArithmetic.ThroughSoftmax(problem.Arithmetic, outputs.Lower, outputs.Upper);
        }

        return outputs;
    }

    private static BoundMethod Substituting(string name, LowerSlope rule) => new(
        name,
        (problem, region, coverage) =>
            new BoundPropagator(problem.Topology, problem.Rounding) { Cancellation = problem.Cancellation }.Textbook(region.Box, rule, coverage))
    {
        CoversFloat32 = true,
    };
}
