namespace Specialized.Problems;

/// <summary>
/// Interval arithmetic with no slack, through the last few short sums of a network. An output that ends in a ReLU or a Clip reaches its
/// limit exactly, so "never above the limit" is true with no margin, and any slack would leave it open for ever.
/// </summary>
internal sealed class ExactEdge(NeuronBounds bounds)
{
    private const int LongestSum = 8;
    private const int MostTerms = 64;

    private int _termsLeft;

    /// <summary>Decides in exact arithmetic that no input of the bounds' box meets the inequality.</summary>
    public bool Refutes(Inequality inequality) => !inequality.IsTrueWith(summand =>
    {
        _termsLeft = MostTerms;
        return Limit(summand.Variable.IsOutput ? bounds.Topology.Last : 0, summand.Variable.Index, isUpper: summand.Coefficient.Sign < 0);
    });

    /// <summary>One bound on a neuron's value.</summary>
    private Rational Limit(int index, int neuron, bool isUpper)
    {
        var (layer, values) = (bounds.Topology.Layers[index], bounds.Value(index, neuron));
        var known = Rational.From(isUpper ? values.Upper : values.Lower);
        if (index == 0 || ExactTerms(layer, neuron) is not { } terms)
        {
            return known;
        }

        var sum = Rational.From(layer.Bias[neuron]);
        foreach (var (source, column, weight) in terms)
        {
            sum += Rational.From(weight) * Limit(source, column, isUpper == weight > 0);
        }

        sum = bounds.Rounding.Arithmetic == Arithmetic.Float32 ? ToFloat(sum, isUpper) : sum;
        var value = sum.Sign < 0 ? sum * Rational.From(layer.Activation.Leak) : sum;
        return value < known == isUpper ? value : known;
    }

    private static Rational ToFloat(Rational sum, bool roundsUp)
    {
        var wide = roundsUp ? sum.RoundUp() : sum.RoundDown();
        var near = (float)wide;
        var rounded = roundsUp && near < wide ? MathF.BitIncrement(near)
            : !roundsUp && near > wide ? MathF.BitDecrement(near)
            : near;
        return Rational.From(rounded);
    }

    /// <summary>A neuron's terms, if they are few and its value follows from them exactly; in float32, with a single rounding.</summary>
    private List<(int Source, int Column, double Weight)>? ExactTerms(Layer layer, int neuron)
    {
        if (!layer.IsExact || !layer.Activation.IsPiecewiseLinear)
        {
            return null;
        }

        var terms = new List<(int Source, int Column, double Weight)>();
        foreach (var (source, map) in layer.Terms)
        {
            terms.AddRange(map.Row(neuron).Take(LongestSum + 1 - terms.Count).Select(entry => (source, entry.Column, entry.Weight)));
        }

        var bias = layer.Bias[neuron];
        var roundsOnce = terms.Count + (bias == 0 ? 0 : 1) <= 2 && (float)bias == bias
            && terms.TrueForAll(term => Math.Abs(term.Weight) == 1)
            && layer.Activation.Leak is 0 or 1;
        _termsLeft -= terms.Count;
        return terms.Count <= LongestSum && _termsLeft >= 0 && (roundsOnce || bounds.Rounding.Arithmetic == Arithmetic.Real) ? terms : null;
    }
}
