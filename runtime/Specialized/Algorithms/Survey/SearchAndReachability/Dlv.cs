namespace Specialized;

/// <summary>
/// Takes any network and property, and returns a counterexample where it finds one.
/// It proves by interval arithmetic. Failing that, it walks a ladder along each neuron of each layer in turn, with ever finer steps,
/// and maps the values that give an unsafe output back to an input. Sound, not complete. Huang et al., 2017; section 8.5 of the survey.
/// </summary>
public sealed record Dlv : Algorithm
{
    /// <summary>The step of the ladders in the input layer. Unless given, an eighth of each input's width.</summary>
    public double? Step { get; init => field = value is { } step ? Options.Positive(step) : null; }

    /// <summary>Each layer's steps, as a share of those that the layer before it induces.</summary>
    public double Refinement { get; init => field = Options.Positive(value); } = 0.5;

    /// <summary>The most rungs on one neuron's ladder. Steps widen to keep within it.</summary>
    public int MaxRungs { get; init => field = Options.Positive(value); } = 32;

    internal override AlgorithmTraits Traits { get; } = new("dlv", "search and reachability", IsComplete: false) { TakesCurves = true };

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
        var steps = new List<double[]> { box.Lower.Select((lower, axis) => Step ?? (box.Upper[axis] - lower) / 8).ToArray() };
        for (var layer = 0; layer <= problem.Topology.Last; layer++)
        {
            if (ladders.UnsafeValues(layer, steps[layer]).Any(values => MapBack(problem, batch.Region, layer, values, findings)))
            {
                return;
            }

            steps.Add(layer == problem.Topology.Last ? [] : Refine(problem.Topology.Layers[layer + 1], steps));
        }

        var shortfall = open.Max(@case => BoxTest.Shortfall(@case, box, outputs)!.Value);
        findings.Doubt(
            $"the box of outputs reaches {BoundText.Upper(shortfall, 4)} into the unsafe set, but no ladder led back to a counterexample");
    });

    /// <summary>Looks for the input whose values at a layer are nearest to those given, by projected gradient descent from the centre.</summary>
    private static bool MapBack(Problem problem, Region region, int layer, double[] target, Findings findings)
    {
        const int Descents = 32;
        if (layer == 0)
        {
            return findings.Try(region, target);
        }

        var (box, input, miss) = (region.Box, region.Box.Centre(), new double[target.Length]);

        // The descent skips the layer's own derivative, or it could never wake an inactive neuron.
        var (activation, sums) = (problem.Graph.Layers[layer].Activation, problem.Graph.Layers[layer] with { Activation = Activation.Identity });
        var network = new LaneNetwork(new Topology(new Graph([.. problem.Graph.Layers[..layer], sums]), problem.Topology.Kernels));
        var gradient = new double[input.Length];
        for (var descent = 0; descent < Descents; descent++)
        {
            problem.ThrowIfStopped();
            network.Inputs.Clear();
            new LinearFunction(input, [], 0).AddToLane(0, 1f, network.Inputs, []);
            network.Evaluate();
            network.Outputs.ReadLane(0, miss);
            for (var neuron = 0; neuron < miss.Length; neuron++)
            {
                miss[neuron] = activation.Value(miss[neuron]) - target[neuron];
            }

            network.Gradients.Start();
            new LinearFunction([], miss, 0).AddToLane(0, 1f, network.Gradients.Seed(0), network.Gradients.Seed(layer));
            network.Differentiate();
            network.Gradients.Coefficients(0).ReadLane(0, gradient);
            var pace = 0.5 * Math.Pow(0.85, descent);
            for (var axis = 0; axis < input.Length; axis++)
            {
                var move = gradient[axis] > 0 ? -pace : gradient[axis] < 0 ? pace : 0;
                input[axis] = Math.Clamp(input[axis] + move * box.Width(axis), box.Lower[axis], box.Upper[axis]);
            }
        }

        return findings.Try(region, input);
    }

    /// <summary>Equation 8.42: each neuron's step is a share of the most that one step in a layer before it moves its value.</summary>
    private double[] Refine(Layer layer, List<double[]> steps)
    {
        var moves = new double[layer.Size];
        foreach (var (source, map) in layer.Terms)
        {
            var weights = map.NonZeros;
            for (var neuron = 0; neuron < moves.Length; neuron++)
            {
                for (var entry = weights.RowStarts[neuron]; entry < weights.RowStarts[neuron + 1]; entry++)
                {
                    moves[neuron] = Math.Max(moves[neuron], Math.Abs(weights.Weights[entry]) * steps[source][weights.ColumnIndices[entry]]);
                }
            }
        }

        return Array.ConvertAll(moves, move => Refinement * (layer.Activation.Value(move) - layer.Activation.Value(0)));
    }
}
