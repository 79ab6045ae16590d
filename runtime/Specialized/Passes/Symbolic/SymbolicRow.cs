namespace Specialized.Passes;

/// <summary>
/// Weights on one layer's values. Each magnitude bounds the terms that were summed into its weight, and so its error.
/// </summary>
internal sealed record RowTerm(int Layer, double[] Weights, double[] Magnitudes)
{
    public static RowTerm Of(int layer, double[] weights) => new(layer, weights, Array.ConvertAll(weights, Math.Abs));
}

/// <summary>A linear function of some layers' values, with a constant that is already lowered by its own error.</summary>
internal sealed record SymbolicRow(RowTerm[] Terms, double Constant)
{
    /// <summary>A linear last layer is folded in, so that what two outputs share cancels before it is bounded.</summary>
    public static SymbolicRow Of(Topology topology, Rounding rounding, LinearFunction function)
    {
        var outputs = topology.Last > 0 && topology.Functions[^1].IsIdentity
            ? OfSums(topology, rounding, topology.Last, function.Output)
            : new SymbolicRow([RowTerm.Of(topology.Last, function.Output)], 0);
        var error = rounding.Gamma * (Math.Abs(outputs.Constant) + Math.Abs(function.Constant)) + RoundOff.Floor;
        var terms = function.HasInputs ? [.. outputs.Terms, RowTerm.Of(0, function.Input)] : outputs.Terms;
        return new SymbolicRow(terms, outputs.Constant + function.Constant - error);
    }

    /// <summary>A weighted total of one layer's sums.</summary>
    public static SymbolicRow OfSums(Topology topology, Rounding rounding, int index, double[] weights)
    {
        var layer = topology.Layers[index];
        var terms = Array.ConvertAll(layer.Terms, term => RowTerm.Of(term.Source, new double[term.Map.Columns]));
        var constant = -RoundOff.Floor;
        foreach (var (sum, weight) in weights.Index().Where(pair => pair.Item != 0))
        {
            var bias = layer.Bias[sum];
            constant += weight * bias - Math.Abs(weight) * (rounding.Gamma * Math.Abs(bias) + 2 * (layer.BiasError?[sum] ?? 0));
            for (var term = 0; term < terms.Length; term++)
            {
                topology.Maps[index][term].WriteRow(sum, new Adder(terms[term], weight));
            }
        }

        return new SymbolicRow(terms, constant);
    }

    private sealed class Adder(RowTerm term, double factor) : IRowWriter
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
