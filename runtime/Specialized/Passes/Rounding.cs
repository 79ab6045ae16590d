namespace Specialized.Passes;

/// <summary>How far one network's sums can stray from the reals. docs/guarantees.md derives each figure.</summary>
internal sealed class Rounding
{
    private readonly double[] _relative;

    public Rounding(Topology topology, Arithmetic arithmetic)
    {
        Arithmetic = arithmetic;
        Gamma = 8 * (topology.Layers.Sum(layer => (double)layer.SumCount * (1 + layer.Terms.Length)) + 16) * RoundOff.Unit;
        BiasSlack = Blocks.Padded(topology.NeuronCount);
        _relative = new double[topology.Layers.Length];
        foreach (var (index, layer) in topology.Layers.Index().Skip(1))
        {
            var (relative, absolute) = arithmetic == Arithmetic.Float32 ? Float32Errors(layer) : default;
            _relative[index] = Gamma + 2 * layer.WeightError + relative;
            foreach (var (sum, bias) in layer.Bias.Index())
            {
                BiasSlack[topology.Offsets[index] + sum] =
                    _relative[index] * Math.Abs(bias) + 2 * (layer.BiasError?[sum] ?? 0) + absolute + RoundOff.Floor;
            }
        }
    }

    public Arithmetic Arithmetic { get; }

    /// <summary>A relative error that covers, many times over, any sum that one pass over the network makes in double precision.</summary>
    public double Gamma { get; }

    /// <summary>The part of each sum's slack that does not depend on its sources. Flat, with a block to spare.</summary>
    public double[] BiasSlack { get; }

    /// <summary>The error of a sum for each unit of its sources' magnitudes, whatever the weights: a weight may underflow.</summary>
    public double PerSource => Arithmetic == Arithmetic.Float32 ? 2 * RoundOff.FloatFloor : 0;

    /// <summary>The magnitude of |W|·m + |b| from which a sum may overflow.</summary>
    public double Overflow => Arithmetic == Arithmetic.Float32 ? RoundOff.FloatCeiling : RoundOff.Ceiling;

    /// <summary>The error of a layer's sums, as a share of |W|·m + |b|.</summary>
    public double Relative(int layer) => _relative[layer];

    public UndecidedException Overflowed() => new(Arithmetic == Arithmetic.Float32
        ? "a float32 sum may overflow on this input set"
        : "a neuron's bounds exceed ±1e100, beyond which rounding is not accounted for");

    private static int MostTerms(LinearMap map) => map switch
    {
        ConvolutionMap convolution => convolution.Shape.Taps,
        SparseMap sparse => Enumerable.Range(0, sparse.Rows).Max(sparse.RowLength),
        _ => map.Columns,
    };

    private static (double Relative, double Absolute) Float32Errors(Layer layer)
    {
        // A product passes through at most one rounding for each term, one of its own and one for its weight.
        // A function may round the sum twice more, by dividing it by a constant, which can move it across a jump.
        var roundings = layer.Terms.Sum(term => (double)MostTerms(term.Map)) + (layer.Activation.IsPiecewiseLinear ? 2 : 4);
        var share = roundings * RoundOff.FloatUnit;
        var largest = layer.Terms.Max(term => term.Map.Weights.Select(Math.Abs).DefaultIfEmpty().Max());
        var relative = largest <= float.MaxValue && share < 0.25 ? share / (1 - share) : double.PositiveInfinity;
        return (relative, 4 * roundings * RoundOff.FloatFloor);
    }
}
