using System.Numerics;

namespace Specialized.Problems;

/// <summary>Evaluates a piecewise-linear network with no rounding at all, for outputs too near a threshold for bounds to tell.</summary>
internal static class ExactEvaluator
{
    /// <summary>The last layer's values, or null where the network has curves or weights that were rounded on reading.</summary>
    public static Rational[]? Evaluate(Graph graph, ExactPoint point, CancellationToken cancellation)
    {
        if (!graph.IsPiecewiseLinear || !graph.Layers.All(layer => layer.IsExact))
        {
            return null;
        }

        // Rectifiers commute with a positive factor, so one common denominator leaves only dyadic numbers, which need no reducing.
        var inputs = Enumerable.Range(0, graph.InputCount).Select(axis => point[axis]).ToArray();
        var scale = inputs.Aggregate(
            BigInteger.One,
            (lcm, input) => lcm / BigInteger.GreatestCommonDivisor(lcm, input.Denominator) * input.Denominator);
        var values = new List<Dyadic[]> { Array.ConvertAll(inputs, input => new Dyadic(input.Numerator * (scale / input.Denominator), 0)) };
        foreach (var layer in graph.Layers.Skip(1))
        {
            var sums = Array.ConvertAll(layer.Bias, bias => new Dyadic(scale, 0).Times(bias));
            foreach (var (source, map) in layer.Terms)
            {
                for (var row = 0; row < sums.Length; row++)
                {
                    cancellation.ThrowIfCancellationRequested();
                    foreach (var (column, weight) in map.Row(row))
                    {
                        sums[row] = sums[row].Plus(values[source][column].Times(weight));
                    }
                }
            }

            values.Add(Array.ConvertAll(sums, sum => sum.Mantissa.Sign < 0 ? sum.Times(layer.Activation.Leak) : sum));
        }

        return Array.ConvertAll(
            values[^1],
            value => new Rational(value.Mantissa << Math.Max(value.Exponent, 0), scale << Math.Max(-value.Exponent, 0)));
    }

    private readonly record struct Dyadic(BigInteger Mantissa, int Exponent)
    {
        public Dyadic Times(double factor)
        {
            var (mantissa, exponent) = Rational.Decompose(factor);
            return new Dyadic(Mantissa * mantissa, Exponent + exponent);
        }

        public Dyadic Plus(Dyadic other)
        {
            var exponent = Math.Min(Exponent, other.Exponent);
            return other.Mantissa.IsZero
                ? this
                : new Dyadic((Mantissa << (Exponent - exponent)) + (other.Mantissa << (other.Exponent - exponent)), exponent);
        }
    }
}
