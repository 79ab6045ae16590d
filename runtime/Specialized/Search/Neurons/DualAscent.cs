using System.Runtime.CompilerServices;
using Lanes = Specialized.Numerics.Block<float>;

namespace Specialized.Search;

/// <summary>How long and how boldly to climb.</summary>
/// <param name="Steps">The most gradient steps.</param>
/// <param name="FirstRate">The size of the first step, as a share of a parameter's range.</param>
/// <param name="LastRate">The size of the last.</param>
/// <param name="StopsAtZero">A lane stops once its bound is positive.</param>
internal readonly record struct Schedule(int Steps, float FirstRate, float LastRate, bool StopsAtZero);

/// <summary>
/// Raises the lower bounds of 16 subproblems at once by gradient ascent on their slopes and multipliers, in float32. It only steers:
/// <see cref="Certifier"/> turns its coefficients into a proof. A backward pass gives the bound, and the gradient comes from
/// running the input that attains it forward along the same lines.
/// </summary>
internal sealed class DualAscent
{
    public const int Count = Blocks.FloatLanes;

    // Multipliers move this much faster than slopes, in units of their layer's typical coefficient.
    private const float MultiplierPace = 2.5f;
    private const float LeastRecency = 0.2f;

    private readonly Topology _topology;
    private readonly SortedLayer[] _layers;
    private readonly FreeLanes[] _free;
    private readonly SplitMultipliers[] _multipliers;
    private readonly AlignedArray<float> _coefficients;
    private readonly AlignedArray<float> _values;
    private readonly bool[] _isReached;
    private readonly Lanes[] _scales;
    private readonly float[] _lower;
    private readonly float[] _upper;
    private Lanes _bound;
    private Lanes _first;
    private Lanes _best;
    private Lanes _pace;

    public DualAscent(SplitSpace space)
    {
        (Space, _topology, _layers) = (space, space.Topology, space.Layers);
        _free = Array.ConvertAll(_layers, FreeLanes.For);
        _multipliers = Array.ConvertAll(_layers, layer => new SplitMultipliers(layer));
        _coefficients = AlignedArray<float>.OfBlocks(_topology.Offsets[space.Top + 1]);
        _values = AlignedArray<float>.OfBlocks(_topology.Offsets[space.Top + 1]);
        (_isReached, _scales) = (new bool[_layers.Length], new Lanes[_layers.Length]);
        (_lower, _upper) = (Array.ConvertAll(_layers[0].Sums, sum => (float)sum.Lower), Array.ConvertAll(_layers[0].Sums, sum => (float)sum.Upper));
    }

    public SplitSpace Space { get; }

    public LaneObjectives Objectives { get; } = new();

    /// <summary>The float32 estimate of a lane's bound at the last step, which is what can be certified.</summary>
    public float Bound(int lane) => _bound.At(lane);

    /// <summary>The best estimate at any step.</summary>
    public float Best(int lane) => _best.At(lane);

    /// <summary>The coefficient of each live neuron's sum, in blocks.</summary>
    public ReadOnlySpan<float> Coefficients(int layer) => _topology.Of(_coefficients, layer);

    /// <summary>The corner of the box that attains a lane's bound.</summary>
    public double[] Corner(int lane)
    {
        var corner = new double[_lower.Length];
        var coefficients = Coefficients(0);
        for (var axis = 0; axis < corner.Length; axis++)
        {
            corner[axis] = coefficients[axis * Count + lane] > 0 ? _layers[0].Sums[axis].Lower : _layers[0].Sums[axis].Upper;
        }

        return corner;
    }

    public void Climb(ReadOnlySpan<Subproblem> subproblems, Schedule schedule, CancellationToken cancellation)
    {
        Load(subproblems);
        _first = _best = _bound = Backward();
        MeasureScales();
        Lanes used = default;
        for (var lane = 0; lane < subproblems.Length; lane++)
        {
            (used.At(lane), _pace.At(lane)) = (1, MultiplierPace * subproblems[lane].Pace);
        }

        for (var step = 1; step <= schedule.Steps; step++)
        {
            cancellation.ThrowIfCancellationRequested();

            // A little above zero, so that the bound survives being worked out again in double precision.
            var climbing = schedule.StopsAtZero ? Lanes.Select(_bound > _scales[0] * 1e-5f, default, used) : used;
            if (!Lanes.Any(climbing > default(Lanes)))
            {
                break;
            }

            var rate = schedule.FirstRate * MathF.Pow(schedule.LastRate / schedule.FirstRate, (step - 1f) / Math.Max(schedule.Steps - 1, 1));
            Forward(climbing * (rate * Adam.Correction(step)), climbing * rate, MathF.Max(1f / step, LeastRecency));
            _bound = Backward();
            var isBest = _bound > _best;
            _best = Lanes.Select(isBest, _bound, _best);
            foreach (var multipliers in _multipliers)
            {
                multipliers.KeepAsBest(isBest);
            }
        }
    }

