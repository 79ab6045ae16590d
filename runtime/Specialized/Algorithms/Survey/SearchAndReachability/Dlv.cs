namespace Specialized;

/// <summary>
/// Takes any network and property, and returns a counterexample where it finds one. It proves by interval arithmetic.
/// Failing that, it walks a ladder along each neuron of each layer in turn, with ever finer steps, and maps the values
/// that give an unsafe output back to an input. Sound, not complete. Huang et al., 2017; section 8.5 of the survey.
/// </summary>
public sealed record Dlv : Algorithm
{
    /// <summary>The step of the ladders in the input layer. Unless given, an eighth of each input's width.</summary>
    public double? Step { get; init => field = value is { } step ? Options.Positive(step) : null; }

    /// <summary>Each layer's steps, as a share of those that the layer before it induces.</summary>
    public double Refinement { get; init => field = Options.Positive(value); } = 0.5;

    /// <summary>The most rungs on one neuron's ladder. Steps widen to keep within it.</summary>
    public int MaxRungs { get; init => field = Options.Positive(value); } = 32;

    internal override AlgorithmTraits Traits { get; } =
        new("dlv", "search and reachability", IsComplete: false) { TakesCurves = true };

    internal override Result Solve(Problem problem) => Findings.Gather(problem, (batch, findings) =>
    {
        var box = batch.Region.Box;
        var bounds = IntervalPass.Compute(problem.Topology, problem.Rounding, box);
        var outputs = bounds.Outputs;
        var open = Array.FindAll(batch.Cases, @case => BoxTest.Shortfall(@case, box, outputs) is not null);
        if (open.Length == 0 || findings.Try(batch.Region, box.Centre()))
        {
            return;
        }

        var ladders = new Ladders(problem, open, bounds, MaxRungs);
        var derivatives = IntervalGradient.Derivatives(bounds);
        var steps = new List<double[]>();
        foreach (var (index, layer) in problem.Graph.Layers.Index())
        {
            steps.Add(index == 0 ? FirstSteps(box) : Refine(layer, problem.Topology.Of(derivatives, index), steps));
            var unsafeValues = ladders.UnsafeValues(index, steps[index]);
            if (new Preimage(problem, box, index).Of(unsafeValues).Any(input => findings.Try(batch.Region, input)))
            {
                return;
            }
        }

        var depth = BoundText.Upper(open.Max(@case => BoxTest.Shortfall(@case, box, outputs)!.Value), 4);
        findings.LeaveOpen($"the box of outputs reaches {depth} into the unsafe set, but no ladder led back to a counterexample");
    });

    private double[] FirstSteps(Box box) => [.. box.Lower.Select((_, axis) => Step ?? box.Width(axis) / 8)];

    /// <summary>
    /// Equation 8.42: each neuron's step is a share of the most that one step in a layer before it moves its value.
    /// </summary>
    private double[] Refine(Layer layer, ReadOnlySpan<Interval> derivatives, List<double[]> steps)
    {
        var refined = new double[layer.Size];
        foreach (var (source, map) in layer.Terms)
        {
            var weights = map.NonZeros;
            for (var sum = 0; sum < layer.SumCount; sum++)
            {
                // A function that may jump gets no step of its own, and so the most rungs.
                var slope = double.IsFinite(derivatives[sum].Magnitude) ? derivatives[sum].Magnitude : 0;
                for (var entry = weights.RowStarts[sum]; entry < weights.RowStarts[sum + 1]; entry++)
                {
                    var move = slope * Math.Abs(weights.Weights[entry]) * steps[source][weights.ColumnIndices[entry]];
                    refined[sum % layer.Size] = Math.Max(refined[sum % layer.Size], Refinement * move);
                }
            }
        }

        return refined;
    }
}
