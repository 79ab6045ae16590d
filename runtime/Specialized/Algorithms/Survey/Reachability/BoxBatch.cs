using System.Runtime.CompilerServices;
using Lanes = Specialized.Numerics.Block<double>;

namespace Specialized.Algorithms;

/// <summary>Interval arithmetic on eight boxes at once, one in each lane. One thread's work space.</summary>
/// <param name="problem">The network.</param>
/// <param name="alignsCentres">Centres each layer's box on the image of the last one's centre, which widens it.</param>
internal sealed class BoxBatch(Problem problem, bool alignsCentres)
{
    public const int Size = Blocks.DoubleLanes;

    private readonly Topology _topology = problem.Topology;
    private readonly AlignedArray<double> _centres = AlignedArray<double>.OfBlocks(problem.Topology.NeuronCount);
    private readonly AlignedArray<double> _radii = AlignedArray<double>.OfBlocks(problem.Topology.NeuronCount);
    private readonly double[] _lower = new double[problem.Topology.Widest * Size];
    private readonly double[] _upper = new double[problem.Topology.Widest * Size];
    private readonly double _allowance = Enumerable.Range(0, problem.Topology.Layers.Length).Max(problem.Rounding.Relative) + problem.Rounding.Gamma;

    /// <summary>Bounds the outputs for each of up to eight boxes of inputs.</summary>
    /// <exception cref="UndecidedException">A bound overflows.</exception>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Bound(ReadOnlySpan<Box> inputs, ReadOnlySpan<Box> outputs)
    {
        for (var entry = 0; entry < _topology.InputCount * Size; entry++)
        {
            var box = inputs[Math.Min(entry % Size, inputs.Length - 1)];
            (_lower[entry], _upper[entry]) = (box.Lower[entry / Size], box.Upper[entry / Size]);
        }

        Enclose(0, keepsCentres: false);
        for (var index = 1; index <= _topology.Last; index++)
        {
            var terms = _topology.Layers[index].Terms;
            for (var term = 0; term < terms.Length; term++)
            {
                _topology.Maps[index][term].Forward(_topology.Of(_centres, terms[term].Source), _topology.Of(_centres, index), add: term > 0);
                _topology.Maps[index][term].ForwardMagnitude(_topology.Of(_radii, terms[term].Source), _topology.Of(_radii, index), add: term > 0);
            }

            Activate(index);
            Enclose(index, alignsCentres);
        }

        var centres = _topology.Of(_centres, _topology.Last);
        var radii = _topology.Of(_radii, _topology.Last);
        for (var lane = 0; lane < inputs.Length; lane++)
        {
            for (var (output, entry) = (0, lane); entry < centres.Length; (output, entry) = (output + 1, entry + Size))
            {
                (outputs[lane].Lower[output], outputs[lane].Upper[output]) =
                    alignsCentres ? (centres[entry] - radii[entry], centres[entry] + radii[entry]) : (_lower[entry], _upper[entry]);
            }
        }
    }

    /// <summary>Turns a layer's products into the least, central and greatest values of its neurons.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Activate(int index)
    {
        var (layer, activation) = (_topology.Layers[index], _topology.Layers[index].Activation);
        var flat = _topology.Of(_centres, index);
        var centres = Lanes.Of(flat);
        var radii = Lanes.Of(_topology.Of(_radii, index));
        var lower = Lanes.Of(_lower);
        var upper = Lanes.Of(_upper);
        Lanes floor = activation.Kind == ActivationKind.Relu ? 0 : double.NegativeInfinity, total = default;
        for (var neuron = 0; neuron < centres.Length; neuron++)
        {
            var centre = centres[neuron] + layer.Bias[neuron];
            var radius = radii[neuron] + (_allowance * Math.Abs(layer.Bias[neuron]) + 2 * (layer.BiasError?[neuron] ?? 0) + RoundOff.Floor);
            total += Lanes.Abs(centre) + radius;
            (lower[neuron], centres[neuron], upper[neuron]) =
                (Lanes.Max(centre - radius, floor), Lanes.Max(centre, floor), Lanes.Max(centre + radius, floor));
        }

        if (!(System.Runtime.Intrinsics.Vector256.Sum(total.Low + total.High) < RoundOff.Ceiling))
        {
            throw IntervalArithmetic.Overflowed(problem.Rounding);
        }

        for (var entry = 0; activation.Kind is not (ActivationKind.Relu or ActivationKind.Identity) && entry < flat.Length; entry++)
        {
            (_lower[entry], _upper[entry]) = activation.Values(_lower[entry], _upper[entry]);
            flat[entry] = activation.Value(flat[entry]);
        }
    }

    /// <summary>Turns ends into centres and radii, with room for the rounding of the products that will read them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Enclose(int index, bool keepsCentres)
    {
        var centres = Lanes.Of(_topology.Of(_centres, index));
        var radii = Lanes.Of(_topology.Of(_radii, index));
        for (var neuron = 0; neuron < centres.Length; neuron++)
        {
            var (lower, upper) = (Lanes.Of(_lower)[neuron], Lanes.Of(_upper)[neuron]);
            var centre = centres[neuron] = keepsCentres ? centres[neuron] : (lower + upper) * 0.5;
            var radius = Lanes.Max(upper - centre, centre - lower);
            radii[neuron] = Lanes.MultiplyAdd(Lanes.Abs(centre) + radius, _allowance, radius + RoundOff.Floor);
        }
    }
}