    /// <inheritdoc cref="FreeLanes.Score"/>
    public Lanes Score(int layer, int free) => _free[layer].Score(free);

    /// <summary>The bounds with one more rectifier fixed in each lane, and nothing else changed. It spoils <see cref="Coefficients"/>.</summary>
    public Lanes Try(ReadOnlySpan<Choice> choices, bool isActive)
    {
        Span<(float, float, float)> saved = stackalloc (float, float, float)[Count];
        for (var lane = 0; lane < Count; lane++)
        {
            saved[lane] = choices[lane].Layer > 0 ? ((RectifierLanes)_free[choices[lane].Layer]).Fix(lane, choices[lane].Free, isActive) : default;
        }

        var bound = Backward();
        for (var lane = 0; lane < Count; lane++)
        {
            if (choices[lane].Layer > 0)
            {
                ((RectifierLanes)_free[choices[lane].Layer]).Exchange(lane, choices[lane].Free, saved[lane]);
            }
        }

        return bound;
    }

    /// <summary>The two parts of a lane's subproblem, each starting from the solution reached.</summary>
    public (Subproblem Below, Subproblem Above) Divide(int lane, Subproblem parent, Choice choice, double bound)
    {
        var slopes = GC.AllocateUninitializedArray<float>(Space.ParameterCount);
        for (var layer = 1; layer < _layers.Length; layer++)
        {
            _free[layer].Store(lane, slopes.AsSpan(_layers[layer].FirstParameter));
        }

        var multipliers = new float[parent.Multipliers.Length];
        for (var split = parent.Splits; split is not null; split = split.Earlier)
        {
            multipliers[split.Position] = _multipliers[split.Layer].Best(lane, split);
        }

        var (point, below, above) = _free[choice.Layer].SplitAt(lane, choice.Free);
        return (Part(side: 1, below), Part(side: -1, above));

        Subproblem Part(int side, float multiplier) =>
            new(parent.Objective, new Split(choice.Layer, _layers[choice.Layer].Free[choice.Free], side, point, parent.Splits))
            {
                Slopes = slopes,
                Multipliers = [.. multipliers, multiplier],
                Weights = Objectives.Weights(lane),
                Pace = _best.At(lane) > _first.At(lane) ? MathF.Min(1.5f * parent.Pace, 1) : 0.4f * parent.Pace,
                Bound = bound,
            };
    }

    /// <summary>The layer's activation lies between the objectives and the input.</summary>
    public bool IsRelaxed(int layer) => _isReached[layer] && !(layer == Space.Top && Objectives.AreSums);

    private ReadOnlySpan<int> Used(int layer) => layer == Space.Top && Objectives.AreSums ? Objectives.Neurons : _layers[layer].Live;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Load(ReadOnlySpan<Subproblem> subproblems)
    {
        Objectives.Load(subproblems);
        for (var layer = 1; layer < _layers.Length; layer++)
        {
            _free[layer].Reset();
            _multipliers[layer].Reset();
        }

        for (var lane = 0; lane < subproblems.Length; lane++)
        {
            var subproblem = subproblems[lane];
            for (var layer = 1; subproblem.Slopes is not null && layer < _layers.Length; layer++)
            {
                _free[layer].Load(lane, subproblem.Slopes.AsSpan(_layers[layer].FirstParameter));
            }

            for (var split = subproblem.Splits; split is not null; split = split.Earlier)
            {
                var layer = _layers[split.Layer];
                var sum = split.Narrow(layer.Sums[split.Neuron]);
                for (var other = layer.Activation.IsPiecewiseLinear ? null : subproblem.Splits; other is not null; other = other.Earlier)
                {
                    sum = other.Layer == split.Layer && other.Neuron == split.Neuron ? other.Narrow(sum) : sum;
                }

                _free[split.Layer].Restrict(lane, layer.FreeIndex[split.Neuron], sum);
                _multipliers[split.Layer].Add(lane, split, subproblem.Multipliers[split.Position]);
            }
        }
    }

