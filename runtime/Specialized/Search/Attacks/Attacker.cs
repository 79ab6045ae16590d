using System.Runtime.CompilerServices;
using Lanes = Specialized.Numerics.Block<float>;

namespace Specialized.Search;

/// <summary>One thread's projected gradient descent on the goal's margin, from 16 starting points at once.</summary>
internal sealed class Attacker(SearchContext context, LaneNetwork network, int seed)
{
    private const int Count = Blocks.FloatLanes;

    // Inputs this far inside the unsafe set stay there under another order of summation.
    private const double ComfortableMargin = 1e-3;

    private readonly Goal _goal = context.Goal;
    private readonly Box _box = context.Region.Box;
    private readonly Random _random = new(seed);
    private readonly bool _readsInputs = context.Goal.Nodes.Any(node => node.Constraint is { HasInputs: true });
    private readonly float[] _lower = Array.ConvertAll(context.Region.Box.Lower, bound => (float)bound);
    private readonly float[] _upper = Array.ConvertAll(context.Region.Box.Upper, bound => (float)bound);

    // By lane: the node of the goal that it goes for, and its best start.
    private readonly int[] _targets = new int[Count];
    private readonly double[] _margins = new double[Count];
    private readonly float[] _starts = new float[network.Inputs.Length];
    private readonly float[] _momenta = new float[network.Inputs.Length];

    private readonly double[] _input = new double[context.Region.Box.Dimension];
    private readonly double[] _output = new double[context.Problem.Topology.OutputCount];
    private readonly double[] _best = new double[context.Region.Box.Dimension];
    private double _bestMargin;
    private int _rounds;

    /// <summary>Picks starting points from so many batches of samples, then descends for so many steps.</summary>
    public Counterexample? Round(int batches, int steps)
    {
        _bestMargin = double.PositiveInfinity;
        ChooseStarts(batches);
        Array.Clear(_momenta);
        var firstStride = (_rounds++ % 3) switch { 0 => 0.25, 1 => 0.05, _ => 0.01 };
        for (var step = 0; step < steps && _bestMargin > -ComfortableMargin; step++)
        {
            context.Problem.ThrowIfStopped();
            network.Evaluate();
            SeedGradients();
            network.Differentiate();
            if (context.Region.Ball is { } ball)
            {
                DescendInBall(ball, share: 2f / (step + 2));
            }
            else
            {
                Descend((float)(firstStride * Math.Pow(0.02, (double)step / steps)));
            }
        }

        context.Problem.Budget.Log.NoteMargin(_bestMargin);

        // Float32 can miss a threshold that the reals just reach, so the gate also sees near misses.
        return _bestMargin < 1e-6 ? context.Problem.Replay(context.Region, Widened(_best)) : null;
    }

    private double[] Widened(double[] point) =>
        [.. point.Select((value, axis) => value <= _lower[axis] ? _box.Lower[axis] : value >= _upper[axis] ? _box.Upper[axis] : value)];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ChooseStarts(int batches)
    {
        var inputs = network.Inputs;
        for (var lane = 0; lane < Count; lane++)
        {
            // Half the lanes each go for one alternative, so that a near one cannot hide a reachable one.
            _targets[lane] = lane % 2 == 0 && _goal.Alternatives is { Length: > 1 } nodes ? nodes[_random.Next(nodes.Length)] : 0;
            _margins[lane] = double.PositiveInfinity;
        }

        for (var batch = 0; batch < batches; batch++)
        {
            context.Problem.ThrowIfStopped();
            for (var lane = 0; lane < Count; lane++)
            {
                Sample(inputs, lane, lane % 4 == 3 ? null : context.Seeds.Take());
            }

            network.Evaluate();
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
    private void Sample(Span<float> inputs, int lane, double[]? seeded)
    {
        for (var axis = 0; axis < _lower.Length; axis++)
        {
            var value = seeded is null ? _lower[axis] + (2 * _random.NextSingle() - 0.5f) * (_upper[axis] - _lower[axis])
                : (float)seeded[axis];
            inputs[axis * Count + lane] = float.MinNative(float.MaxNative(value, _lower[axis]), _upper[axis]);
        }

        if (context.Region.Ball is { } ball)
        {
            inputs.ReadLane(lane, _input);
            ball.PullInside(_input);
            for (var axis = 0; axis < _input.Length; axis++)
            {
                inputs[axis * Count + lane] = (float)_input[axis];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double Margin, Constraint? Deciding) Measure(int lane)
    {
        network.Outputs.ReadLane(lane, _output);
        if (_readsInputs)
        {
            network.Inputs.ReadLane(lane, _input);
        }

        var measured = _goal.Margin(_targets[lane], _input, _output);
        if (measured.Margin < _bestMargin)
        {
            _bestMargin = measured.Margin;
            network.Inputs.ReadLane(lane, _best);
        }

        return measured;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SeedGradients()
    {
        network.Gradients.Start();
        var inputs = network.Gradients.Seed(0);
        var outputs = network.Gradients.Seed(context.Problem.Topology.Last);
        for (var lane = 0; lane < Count; lane++)
        {
            Measure(lane).Deciding?.AddToLane(lane, 1f, inputs, outputs);
        }
    }

    /// <summary>A step of Frank and Wolfe's: part of the way to where the linearised margin is least.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void DescendInBall(InputBall ball, float share)
    {
        var inputs = Lanes.Of(network.Inputs);
        var targets = Lanes.Of(_momenta);
        new BallMinimum<float>(ball, _box.Lower, _box.Upper).Least(Lanes.Of(network.Gradients.Coefficients(0)), gamma: 0, targets);
        for (var axis = 0; axis < inputs.Length; axis++)
        {
            inputs[axis] = Lanes.MultiplyAdd(targets[axis] - inputs[axis], share, inputs[axis]);
        }
    }

    /// <summary>Momentum carries a lane along the ridge where a conjunction's constraints, or a neuron's two pieces, take turns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Descend(float stride)
    {
        var inputs = Lanes.Of(network.Inputs);
        var gradients = Lanes.Of(network.Gradients.Coefficients(0));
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
