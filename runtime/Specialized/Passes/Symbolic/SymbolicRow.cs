namespace Specialized.Passes;

/// <summary>Weights on one layer's values. Each magnitude bounds the terms that were summed into its weight, and so that weight's error.</summary>
internal sealed record RowTerm(int Layer, double[] Weights, double[] Magnitudes);

/// <summary>A linear function of some layers' values, with a constant that is already lowered by its own error.</summary>
internal sealed record SymbolicRow(RowTerm[] Terms, double Constant)
{
    /// <summary>A constraint's sum. A linear last layer is folded in, so that what two outputs share cancels before it is bounded.</summary>
    public static SymbolicRow Of(Topology topology, Rounding rounding, Constraint constraint)
    {
        static RowTerm Plain(int layer, double[] weights) => new(layer, weights, Array.ConvertAll(weights, Math.Abs));

        var outputs = topology.Last > 0 && topology.Layers[^1].Activation.IsIdentity
            ? OfSums(topology, rounding, topology.Last, constraint.Output)
            : new SymbolicRow([Plain(topology.Last, constraint.Output)], 0);
        var room = rounding.Gamma * (Math.Abs(outputs.Constant) + Math.Abs(constraint.Constant)) + RoundOff.Floor;
        var terms = constraint.HasInputs ? [.. outputs.Terms, Plain(0, constraint.Input)] : outputs.Terms;
        return new SymbolicRow(terms, outputs.Constant + constraint.Constant - room);
    }

    /// <summary>A weighted total of one layer's sums.</summary>
    public static SymbolicRow OfSums(Topology topology, Rounding rounding, int index, double[] weights)
    {
        var layer = topology.Layers[index];
        var terms = Array.ConvertAll(layer.Terms, term => new RowTerm(term.Source, new double[term.Map.Columns], new double[term.Map.Columns]));
        var constant = -RoundOff.Floor;
        foreach (var (neuron, weight) in weights.Index().Where(pair => pair.Item != 0))
        {
            var bias = layer.Bias[neuron];
            constant += weight * bias - Math.Abs(weight) * (rounding.Gamma * Math.Abs(bias) + 2 * (layer.BiasError?[neuron] ?? 0));
            for (var term = 0; term < terms.Length; term++)
            {
                topology.Maps[index][term].WriteRow(neuron, new Adder(terms[term], weight));
            }
        }

        return new SymbolicRow(terms, constant);
    }

    private sealed class Adder(RowTerm term, double factor) : Kernels.IRowWriter
    {
        public void Add(int firstColumn, ReadOnlySpan<double> weights)
        {
            for (var index = 0; index < weights.Length; index++)
            {
                term.Weights[firstColumn + index] += factor * weights[index];
                term.Magnitudes[firstColumn + index] += Math.Abs(factor * weights[index]) + RoundOff.Floor;
            }
        }
    }
}
