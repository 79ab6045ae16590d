using System.Numerics.Tensors;

namespace Specialized;

/// <summary>
/// Certify (Raghunathan et al., 2018). Takes a network with one hidden layer, of any activation, and proves that the property holds or answers unknown.
/// It bounds how far each condition can move from its value at the box's centre, by a semidefinite relaxation over all the slopes that the
/// activations can take. The bound comes from a checked dual point, so it is sound with no solver's tolerances. Incomplete.
/// </summary>
public sealed record Certify : Algorithm
{
    private const int MostEntries = 1 << 24;

    // Above the error of any platform's exp and tanh.
    private const double CurveError = 1e-12;

    internal override AlgorithmTraits Traits { get; } = new("certify", "dual optimisation", IsComplete: false) { TakesCurves = true };

    internal override string? Objection(Graph graph)
    {
        var depths = new int[graph.Layers.Length];
        foreach (var (index, layer) in graph.Layers.Index().Skip(1))
        {
            depths[index] = layer.Terms.Max(term => depths[term.Source]) + (layer.Activation.IsIdentity ? 0 : 1);
        }

        return depths.Max() is > 1 and var depth ? FormattableString.Invariant($"it takes one hidden layer, and this network has {depth} activations in a row.") : null;
    }

    internal override Result Solve(Problem problem) => problem.SolveEachCase(@case =>
    {
        var bounds = IntervalPass.Compute(problem.Topology, problem.Rounding, @case.Box);
        var best = double.NegativeInfinity;
        foreach (var constraint in @case.Constraints)
        {
            best = Math.Max(best, LowerBound(problem, bounds, constraint));
            if (best > 0)
            {
                return Result.Holds();
            }
        }

        return problem.Replay(@case.Region, @case.Box.Centre()) is { } found
            ? Result.Violated(found)
            : Result.Unknown($"the semidefinite bound falls {BoundText.Upper(-best, 4)} short of a proof");
    });

    /// <summary>(7.33) with each axis's own radius, and each activation's own range of slopes on the box.</summary>
    private static double LowerBound(Problem problem, NeuronBounds bounds, Constraint constraint)
    {
        var centre = bounds.Inputs.Centre();
        double[] radii = [.. centre.Select((middle, axis) => Math.BitIncrement(Math.Max(bounds.Upper[axis] - middle, middle - bounds.Lower[axis])))];
        var atCentre = constraint.ValueAt(centre, new Trace(problem.Topology).Evaluate(centre)) - Allowance(bounds, constraint);
        var gradients = Gradients(problem, bounds, constraint, radii);
        var bound = atCentre - new SemidefiniteBound(gradients, problem.Options.Seed, problem.ThrowIfStopped).Certify(goal: atCentre);
        return double.IsFinite(bound) ? bound : double.NegativeInfinity;
    }

    /// <summary>Rows whose sums, with weights between −1 and 1, include the constraint's gradient anywhere on the box, times the radii.</summary>
    private static double[][] Gradients(Problem problem, NeuronBounds bounds, Constraint constraint, double[] radii)
    {
        var topology = problem.Topology;
        Interval[] slopes = [.. topology.Layers.SelectMany((layer, index) => Enumerable.Range(topology.Offsets[index], layer.Size)
            .Select(neuron => layer.Activation.Derivatives(bounds.Lower[neuron], bounds.Upper[neuron])))];
        var multipliers = new Multipliers(topology);
        constraint.Input.CopyTo(multipliers.OnInputs);
        constraint.Output.CopyTo(multipliers.OnOutputs);
        multipliers.PassBack(topology.Last, neuron => (slopes[neuron].Lower + slopes[neuron].Upper) / 2);
        var weights = (double[])multipliers.OnValues.Clone();
        List<double[]> rows = [multipliers.OnInputs.ToArray()];
        for (var layer = 1; layer <= topology.Last; layer++)
        {
            for (var neuron = topology.Offsets[layer]; neuron < topology.Offsets[layer + 1]; neuron++)
            {
                if (weights[neuron] != 0 && slopes[neuron].Width > 0)
                {
                    problem.ThrowIfStopped();
                    multipliers.Clear();
                    multipliers.OnValues[neuron] = weights[neuron] * slopes[neuron].Width / 2;
                    multipliers.PassBack(layer, _ => 1);
                    rows.Add((long)rows.Count * radii.Length < MostEntries
                        ? multipliers.OnInputs.ToArray()
                        : throw new UndecidedException("the semidefinite program would have over 16 million entries"));
                }
            }
        }

        rows.ForEach(row => TensorPrimitives.Multiply(row, radii, row));
        return [.. rows];
    }

    /// <summary>
    /// Each neuron's slack, carried to the outputs, covers one of: the weights' own errors, the value at the centre, and the products
    /// that form the gradients, which span up to twice a value's magnitude.
    /// </summary>
    private static double Allowance(NeuronBounds bounds, Constraint constraint)
    {
        var topology = bounds.Topology;
        var errors = (double[])bounds.Slack.Clone();
        var unused = new double[topology.Widest];
        foreach (var (index, layer) in topology.Layers.Index().Skip(1))
        {
            var own = topology.Of(errors, index);
            for (var term = 0; term < layer.Terms.Length; term++)
            {
                var source = topology.Of(errors, layer.Terms[term].Source);
                topology.Maps[index][term].ApplyInterval(source, source, unused.AsSpan(0, layer.Size), own, add: true);
            }

            TensorPrimitives.Add(own, layer.Activation.IsPiecewiseLinear ? 0 : CurveError, own);
        }

        var (first, gamma) = (topology.Offsets[topology.Last], bounds.Rounding.Gamma);
        var inputs = constraint.Input.Select((weight, axis) => Math.Abs(weight) * gamma * bounds.Sum(0, axis).Magnitude);
        var outputs = constraint.Output.Select((weight, neuron) => Math.Abs(weight) * (errors[first + neuron] + gamma * bounds.Value(topology.Last, neuron).Magnitude));
        return 8 * (gamma * Math.Abs(constraint.Constant) + inputs.Sum() + outputs.Sum()) + RoundOff.Floor;
    }
}