    /// <summary>The typical coefficient of each layer with splits, which sizes its multipliers' steps; for layer 0, the size of the bound's terms.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MeasureScales()
    {
        for (var layer = 0; layer < _layers.Length; layer++)
        {
            var coefficients = Lanes.Of(_topology.Of(_coefficients, layer));
            var live = layer == 0 || !_multipliers[layer].IsEmpty ? _layers[layer].Live : [];
            Lanes total = default;
            foreach (var neuron in live)
            {
                total += layer == 0 ? Lanes.Abs(coefficients[neuron]) * (_upper[neuron] - _lower[neuron]) : coefficients[neuron] * coefficients[neuron];
            }

            _scales[layer] = layer == 0 ? total : Lanes.Sqrt(total * (1f / Math.Max(live.Length, 1))) + 1e-6f;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Lanes Backward()
    {
        var top = Space.Top;
        var bound = Objectives.Seed(_topology.Of(_coefficients, top), _topology.Of(_coefficients, 0), _layers[top].Bias);
        Array.Clear(_isReached);
        _isReached[0] = _isReached[top] = true;
        for (var index = top; index > 0; index--)
        {
            if (!_isReached[index])
            {
                continue;
            }

            var coefficients = _topology.Of(_coefficients, index);
            if (IsRelaxed(index))
            {
                bound += BackwardLinear(_layers[index], Lanes.Of(coefficients));
                bound += _free[index].Backward(Lanes.Of(coefficients));
                bound += _multipliers[index].Backward(Lanes.Of(coefficients));
            }

            var terms = _topology.Layers[index].Terms;
            for (var term = 0; term < terms.Length; term++)
            {
                var source = terms[term].Source;
                _topology.Maps[index][term].Backward(coefficients, Used(index), _topology.Of(_coefficients, source), _layers[source].Live, _isReached[source]);
                _isReached[source] = true;
            }
        }

        return bound + ChooseCorner();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Lanes BackwardLinear(SortedLayer layer, Span<Lanes> coefficients)
    {
        Lanes constant = default;
        var (isLeaky, bias) = (layer.Activation.Kind == ActivationKind.LeakyRelu, layer.Bias);
        foreach (var neuron in layer.Linear)
        {
            if (isLeaky)
            {
                coefficients[neuron] *= (float)layer.Slopes[neuron];
            }

            constant = Lanes.MultiplyAdd(coefficients[neuron], bias[neuron], constant);
        }

        return constant;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Lanes ChooseCorner()
    {
        var coefficients = Lanes.Of(_topology.Of(_coefficients, 0));
        var inputs = Lanes.Of(_topology.Of(_values, 0));
        Lanes least = default;
        for (var axis = 0; axis < inputs.Length; axis++)
        {
            var corner = inputs[axis] = Lanes.Select(coefficients[axis] > default(Lanes), _lower[axis], _upper[axis]);
            least = Lanes.MultiplyAdd(coefficients[axis], corner, least);
        }

        return least;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Forward(Lanes adamRate, Lanes plainRate, float recency)
    {
        var top = Space.Top;
        for (var index = 1; index <= top; index++)
        {
            if (!IsRelaxed(index))
            {
                continue;
            }

            var (layer, terms) = (_layers[index], _topology.Layers[index].Terms);
            var values = _topology.Of(_values, index);
            for (var term = 0; term < terms.Length; term++)
            {
                var source = terms[term].Source;
                _topology.Maps[index][term].Forward(_topology.Of(_values, source), _layers[source].Live, values, layer.Live, add: term > 0);
            }

            var blocks = Lanes.Of(values);
            _multipliers[index].Ascend(blocks, _scales[index], adamRate * _pace);
            _free[index].Forward(blocks, adamRate, recency);
            ForwardLinear(layer, blocks);
        }

        if (Objectives.AreMixed)
        {
            Objectives.Ascend(_topology.Of(_values, 0), Blocks.ClearExcept(_topology.Of(_values, top), _layers[top].Live), plainRate);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ForwardLinear(SortedLayer layer, Span<Lanes> values)
    {
        var (slopes, bias) = (layer.Slopes, layer.Bias);
        foreach (var neuron in layer.Linear)
        {
            values[neuron] = (values[neuron] + bias[neuron]) * (float)slopes[neuron];
        }
    }
}
