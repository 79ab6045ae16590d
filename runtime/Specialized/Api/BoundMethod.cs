namespace Specialized;

/// <summary>A way to bound a network's outputs over a set of inputs. Every method accounts for its own rounding.</summary>
public sealed class BoundMethod
{
    private static readonly Schedule Thorough = new(Steps: 100, FirstRate: 0.5f, LastRate: 0.002f, StopsAtZero: false);

    private readonly Func<Problem, Region, Coverage, NeuronBounds> _compute;

    internal BoundMethod(string name, Func<Problem, Region, Coverage, NeuronBounds> compute) => (Name, _compute) = (name, compute);

    /// <summary>Interval arithmetic: the cheapest and the loosest.</summary>
    public static BoundMethod Interval { get; } =
        new("interval", (problem, region, _) => IntervalPass.Compute(problem.Topology, problem.Rounding, region.Box))
        {
            CoversFloat32 = true,
        };

    /// <summary>Back-substitution with parallel lines (Weng et al., 2018).</summary>
    public static BoundMethod FastLin { get; } = Substituting("fastlin", LowerSlope.Parallel);

    /// <summary>Back-substitution with the lower line of least area (Zhang et al., 2018).</summary>
    public static BoundMethod Crown { get; } = Substituting("crown", LowerSlope.Adaptive);

    /// <summary>
    /// CROWN with the lower slopes optimised, separately for each output and each intermediate bound (Xu et al., 2021).
    /// </summary>
    public static BoundMethod AlphaCrown { get; } = new("alpha-crown", Optimised) { CoversFloat32 = true };

    /// <summary>ReluVal's symbolic intervals (Wang et al., 2018).</summary>
    public static BoundMethod Symbolic { get; } = new("symbolic", (problem, region, _) => Symbolically(problem, region, relaxes: false));

    /// <summary>Neurify's symbolic linear relaxation (Wang et al., 2018).</summary>
    public static BoundMethod Relaxed { get; } = new("relaxed", (problem, region, _) => Symbolically(problem, region, relaxes: true));

    /// <summary>Ai2's zonotopes (Gehr et al., 2018).</summary>
    public static BoundMethod Zonotope { get; } =
        new("zonotope", (problem, region, _) => problem.Star(region, isPolytope: false).Pass.Bounds(region.Box));

    /// <summary>Its name on the command line.</summary>
    public string Name { get; }

    internal bool CoversFloat32 { get; init; }

    /// <summary>The lower lines of a method that is one pass of back-substitution.</summary>
    internal LowerSlope? Lines { get; init; }

    /// <summary>The bounds trust a solver's floating-point tolerances.</summary>
    internal bool ReliesOnSolverTolerances { get; init; }

    /// <summary>Bounds every neuron over all the property's input regions; null where they are all empty.</summary>
    /// <exception cref="UndecidedException">A bound overflows, or the method reaches a limit.</exception>
    internal NeuronBounds? Compute(Problem problem, Coverage coverage)
    {
        if (problem.Arithmetic == Arithmetic.Float32 && !CoversFloat32)
        {
            throw new NotApplicableException(
                Name, "it reasons over the reals only; use interval, fastlin, crown or alpha-crown for float32.");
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
            OutputIntervals.ThroughSoftmax(problem.Arithmetic, outputs.Lower, outputs.Upper);
        }

        return outputs;
    }

    private static BoundMethod Substituting(string name, LowerSlope rule) =>
        new(name, (problem, region, coverage) => problem.NewPropagator().Textbook(region.Box, rule, coverage))
        {
            CoversFloat32 = true,
            Lines = rule,
        };

    private static NeuronBounds Optimised(Problem problem, Region region, Coverage coverage)
    {
        var bounds = problem.NewPropagator().Tightest(region.Box, coverage);
        new Tightener(problem, bounds) { Schedule = Thorough }.Tighten(splits: 0, coverage);
        return bounds;
    }

    private static NeuronBounds Symbolically(Problem problem, Region region, bool relaxes)
    {
        var intervals = new SymbolicIntervals(problem.NewSymbolicPass(hasConstantRadii: false), relaxes);
        intervals.Propagate(new InputSymbols(region.Box), new Phase[problem.Topology.NeuronCount]);
        return intervals.Pass.Bounds(region.Box);
    }
}
