namespace Specialized.Passes;

/// <summary>
/// Bounds the Euclidean length of each layer's error in a zonotope: its true numbers less their middle forms. A layer multiplies a
/// radius by a row sum of |W|, which can be forty, but that length only by ‖W‖₂. So in a deep network this keeps rounding from
/// swamping the bounds. It is for the reals.
/// </summary>
internal sealed class ErrorNorms
{
    // Covers the rounding of the lengths themselves.
    private const double RoundedUp = 1 + 1e-6;

    private readonly Topology _topology;
    private readonly CancellationToken _cancellation;

    // By layer: the length of the error, and of the vector of the values' magnitudes.
    private readonly double[] _errors;
    private readonly double[] _magnitudes;

    public ErrorNorms(Topology topology, InputSymbols inputs, CancellationToken cancellation)
    {
        _topology = topology;
        _cancellation = cancellation;
        _errors = new double[topology.Layers.Length];
        _magnitudes = new double[topology.Layers.Length];
        _errors[0] = Length(inputs.Radius.Where((_, axis) => inputs.SymbolOf[axis] < 0));
        _magnitudes[0] = Length(inputs.Centre.Select((centre, axis) => Math.Abs(centre) + inputs.Radius[axis]));
    }

    /// <summary>Narrows the radii of a layer's products, before they are concretised.</summary>
    public void CapRadii(int index, LayerForms sums)
    {
        // error = W·(the sources' errors) + fresh, where |fresh| ≤ (γₙ + 2ρ)·(|W|·magnitudes + |b|) + 2δ
        var layer = _topology.Layers[index];
        double carried = 0, carriedToOne = 0, terms = 2;
        var reach = Length(layer.Bias);
        foreach (var (term, (source, _)) in layer.Terms.Index())
        {
            var norms = _topology.NormsOf(index, term, _cancellation);
            carried += norms.Spectral * _errors[source];
            carriedToOne += norms.LongestRow * _errors[source];
            reach += norms.OfMagnitudes * _magnitudes[source];
            terms += norms.MostTerms;
        }

        var fresh = (terms * RoundOff.Unit + 2 * layer.WeightError) * reach + 2 * Length(layer.BiasError ?? []);
        _errors[index] = RoundedUp * (carried + fresh);
        var cap = RoundedUp * (carriedToOne + fresh);
        foreach (var sum in sums.Live)
        {
            sums.Error(sum) = cap < sums.Error(sum) ? cap : sums.Error(sum);
        }
    }

    /// <summary>A stable neuron's error does not grow, and one with a symbol of its own has none.</summary>
    /// <param name="index">The layer.</param>
    /// <param name="values">Its forms, once its function has been applied.</param>
    /// <param name="unnamed">The unstable neurons that got no symbol.</param>
    public void MeasureValues(int index, LayerForms values, int[] unnamed)
    {
        var live = values.Live.ToArray();
        _magnitudes[index] = Length(live.Select(values.Magnitude));
        var ofLeak = _topology.Functions[index].Leak is 0 or 1 ? 0 : 8 * RoundOff.Unit * _magnitudes[index];
        var byLength = _errors[index] + ofLeak + Length(unnamed.Select(neuron => values.Error(neuron)));
        _errors[index] = double.MinNumber(RoundedUp * byLength, Length(live.Select(neuron => values.Error(neuron))));
    }

    /// <summary>At least the Euclidean length. The last term covers squares that underflow, and all underflow in a layer.</summary>
    private static double Length(IEnumerable<double> vector) => RoundedUp * Math.Sqrt(vector.Sum(entry => entry * entry)) + 1e-140;
}
