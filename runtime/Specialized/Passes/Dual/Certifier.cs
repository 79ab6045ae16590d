using System.Runtime.CompilerServices;
using Lanes = Specialized.Numerics.Block<double>;

namespace Specialized.Passes;

/// <summary>
/// Proves lower bounds from whatever coefficients <see cref="DualAscent"/> gave the unstable sums. For any λ,
/// μ·f(z) = λ·z + (μ·f(z) − λ·z): the first part passes back through the weights, and the second is minimised over the neuron's
/// own bounds, which is where splits enter. So nothing computed in float32 has to be right, and only this pass's rounding counts.
/// </summary>
internal sealed class Certifier(DualAscent ascent)
{
    private const int Count = Blocks.DoubleLanes;

    private readonly DualAscent _ascent = ascent;
    private readonly NetworkStatus _status = ascent.Status;
    private readonly BackwardPass<double> _pass = new(ascent.Status.Topology, ascent.Status.Top);
    private readonly HullCertifier? _hull = ascent.Hull is { } hull ? new HullCertifier(ascent.Status, hull) : null;

    // By position, for the layer at hand: the bounds as the splits leave them, and λ.
    private readonly IntervalBlock<double>[] _sums = new IntervalBlock<double>[ascent.Status.Layers.Max(layer => layer.Unstable.Length)];
    private readonly Lanes[] _ofSums = new Lanes[ascent.Status.Layers.Max(layer => layer.Unstable.Length)];

    /// <summary>Sets the entries of <paramref name="bounds"/> for the listed lanes of the last climb to what can be proven.</summary>
    public void Certify(ReadOnlySpan<int> lanes, Span<double> bounds)
    {
        for (var first = 0; first < lanes.Length; first += Count)
        {
            var members = lanes[first..Math.Min(first + Count, lanes.Length)];
            _hull?.Start(members);
            var lines = new CertifiedLines(this, members);
            var proven = _ascent.Objectives.Run(_pass, members, ref lines) + lines.Bound;
            for (var lane = 0; lane < members.Length; lane++)
            {
                var bound = proven.At(lane) - _ascent.Objectives.Error(members[lane]) - RoundOff.Floor;
                bounds[members[lane]] = double.IsFinite(bound) ? bound : double.NegativeInfinity;
            }
        }
    }

    /// <summary>Fills in each unstable sum's bounds and λ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Gather(int index, ReadOnlySpan<int> members)
    {
        var layer = _status.Layers[index];
        var steered = _ascent.Coefficients(index);
        for (var position = 0; position < layer.Unstable.Length; position++)
        {
            var sum = layer.Unstable[position];
            _sums[position] = new IntervalBlock<double>(layer.Sums[sum].Lower, layer.Sums[sum].Upper);
            for (var lane = 0; lane < members.Length; lane++)
            {
                _ofSums[position].At(lane) = steered[sum * DualAscent.Count + members[lane]];
            }
        }

        for (var lane = 0; lane < members.Length; lane++)
        {
            for (var split = _ascent.Batch[members[lane]].Splits; split is not null; split = split.Earlier)
            {
                if (split.Layer == index)
                {
                    ref var sum = ref _sums[layer.Positions[split.Sum]];
                    (sum.Lower.At(lane), sum.Upper.At(lane)) = split.Narrow(new Interval(sum.Lower.At(lane), sum.Upper.At(lane)));
                }
            }
        }
    }

    /// <summary>Turns μ into λ, and returns a lower bound on Σ (μ·f(z) − λ·z).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Lanes ThroughFunction(int index, Span<Lanes> coefficients, ReadOnlySpan<int> members)
    {
        // The errors also carry any NaN or infinity, which a minimum may drop, into the bound.
        var layer = _status.Layers[index];
        var valueErrors = _status.Topology.Of(_status.ValueErrors, index);
        Lanes error = default;
        foreach (var neuron in layer.Function.NeuronsOf(layer.Live))
        {
            error = Lanes.MultiplyAdd(Lanes.Abs(coefficients[neuron]), valueErrors[neuron], error);
        }

        foreach (var neuron in layer.Function.Leak is > 0 and < 1 ? layer.Stable : [])
        {
            coefficients[neuron] *= layer.Slopes[neuron];
        }

        var least = layer.Function.LeastResidual(layer.Unstable, coefficients, _ofSums, _sums, members.Length);
        least += _hull?.Correct(index, members, coefficients, _ofSums, _sums, _pass) ?? default;
        for (var position = 0; position < layer.Unstable.Length; position++)
        {
            var sum = layer.Unstable[position];
            coefficients[sum] = _ofSums[position];
            error = Lanes.MultiplyAdd(Lanes.Abs(_ofSums[position]), _status.Bounds.Rounding.Gamma * layer.Sums[sum].Magnitude, error);
        }

        return least - error;
    }

    /// <summary>λ·b − |λ|·slack.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Lanes ThroughBiases(int index, Span<Lanes> coefficients)
    {
        var bias = _status.Topology.Layers[index].Bias;
        var slack = _status.Topology.Of(_status.Bounds.Slack, index);
        Lanes total = default, error = default;
        foreach (var sum in _status.Live[index])
        {
            total = Lanes.MultiplyAdd(coefficients[sum], bias[sum], total);
            error = Lanes.MultiplyAdd(Lanes.Abs(coefficients[sum]), slack[sum], error);
        }

        return total - error;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Lanes LeastOnInputs(Span<Lanes> coefficients)
    {
        if (_status.Bounds is { Ball: { } ball } bounds)
        {
            return new BallMinimum<double>(ball, bounds.Lower, bounds.Upper).Least(coefficients, bounds.Rounding.Gamma);
        }

        Lanes total = default;
        for (var axis = 0; axis < coefficients.Length; axis++)
        {
            var (lower, upper) = _status.Layers[0].Sums[axis].Widened(_status.ValueErrors[axis]);
            total = Lanes.MultiplyAdd(coefficients[axis], Lanes.Select(coefficients[axis] > default(Lanes), lower, upper), total);
        }

        return total;
    }

    private ref struct CertifiedLines(Certifier certifier, ReadOnlySpan<int> members) : IBackwardRule<double>
    {
        public Lanes Bound;

        private readonly ReadOnlySpan<int> _members = members;

        public readonly ReadOnlySpan<int> Live(int layer) => certifier._status.Live[layer];

        public void Substitute(int layer, Span<Lanes> coefficients, bool isCut)
        {
            if (layer == 0)
            {
                Bound += certifier.LeastOnInputs(coefficients);
                return;
            }

            certifier.Gather(layer, _members);
            Bound += certifier.ThroughFunction(layer, coefficients, _members);
            Bound += certifier.ThroughBiases(layer, coefficients);
        }
    }
}
