using System.Runtime.CompilerServices;
using Lanes = Specialized.Numerics.Block<float>;

namespace Specialized.Passes;

/// <summary>How long and how boldly to climb.</summary>
/// <param name="Steps">The most gradient steps.</param>
/// <param name="FirstRate">The size of the first step, as a share of a parameter's range.</param>
/// <param name="LastRate">The size of the last.</param>
/// <param name="StopsAtZero">A lane stops once its bound is positive.</param>
internal readonly record struct Schedule(int Steps, float FirstRate, float LastRate, bool StopsAtZero)
{
    /// <summary>The rate falls geometrically. Steps count from 1.</summary>
    public float RateAt(int step) => FirstRate * MathF.Pow(LastRate / FirstRate, (step - 1f) / Math.Max(Steps - 1, 1));
}

/// <summary>An unstable sum, by its position in its layer's list. A layer of 0 means none.</summary>
internal readonly record struct Candidate(int Layer, int Position);

/// <summary>
/// Raises the lower bounds of 16 problems at once by gradient ascent on their slopes and multipliers, in float32, as in α,β-CROWN.
/// It only steers: <see cref="Certifier"/> turns its coefficients into a proof. A backward pass gives the bound, and the gradient comes
/// from running the input that attains it forward along the same lines. One thread's work space.
/// </summary>
internal sealed class DualAscent(NetworkStatus status)
{
    public const int Count = Blocks.FloatLanes;

    // Multipliers move this much faster than slopes, in units of their layer's typical coefficient.
    private const float MultiplierPace = 2.5f;
    private const float LeastRecency = 0.2f;

    private static readonly int[] EveryLane = [.. Enumerable.Range(0, Count)];

    private readonly Topology _topology = status.Topology;
    private readonly LayerStatus[] _layers = status.Layers;
    private readonly SplitMultipliers[] _multipliers = Array.ConvertAll(status.Layers, layer => new SplitMultipliers(layer));
    private readonly BackwardPass<float> _pass = new(status.Topology, status.Top);
    private readonly AlignedArray<float> _values = AlignedArray<float>.OfBlocks(status.Topology.Offsets[status.Top + 1]);
    private readonly Lanes[] _scales = new Lanes[status.Layers.Length];
    private readonly float[] _lower = Array.ConvertAll(status.Layers[0].Sums, sum => (float)sum.Lower);
    private readonly float[] _upper = Array.ConvertAll(status.Layers[0].Sums, sum => (float)sum.Upper);
    private Lanes _bound;
    private Lanes _first;
    private Lanes _best;

    public NetworkStatus Status { get; } = status;

    public OptimisedLines[] Lines { get; } = Array.ConvertAll(status.Layers, layer => layer.Function.Optimise(layer));

    public InputHull? Hull => Status.Hull is { } rows ? field ??= new InputHull(Status, rows, Lines) : null;

    public LaneObjectives Objectives { get; } = new(status);

    /// <summary>The problems of the last climb.</summary>
    public DualProblem[] Batch { get; private set; } = [];

    /// <summary>The float32 estimate of a lane's bound at the last step, which is what can be certified.</summary>
    public float Bound(int lane) => _bound.At(lane);

    /// <summary>The best estimate at any step.</summary>
    public float Best(int lane) => _best.At(lane);

    /// <summary>The coefficient of each live sum, in blocks.</summary>
    public ReadOnlySpan<float> Coefficients(int layer) => _pass.Coefficients(layer);

    /// <summary>The layer's function lies between the objectives and the input.</summary>
    public bool IsRelaxed(int layer) => _pass.IsReached(layer);

    /// <summary>The corner of the box that attains a lane's bound.</summary>
    public double[] Corner(int lane) =>
        [.. _layers[0].Sums.Select((limits, axis) => Coefficients(0)[axis * Count + lane] > 0 ? limits.Lower : limits.Upper)];

