using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Specialized.Passes;

/// <summary>Proven bounds on the gradient of a constraint's sum, by the chain rule in interval arithmetic. One thread's work space.</summary>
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

    /// <summary>The greatest magnitude of the derivative along each input.</summary>
    public double[] Magnitudes(Constraint constraint, Interval[] derivatives)
    {
        Compute(constraint, derivatives);
        var magnitudes = new double[topology.InputCount];
        for (var axis = 0; axis < magnitudes.Length; axis++)
        {
            magnitudes[axis] = this[axis].Magnitude;
        }

        return magnitudes;
    }

    /// <summary>Works backward from the outputs, given bounds on each neuron's derivative. An overflow leaves infinities or NaNs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Compute(Constraint constraint, Interval[] derivatives)
    {
        Array.Clear(_middles);
        Array.Clear(_radii);
        constraint.Output.CopyTo(topology.Of(_middles, topology.Last));
        for (var index = topology.Last; index > 0; index--)
        {
            var (layer, offset, relative) = (topology.Layers[index], topology.Offsets[index], rounding.Relative(index));
            for (var neuron = 0; neuron < layer.Size; neuron++)
            {
                var (least, greatest) = derivatives[offset + neuron];
                if (greatest == 0)
                {
                    continue;
                }

                var (lower, upper) = this[offset + neuron];
                var room = relative * (Math.Abs(lower) + Math.Abs(upper)) + RoundOff.Floor;
                (lower, upper) = (double.MinNative(lower * least, lower * greatest), double.MaxNative(upper * least, upper * greatest));
                foreach (var (source, map) in layer.Terms)
                {
                    AddRow(map, neuron, 0.5 * (lower + upper), 0.5 * (upper - lower) + room, topology.Offsets[source]);
                }
            }
        }

        for (var axis = 0; axis < topology.InputCount; axis++)
        {
            var own = constraint.HasInputs ? constraint.Input[axis] : 0;
            _radii[axis] += rounding.Gamma * (Math.Abs(own) + Math.Abs(_middles[axis]) + _radii[axis]) + RoundOff.Floor;
            _middles[axis] += own;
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
