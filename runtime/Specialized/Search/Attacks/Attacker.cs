using System.Runtime.CompilerServices;
using Lanes = Specialized.Numerics.Block<float>;

namespace Specialized.Search;

/// <summary>One thread's projected gradient descent on the goal's margin, from 16 starting points at once.</summary>
internal sealed class Attacker
{
    private const int Count = Blocks.FloatLanes;

    // Inputs this far inside the unsafe set stay there under another order of summation.
    private const double ComfortableMargin = 1e-3;

    private readonly Problem _problem;
    private readonly Region _region;
    private readonly Goal _goal;
    private readonly Suspects _suspects;
    private readonly LaneNetwork _network;
    private readonly Random _random;
    private readonly int[] _alternatives;
    private readonly int[] _targets = new int[Count];
    private readonly double[] _margins = new double[Count];
    private readonly float[] _lower;
    private readonly float[] _upper;
    private readonly float[] _momenta;
    private readonly float[] _starts;
    private readonly double[] _input;
    private readonly double[] _output;
    private readonly double[] _best;
    private readonly bool _readsInputs;
    private double _bestMargin;
    private int _rounds;

    public Attacker(Problem problem, Region region, Goal goal, RelaxedNetwork relaxed, Suspects suspects, int seed)
    {
        (_problem, _region, _goal, _suspects) = (problem, region, goal, suspects);
        (_network, _random, _alternatives) = (new LaneNetwork(relaxed), new Random(seed), goal.Alternatives);
        (_lower, _upper) = (Array.ConvertAll(region.Box.Lower, bound => (float)bound), Array.ConvertAll(region.Box.Upper, bound => (float)bound));
        (_momenta, _starts) = (new float[_lower.Length * Count], new float[_lower.Length * Count]);
        (_input, _best, _output) = (new double[_lower.Length], new double[_lower.Length], new double[problem.Topology.OutputCount]);
        _readsInputs = goal.Nodes.Any(node => node.Constraint is { HasInputs: true });
    }

    /// <summary>Picks starting points from so many batches of samples, then descends for so many steps.</summary>
    public Counterexample? Round(int batches, int steps)
    {
        _bestMargin = double.PositiveInfinity;
        ChooseStarts(batches);
        Array.Clear(_momenta);
        var firstStride = (_rounds++ % 3) switch { 0 => 0.25, 1 => 0.05, _ => 0.01 };
        for (var step = 0; step < steps && _bestMargin > -ComfortableMargin; step++)
        {
            _problem.ThrowIfStopped();
            _network.Evaluate();
            SeedGradients();
            _network.Differentiate();
            Descend((float)(firstStride * Math.Pow(0.02, (double)step / steps)));
        }

        // Float32 can miss a threshold that the reals just reach, so the gate also sees near misses.
        return _bestMargin < 1e-6 ? _problem.Replay(_region, Widened(_best)) : null;
    }

    private double[] Widened(double[] point) =>
        [.. point.Select((value, axis) => value <= _lower[axis] ? _region.Box.Lower[axis] : value >= _upper[axis] ? _region.Box.Upper[axis] : value)];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ChooseStarts(int batches)
    {
        var inputs = _network.Inputs;
        for (var lane = 0; lane < Count; lane++)
        {
            // Half the lanes each go for one alternative, so that a near one cannot hide a reachable one.
            _targets[lane] = lane % 2 == 0 && _alternatives.Length > 1 ? _alternatives[_random.Next(_alternatives.Length)] : 0;
            _margins[lane] = double.PositiveInfinity;
        }

        for (var batch = 0; batch < batches; batch++)
        {
            _problem.ThrowIfStopped();
            for (var lane = 0; lane < Count; lane++)
            {
                Sample(inputs, lane, lane % 4 == 3 ? null : _suspects.Take());
            }

            _network.Evaluate();
            for (var lane = 0; lane < Count; lane++)
            {
                if (Measure(lane).Margin is var margin && (margin < _margins[lane] || batch == 0))
                {
                    _margins[lane] = margin;
                    for (var place = lane; place < _starts.Length; place += Count)
                    {
                        _starts[place] = inputs[place];
                    }
                }
            }
        }

        _starts.CopyTo(inputs);
    }

    /// <summary>Extremes of a piecewise-linear function tend to lie on faces, so half of all coordinates are put there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Sample(Span<float> inputs, int lane, double[]? suspect)
    {
        for (var axis = 0; axis < _lower.Length; axis++)
        {
            var value = suspect is null ? _lower[axis] + (2 * _random.NextSingle() - 0.5f) * (_upper[axis] - _lower[axis]) : (float)suspect[axis];
            inputs[axis * Count + lane] = float.MinNative(float.MaxNative(value, _lower[axis]), _upper[axis]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double Margin, Constraint? Deciding) Measure(int lane)
    {
        ReadLane(_network.Outputs, lane, _output);
        if (_readsInputs)
        {
            ReadLane(_network.Inputs, lane, _input);
        }

        var measured = _goal.Margin(_targets[lane], _input, _output);
        if (measured.Margin < _bestMargin)
        {
            _bestMargin = measured.Margin;
            ReadLane(_network.Inputs, lane, _best);
        }

        return measured;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void ReadLane(ReadOnlySpan<float> blocks, int lane, Span<double> values)
    {
        for (var index = 0; index < values.Length; index++)
        {
            values[index] = blocks[index * Count + lane];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SeedGradients()
    {
        var inputs = _network.InputGradients;
        var outputs = _network.OutputGradients;
        inputs.Clear();
        outputs.Clear();
        for (var lane = 0; lane < Count; lane++)
        {
            if (Measure(lane).Deciding is var (input, output, _, _))
            {
                for (var index = 0; index < input.Length; index++)
                {
                    inputs[index * Count + lane] = (float)input[index];
                }

                for (var index = 0; index < output.Length; index++)
                {
                    outputs[index * Count + lane] = (float)output[index];
                }
            }
        }
    }

    /// <summary>Momentum carries a lane along the ridge where a conjunction's constraints, or a neuron's two pieces, take turns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Descend(float stride)
    {
        var inputs = Lanes.Of(_network.Inputs);
        var gradients = Lanes.Of(_network.InputGradients);
        var momenta = Lanes.Of(_momenta);
        for (var axis = 0; axis < inputs.Length; axis++)
        {
            var momentum = momenta[axis] = Lanes.MultiplyAdd(momenta[axis], 0.6f, gradients[axis]);
            Lanes length = stride * (_upper[axis] - _lower[axis]);
            var moved = inputs[axis] - (length & (momentum > default(Lanes))) + (length & (momentum < default(Lanes)));
            inputs[axis] = Lanes.Min(Lanes.Max(moved, _lower[axis]), _upper[axis]);
        }
    }
}