    /// <summary>Takes up to 16 problems whose objectives are of one kind.</summary>
    public void Climb(DualProblem[] batch, Schedule schedule, CancellationToken cancellation)
    {
        Load(batch);
        _first = _best = _bound = Backward();
        MeasureScales();
        Lanes pace = default;
        for (var lane = 0; lane < batch.Length; lane++)
        {
            pace.At(lane) = MultiplierPace * batch[lane].Pace;
        }

        for (var step = 1; step <= schedule.Steps; step++)
        {
            cancellation.ThrowIfCancellationRequested();

            // A little above zero, so that the bound survives being worked out again in double precision.
            var isClimbing = Lanes.FirstLanes(batch.Length) & ~(schedule.StopsAtZero ? _bound > _scales[0] * 1e-5f : default);
            if (!Lanes.Any(isClimbing))
            {
                break;
            }

            var rate = isClimbing & schedule.RateAt(step);
            Forward(rate * Adam.Correction(step), pace, MathF.Max(1f / step, LeastRecency));
            if (Objectives.AreMixed)
            {
                var outputs = Blocks.ClearExcept(_topology.Of(_values, Status.Top), _layers[^1].Live);
                Objectives.Ascend(_topology.Of(_values, 0), outputs, rate);
            }

            _bound = Backward();
            var isBest = _bound > _best;
            _best = Lanes.Select(isBest, _bound, _best);
            foreach (var multipliers in _multipliers)
            {
                multipliers.KeepAsBest(isBest);
            }
        }
    }

    /// <summary>The bounds with one more split in each lane, and nothing else changed. It spoils <see cref="Coefficients"/>.</summary>
    public Lanes LookAhead(ReadOnlySpan<Candidate> candidates, Side side)
    {
        for (var lane = 0; lane < candidates.Length; lane++)
        {
            (candidates[lane].Layer > 0 ? Lines[candidates[lane].Layer] : null)?.Suppose(lane, candidates[lane].Position, side);
        }

        var bound = Backward();
        for (var lane = 0; lane < candidates.Length; lane++)
        {
            (candidates[lane].Layer > 0 ? Lines[candidates[lane].Layer] : null)?.Restore(lane, candidates[lane].Position);
        }

        return bound;
    }

