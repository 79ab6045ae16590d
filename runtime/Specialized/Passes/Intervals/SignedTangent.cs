using System.Runtime.CompilerServices;

namespace Specialized.Passes;

/// <summary>
/// Bounds the derivative of a weighted total of the outputs along one input, by carrying intervals forward. Unlike
/// <see cref="IntervalGradient"/> it keeps signs and zeros exact, so it can show that a derivative is never negative where it does
/// reach zero. One thread's work space.
/// </summary>
internal sealed class SignedTangent(Topology topology, Rounding rounding)
{
    private readonly Interval[] _tangents = new Interval[topology.NeuronCount];

    /// <summary>A lower bound, which is NaN or negative where anything overflows.</summary>
    /// <param name="slopes">As <see cref="IntervalGradient.Derivatives"/> gives them.</param>
    /// <param name="input">The input that rises.</param>
    /// <param name="weights">By output. Each may be one rounding from the one that is meant.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Least(Interval[] slopes, int input, double[] weights)
    {
        topology.Of(_tangents, 0).Clear();
        _tangents[input] = Interval.Point(1);
        for (var index = 1; index <= topology.Last; index++)
        {
            var (layer, offset) = (topology.Layers[index], topology.Offsets[index]);
            for (var neuron = 0; neuron < layer.Size; neuron++)
            {
                SignedSum value = default;
                for (var sum = neuron; sum < layer.SumCount; sum += layer.Size)
                {
                    value.Add(slopes[offset + sum], slopes[offset + sum] == default ? default : OfSum(index, sum));
                }

                _tangents[offset + neuron] = value.Bounds(rounding.Gamma);
            }
        }

        SignedSum total = default;
        for (var output = 0; output < weights.Length; output++)
        {
            total.Add(Interval.Point(weights[output]), _tangents[topology.Offsets[topology.Last] + output]);
        }

        return total.Bounds(rounding.Gamma).Lower;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Interval OfSum(int layer, int sum)
    {
        SignedSum total = default;
        foreach (var (source, map) in topology.Layers[layer].Terms)
        {
            var rows = map.NonZeros;
            var tangents = topology.Of(_tangents, source);
            for (var entry = rows.RowStarts[sum]; entry < rows.RowStarts[sum + 1]; entry++)
            {
                total.Add(Interval.Point(rows.Weights[entry]), tangents[rows.ColumnIndices[entry]]);
            }
        }

        return total.Bounds(rounding.Relative(layer));
    }

    /// <summary>
    /// A sum of products of intervals. Each end's error is a share of its own terms, so an end with none is exactly
    /// zero.
    /// </summary>
    private struct SignedSum
    {
        private double _lower;
        private double _upper;
        private double _lowerMagnitude;
        private double _upperMagnitude;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(Interval first, Interval second)
        {
            var (a, b) = (Product(first.Lower, second.Lower), Product(first.Lower, second.Upper));
            var (c, d) = (Product(first.Upper, second.Lower), Product(first.Upper, second.Upper));
            var (least, greatest) = (Math.Min(Math.Min(a, b), Math.Min(c, d)), Math.Max(Math.Max(a, b), Math.Max(c, d)));
            _lower += least;
            _upper += greatest;
            _lowerMagnitude += Math.Abs(least) + (least == 0 ? 0 : RoundOff.Floor);
            _upperMagnitude += Math.Abs(greatest) + (greatest == 0 ? 0 : RoundOff.Floor);
        }

        public readonly Interval Bounds(double relative) => new(_lower - relative * _lowerMagnitude, _upper + relative * _upperMagnitude);

        /// <summary>It underflows to the least double of its sign, and never to zero.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static double Product(double a, double b) =>
            a == 0 || b == 0 ? 0 : a * b is not 0 and var product ? product : Math.CopySign(double.Epsilon, a * b);
    }
}
