using System.Numerics.Tensors;

namespace Specialized.Algorithms;

/// <summary>
/// The dual function (7.20), as a lower bound on a convex mixture of a case's constraints. Taking λ = Wᵀμ loses nothing, since a value's bounds
/// follow from its sum's, and writing μ = slope·λ conditions the ascent. Each neuron then adds the exact extreme of λ·σ(z) − μ·z on its bounds.
/// </summary>
internal sealed class LagrangianDual
{
    private const double SlopeStep = 1e-6;

    private readonly NeuronBounds _bounds;
    private readonly Topology _topology;
    private readonly Constraint[] _constraints;
    private readonly Multipliers _multipliers;
    private readonly double[] _values;

    // Two slopes a neuron, for a positive and a negative λ, and then the logarithm of each constraint's share.
    private readonly double[] _parameters;
    private readonly double[] _gradient;
    private readonly double[] _mean;
    private readonly double[] _meanSquare;
    private readonly double[] _shares;
    private int _stepCount;

    public LagrangianDual(NeuronBounds bounds, Constraint[] constraints)
    {
        (_bounds, _topology, _constraints) = (bounds, bounds.Topology, constraints);
        (_multipliers, _values, _shares) = (new Multipliers(_topology), new double[_topology.NeuronCount], new double[constraints.Length]);
        var count = 2 * _topology.NeuronCount + constraints.Length;
        (_parameters, _gradient, _mean, _meanSquare) = (new double[count], new double[count], new double[count], new double[count]);
        foreach (var (neuron, activation) in Neurons())
        {
            var (below, above) = activation.Relax(bounds.Lower[neuron], bounds.Upper[neuron], LowerSlope.Adaptive);
            (_parameters[2 * neuron], _parameters[2 * neuron + 1]) = (below.Slope, above.Slope);
        }
    }

    /// <summary>The bound at the present multipliers, less all its rounding error. If it is positive, no input meets all the constraints.</summary>
    public double Evaluate()
    {
        var (bound, magnitude) = Mix();
        _multipliers.PassBack(_topology.Last, neuron => _parameters[SlopeOf(neuron)]);
        foreach (var (neuron, activation) in Neurons())
        {
            var (lambda, mu) = (_multipliers.OnValues[neuron], _multipliers.OnSums[neuron]);
            var (intercept, bias, slack) = (Intercept(neuron, activation, _parameters[SlopeOf(neuron)]), _topology.Bias[neuron], _bounds.Slack[neuron]);
            bound += lambda * intercept + mu * bias - Math.Abs(mu) * slack;
            magnitude += Math.Abs(lambda * intercept) + Math.Abs(mu) * (Math.Abs(bias) + slack + Magnitude(neuron));
        }

        for (var axis = 0; axis < _topology.InputCount; axis++)
        {
            var lambda = _multipliers.OnValues[axis];
            _values[axis] = (lambda > 0 ? _bounds.Lower : _bounds.Upper)[axis];
            bound += lambda * _values[axis];
            magnitude += Math.Abs(lambda) * Magnitude(axis);
        }

        bound -= (_bounds.Rounding.Gamma + 4.0 * _constraints.Length * RoundOff.Unit) * magnitude + RoundOff.Floor;
        return double.IsFinite(bound) ? bound : double.NegativeInfinity;
    }

    /// <summary>The input at which the last <see cref="Evaluate"/> took its bound.</summary>
    public ReadOnlySpan<double> Minimiser() => _topology.Of(_values, 0);

    /// <summary>One step of Adam from the multipliers last evaluated.</summary>
    public void Ascend(double rate)
    {
        Differentiate();
        _stepCount++;
        var correction = Math.Sqrt(1 - Math.Pow(0.99, _stepCount)) / (1 - Math.Pow(0.8, _stepCount));
        for (var index = 0; index < _parameters.Length; index++)
        {
            _mean[index] += 0.2 * (_gradient[index] - _mean[index]);
            _meanSquare[index] += 0.01 * (_gradient[index] * _gradient[index] - _meanSquare[index]);
            var moved = _parameters[index] + rate * correction * _mean[index] / Math.Sqrt(_meanSquare[index]);
            if (double.IsFinite(moved))
            {
                _parameters[index] = index < 2 * _topology.NeuronCount ? Math.Clamp(moved, 0, 1) : Math.Clamp(moved, -30, 30);
            }
        }
    }

