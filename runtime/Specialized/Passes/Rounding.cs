using System.Runtime.CompilerServices;

namespace Specialized.Passes;

/// <summary>How far one network's arithmetic can stray from the reals. docs/guarantees.md derives each figure.</summary>
internal sealed class Rounding
{
    private const double FloatUnit = 1.0 / (1 << 24);
    private const double FloatLeastNormal = 1.1754943508222875e-38;
    private const double FloatCurveError = 1e-6;

    private readonly double[] _relative;
    private readonly double[] _absolute;
    private readonly double[] _perSource;

    public Rounding(Graph graph, Arithmetic arithmetic)
    {
        Arithmetic = arithmetic;
        var terms = graph.Layers.Sum(layer => (double)layer.Size * (1 + layer.Terms.Length));
        Gamma = 8 * (terms + 16) * RoundOff.Unit;
        var count = graph.Layers.Length;
        (_relative, _absolute, _perSource) = (new double[count], new double[count], new double[count]);
        for (var index = 1; index < count; index++)
        {
            var layer = graph.Layers[index];
            _relative[index] = Gamma + 2 * layer.WeightError;
            _absolute[index] = RoundOff.Floor;
            if (arithmetic == Arithmetic.Float32)
            {
                AddFloatErrors(layer, index);
            }
        }
    }

    public Arithmetic Arithmetic { get; }

    /// <summary>A relative error that covers, with room to spare, any sum that one pass over the network makes in double precision.</summary>
    public double Gamma { get; }

    /// <summary>The magnitude of |W|·m + |b| from which a sum may overflow.</summary>
    public double Overflow => Arithmetic == Arithmetic.Float32 ? float.MaxValue / 4.0 : RoundOff.Ceiling;

    /// <summary>The error of a layer's sums, as a share of |W|·m + |b|.</summary>
    public double Relative(int layer) => _relative[layer];

    /// <summary>The error of a layer's sums that does not shrink with their terms, given the sum of its sources' magnitudes.</summary>
    public double Absolute(int layer, double sourceMagnitudes) => _absolute[layer] + _perSource[layer] * sourceMagnitudes;

    /// <summary>How far the deployed activation can be from the real one, for sums up to the given magnitude.</summary>
    public double ActivationError(Activation activation, double magnitude) => Arithmetic == Arithmetic.Real ? 0 : activation.Kind switch
    {
        ActivationKind.LeakyRelu => (3 * FloatUnit * activation.Leak + FloatLeastNormal) * magnitude + FloatLeastNormal,
        ActivationKind.Sigmoid or ActivationKind.Tanh => FloatCurveError,
        _ => 0,
    };

    /// <summary>What to allow, for each unit of a neuron's coefficient, for all rounding in its relaxation and in its deployed activation.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Room(Activation activation, double magnitude) =>
        Gamma * magnitude + (activation.IsPiecewiseLinear ? RoundOff.Floor : Gamma) + (Arithmetic == Arithmetic.Real ? 0 : ActivationError(activation, magnitude));

    private static int MostTerms(LinearMap map) => map switch
    {
        ConvolutionMap convolution => convolution.Shape.Taps,
        SparseMap sparse => Enumerable.Range(0, sparse.Rows).Max(row => sparse.RowStarts[row + 1] - sparse.RowStarts[row]),
        _ => map.Columns,
    };

    private void AddFloatErrors(Layer layer, int index)
    {
        // A product passes through at most one rounding for each term, one of its own and one for its weight.
        var roundings = layer.Terms.Sum(term => (double)MostTerms(term.Map)) + 2;
        var largest = layer.Terms.Max(term => term.Map.Weights.Select(Math.Abs).DefaultIfEmpty().Max());
        var representable = largest <= float.MaxValue && roundings * FloatUnit < 0.25;
        _relative[index] += representable ? roundings * FloatUnit / (1 - roundings * FloatUnit) : double.PositiveInfinity;
        _absolute[index] += 4 * roundings * FloatLeastNormal;
        _perSource[index] = 2 * FloatLeastNormal;
    }
}
