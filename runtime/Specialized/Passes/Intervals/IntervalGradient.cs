using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Specialized.Passes;

/// <summary>
/// Proven bounds on the gradient of a linear function of the network, by the chain rule in interval arithmetic. One
/// thread's work space.
/// </summary>
internal sealed class IntervalGradient(Topology topology, Rounding rounding)
{
    private readonly double[] _middles = new double[topology.NeuronCount];
    private readonly double[] _radii = new double[topology.NeuronCount];

    /// <summary>The gradient with respect to a neuron's value, by its flat index. The inputs come first.</summary>
    public Interval this[int neuron]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(_middles[neuron] - _radii[neuron], _middles[neuron] + _radii[neuron]);
    }

    /// <summary>Bounds on each function's derivative along each sum, flat.</summary>
    public static Interval[] Derivatives(NeuronBounds bounds)
    {
        var topology = bounds.Topology;
        var derivatives = new Interval[topology.NeuronCount];
        foreach (var (layer, function) in topology.Functions.Index())
        {
            for (var neuron = 0; neuron < topology.Layers[layer].Size; neuron++)
            {
                SetDerivatives(function, bounds.Of(layer)[neuron], neuron, topology.Of(derivatives, layer));
            }
        }

        return derivatives;
    }

    /// <summary>Writes one neuron's derivatives in the places of its sums.</summary>
    public static void SetDerivatives(Function function, Operands sums, int neuron, Span<Interval> layer)
    {
        var derivatives = function.Derivatives(sums);
        layer[neuron] = derivatives.First;
        if (function.Arity == 2)
        {
            layer[layer.Length / 2 + neuron] = derivatives.Second;
        }
    }

    /// <summary>The greatest magnitude of the derivative along each input.</summary>
    public double[] Magnitudes(LinearFunction function, Interval[] derivatives)
    {
        Compute(function, derivatives);
        var magnitudes = new double[topology.InputCount];
        for (var axis = 0; axis < magnitudes.Length; axis++)
        {
            magnitudes[axis] = this[axis].Magnitude;
        }

        return magnitudes;
    }

    /// <summary>
    /// Works backward from the outputs, given <see cref="Derivatives"/>. A jump or an overflow leaves infinities or
    /// NaNs.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Compute(LinearFunction function, Interval[] derivatives)
    {
        Array.Clear(_middles);
        Array.Clear(_radii);
        function.Output.CopyTo(topology.Of(_middles, topology.Last));
        for (var layer = topology.Last; layer > 0; layer--)
        {
            PassBack(layer, topology.Of(derivatives, layer));
        }

        for (var axis = 0; axis < topology.InputCount; axis++)
        {
            var own = function.HasInputs ? function.Input[axis] : 0;
            _radii[axis] += rounding.Gamma * (Math.Abs(own) + Math.Abs(_middles[axis]) + _radii[axis]) + RoundOff.Floor;
            _middles[axis] += own;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PassBack(int layer, ReadOnlySpan<Interval> derivatives)
    {
        var (offset, size) = (topology.Offsets[layer], topology.Layers[layer].Size);
        var terms = topology.Layers[layer].Terms;
        var relative = rounding.Relative(layer);
        for (var sum = 0; sum < derivatives.Length; sum++)
        {
            var (least, greatest) = derivatives[sum];
            if (least == 0 && greatest == 0)
            {
                continue;
            }

            // ∂/∂sum = ∂/∂value · f′, whose extremes are at the corners. The error is a sum of all four, so that it
            // keeps a NaN.
            var ofValue = this[offset + (sum < size ? sum : sum - size)];
            var corners = Vector128.Create(least, greatest);
            var (left, right) = (corners * ofValue.Lower, corners * ofValue.Upper);
            var (lows, highs) = (Vector128.MinNative(left, right), Vector128.MaxNative(left, right));
            var (lower, upper) = (double.MinNative(lows[0], lows[1]), double.MaxNative(highs[0], highs[1]));
            var error = relative * Vector128.Sum(Vector128.Abs(left) + Vector128.Abs(right)) + RoundOff.Floor;
            foreach (var (source, map) in terms)
            {
                AddRow(map, sum, 0.5 * (lower + upper), 0.5 * (upper - lower) + error, topology.Offsets[source]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddRow(LinearMap map, int row, double middle, double radius, int offset)
    {
        var middles = _middles.AsSpan(offset, map.Columns);
        var radii = _radii.AsSpan(offset, map.Columns);
        if (map is not DenseMap dense)
        {
            var sparse = map.NonZeros;
            for (var entry = sparse.RowStarts[row]; entry < sparse.RowStarts[row + 1]; entry++)
            {
                middles[sparse.ColumnIndices[entry]] += middle * sparse.Weights[entry];
                radii[sparse.ColumnIndices[entry]] += radius * Math.Abs(sparse.Weights[entry]);
            }

            return;
        }

        var weights = dense.Weights.AsSpan(row * map.Columns, map.Columns);
        var wide = MemoryMarshal.Cast<double, Vector<double>>(weights);
        var wideMiddles = MemoryMarshal.Cast<double, Vector<double>>(middles)[..wide.Length];
        var wideRadii = MemoryMarshal.Cast<double, Vector<double>>(radii)[..wide.Length];
        for (var column = 0; column < wide.Length; column++)
        {
            wideMiddles[column] = Vector.MultiplyAddEstimate(wide[column], new Vector<double>(middle), wideMiddles[column]);
            wideRadii[column] = Vector.MultiplyAddEstimate(Vector.Abs(wide[column]), new Vector<double>(radius), wideRadii[column]);
        }

        for (var column = wide.Length * Vector<double>.Count; column < weights.Length; column++)
        {
            middles[column] += middle * weights[column];
            radii[column] += radius * Math.Abs(weights[column]);
        }
    }
}