    private IEnumerable<(int Neuron, Activation Activation)> Neurons() => Enumerable.Range(1, _topology.Last).SelectMany(
        layer => Enumerable.Range(_topology.Offsets[layer], _topology.Layers[layer].Size),
        (layer, neuron) => (neuron, _topology.Layers[layer].Activation));

    private int SlopeOf(int neuron) => 2 * neuron + (_multipliers.OnValues[neuron] < 0 ? 1 : 0);

    private double Magnitude(int neuron) => Math.Max(-_bounds.Lower[neuron], _bounds.Upper[neuron]);

    private double Intercept(int neuron, Activation activation, double slope)
    {
        var intercepts = activation.Intercepts(slope, _bounds.Lower[neuron], _bounds.Upper[neuron]);
        return _multipliers.OnValues[neuron] < 0 ? intercepts.Upper : intercepts.Lower;
    }

    /// <summary>Starts the multipliers at the mixture of the constraints. Returns its constant, and the magnitude of all its terms.</summary>
    private (double Constant, double Magnitude) Mix()
    {
        _multipliers.Clear();
        var logarithms = _parameters[(2 * _topology.NeuronCount)..];
        var (constant, magnitude, total) = (0.0, 0.0, logarithms.Sum(Math.Exp));
        foreach (var (index, (input, output, own, _)) in _constraints.Index())
        {
            var share = _shares[index] = Math.Exp(logarithms[index]) / total;
            TensorPrimitives.MultiplyAdd(input, share, _multipliers.OnInputs[..input.Length], _multipliers.OnInputs[..input.Length]);
            TensorPrimitives.MultiplyAdd(output, share, _multipliers.OnOutputs, _multipliers.OnOutputs);
            constant += share * own;
            magnitude += share * (Math.Abs(own) + input.Select((weight, axis) => Math.Abs(weight) * Magnitude(axis)).Sum()
                + output.Select((weight, neuron) => Math.Abs(weight) * _bounds.Value(_topology.Last, neuron).Magnitude).Sum());
        }

        return (constant, magnitude);
    }

    /// <summary>Runs the minimiser forward along each neuron's line, which gives the bound's derivative in every slope and share.</summary>
    private void Differentiate()
    {
        Array.Clear(_gradient);
        for (var layer = 1; layer <= _topology.Last; layer++)
        {
            var (_, terms, bias, activation) = _topology.Layers[layer];
            bias.CopyTo(_topology.Of(_values, layer));
            for (var term = 0; term < terms.Length; term++)
            {
                _topology.Maps[layer][term].Apply(_topology.Of(_values, terms[term].Source), _topology.Of(_values, layer), add: true);
            }

            for (var neuron = _topology.Offsets[layer]; neuron < _topology.Offsets[layer + 1]; neuron++)
            {
                var (sum, lambda, slope) = (_values[neuron], _multipliers.OnValues[neuron], _parameters[SlopeOf(neuron)]);
                _values[neuron] = slope * sum + Intercept(neuron, activation, slope);

                // A rectifier's chord is already its best upper line, and its lower line pivots on the origin.
                if (activation.IsUndetermined(_bounds.Lower[neuron], _bounds.Upper[neuron]) && !(activation.IsRectifier && lambda < 0))
                {
                    var pivot = activation.IsRectifier && slope >= activation.Leak ? 0
                        : (Intercept(neuron, activation, slope - SlopeStep) - Intercept(neuron, activation, slope + SlopeStep)) / (2 * SlopeStep);
                    _gradient[SlopeOf(neuron)] = lambda * (sum - pivot);
                }
            }
        }

        var sums = Array.ConvertAll(_constraints, constraint => constraint.ValueAt(Minimiser(), _topology.Of(_values, _topology.Last)));
        var mixed = sums.Zip(_shares, (sum, share) => sum * share).Sum();
        for (var index = 0; index < sums.Length; index++)
        {
            _gradient[2 * _topology.NeuronCount + index] = _shares[index] * (sums[index] - mixed);
        }
    }
}