    /// <summary>The two parts of a lane's problem, each starting from the solution reached.</summary>
    public (DualProblem Below, DualProblem Above) Divide(int lane, Candidate chosen)
    {
        var parent = Batch[lane];
        var slopes = GC.AllocateUninitializedArray<float>(Lines.Sum(lines => lines.ParameterCount) + (Hull?.ParameterCount ?? 0));
        Hull?.Store(lane, slopes.AsSpan(^Hull.ParameterCount));
        for (int layer = 0, first = 0; layer < Lines.Length; first += Lines[layer++].ParameterCount)
        {
            Lines[layer].Store(lane, slopes.AsSpan(first));
        }

        var multipliers = new float[parent.Multipliers.Length];
        for (var split = parent.Splits; split is not null; split = split.Earlier)
        {
            multipliers[split.Depth] = _multipliers[split.Layer].Best(lane, split);
        }

        var at = Lines[chosen.Layer].SplitAt(lane, chosen.Position);
        return (Part(Side.Below, at.EndBelow, at.MultiplierBelow), Part(Side.Above, at.Point, at.MultiplierAbove));

        DualProblem Part(Side side, double point, float multiplier) => parent with
        {
            Splits = new Split(chosen.Layer, _layers[chosen.Layer].Unstable[chosen.Position], side, point, parent.Splits),
            Slopes = slopes,
            Multipliers = [.. multipliers, multiplier],
            Weights = Objectives.Weights(lane),
            Pace = _best.At(lane) > _first.At(lane) ? MathF.Min(1.5f * parent.Pace, 1) : 0.4f * parent.Pace,
        };
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Load(DualProblem[] batch)
    {
        Objectives.Load(Batch = batch);
        for (var layer = 1; layer < _layers.Length; layer++)
        {
            Lines[layer].Reset();
            _multipliers[layer].Reset();
        }

        Hull?.Reset();
        for (var lane = 0; lane < batch.Length; lane++)
        {
            (batch[lane].Slopes is null ? null : Hull)?.Load(lane, batch[lane].Slopes.AsSpan(^Hull!.ParameterCount));
            for (int layer = 0, first = 0; batch[lane].Slopes is { } slopes && layer < Lines.Length; first += Lines[layer++].ParameterCount)
            {
                Lines[layer].Load(lane, slopes.AsSpan(first));
            }

            for (var split = batch[lane].Splits; split is not null; split = split.Earlier)
            {
                var layer = _layers[split.Layer];
                Lines[split.Layer].Restrict(lane, layer.Positions[split.Sum], split.Narrow(layer.Sums[split.Sum]));
                _multipliers[split.Layer].Add(lane, split, batch[lane].Multipliers[split.Depth]);
            }
        }
    }

    /// <summary>
    /// The size of the bound's terms, and the typical coefficient of each layer with splits, which sizes its
    /// multipliers' steps.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MeasureScales()
    {
        _scales[0] = default;
        for (var axis = 0; axis < _lower.Length; axis++)
        {
            _scales[0] += Lanes.Abs(Lanes.Of(_pass.Coefficients(0))[axis]) * (_upper[axis] - _lower[axis]);
        }

        for (var layer = 1; layer < _layers.Length; layer++)
        {
            var coefficients = Lanes.Of(_pass.Coefficients(layer));
            var live = _multipliers[layer].IsEmpty ? [] : _layers[layer].Live;
            Lanes squares = default;
            foreach (var sum in live)
            {
                squares += coefficients[sum] * coefficients[sum];
            }

            _scales[layer] = Lanes.Sqrt(squares * (1f / Math.Max(live.Length, 1))) + 1e-6f;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Lanes Backward()
    {
        var lines = new AdjustableLines(this);
        return Objectives.Run(_pass, EveryLane.AsSpan(0, Batch.Length), ref lines) + lines.Bound;
    }

    /// <summary>Runs the relaxed solution forward, and moves every line and multiplier along the gradient that it shows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Forward(Lanes rate, Lanes pace, float recency)
    {
        var products = new LiveBlocks(_topology, Status.Live);
        Hull?.StartForward(Lanes.Of(_topology.Of(_values, 0)), rate);
        for (var index = 1; index < _layers.Length; index++)
        {
            if (!IsRelaxed(index))
            {
                continue;
            }

            var terms = _topology.Layers[index].Terms;
            for (var term = 0; term < terms.Length; term++)
            {
                var source = _topology.Of(_values, terms[term].Source)[..(terms[term].Map.Columns * Count)];
                products.Multiply(index, term, source, _topology.Of(_values, index));
            }

            var values = Lanes.Of(_topology.Of(_values, index));
            _multipliers[index].Ascend(values, _scales[index], rate * pace);
            Lines[index].Forward(values, rate, recency);
            ForwardStable(_layers[index], values);
            Hull?.Forward(index, values, rate);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ForwardStable(LayerStatus layer, Span<Lanes> values)
    {
        var (slopes, bias) = (layer.Slopes, layer.Bias);
        foreach (var neuron in layer.Stable)
        {
            values[neuron] = (values[neuron] + bias[neuron]) * (float)slopes[neuron];
        }
    }

    private struct AdjustableLines(DualAscent ascent) : IBackwardRule<float>
    {
        public Lanes Bound;

        public readonly ReadOnlySpan<int> Live(int layer) => ascent.Status.Live[layer];

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Substitute(int layer, Span<Lanes> coefficients, bool isCut)
        {
            if (layer == 0 && ascent.Hull is { } hull)
            {
                Bound += hull.Backward(ascent._pass, coefficients);
            }

            Bound += layer == 0 ? ChooseCorner(coefficients) : BackwardStable(ascent._layers[layer], coefficients);
            Bound += ascent.Lines[layer].Backward(coefficients);
            Bound += ascent._multipliers[layer].Backward(coefficients);
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private static Lanes BackwardStable(LayerStatus layer, Span<Lanes> coefficients)
        {
            // A live, stable ReLU has a slope of 1.
            var hasSlopes = layer.Function.Leak is > 0 and < 1;
            var bias = layer.Bias;
            Lanes constant = default;
            foreach (var neuron in layer.Stable)
            {
                if (hasSlopes)
                {
                    coefficients[neuron] *= (float)layer.Slopes[neuron];
                }

                constant = Lanes.MultiplyAdd(coefficients[neuron], bias[neuron], constant);
            }

            return constant;
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private readonly Lanes ChooseCorner(Span<Lanes> coefficients)
        {
            var inputs = Lanes.Of(ascent._topology.Of(ascent._values, 0));
            if (ascent.Status.Bounds is { Ball: { } ball } bounds)
            {
                return new BallMinimum<float>(ball, bounds.Lower, bounds.Upper).Least(coefficients, gamma: 0, inputs);
            }

            var (lower, upper) = (ascent._lower, ascent._upper);
            Lanes least = default;
            for (var axis = 0; axis < inputs.Length; axis++)
            {
                inputs[axis] = Lanes.Select(coefficients[axis] > default(Lanes), lower[axis], upper[axis]);
                least = Lanes.MultiplyAdd(coefficients[axis], inputs[axis], least);
            }

            return least;
        }
    }
}
