using System.Runtime.CompilerServices;
using Lanes = Specialized.Numerics.Block<float>;

namespace Specialized.Search;

/// <summary>The triangle relaxation with an adjustable lower slope, as in α-CROWN (Xu et al., 2021).</summary>
internal sealed class RectifierLanes(SortedLayer layer) : FreeLanes(layer)
{
    private readonly AlignedArray<float> _states = Storage<State>(layer.Free.Length);
    private readonly float _leak = (float)layer.Activation.Leak;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Reset()
    {
        var states = States<State>(_states);
        for (var free = 0; free < states.Length; free++)
        {
            var (lower, upper) = Layer.Sums[Layer.Free[free]];
            var (below, above) = Rectifier.Relax(_leak, lower, upper, LowerSlope.Adaptive);
            ref var state = ref states[free];
            state = default;
            (state.LowerSlope, state.Chord, state.Intercept) = ((float)below.Slope, (float)above.Slope, MathF.Max((float)above.Intercept, 1e-30f));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Load(int lane, ReadOnlySpan<float> parameters)
    {
        var states = States<State>(_states);
        for (var free = 0; free < states.Length; free++)
        {
            states[free].LowerSlope.At(lane) = parameters[free];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Store(int lane, Span<float> parameters)
    {
        var states = States<State>(_states);
        for (var free = 0; free < states.Length; free++)
        {
            parameters[free] = states[free].LowerSlope.At(lane);
        }
    }

    public override void Restrict(int lane, int free, Interval sum) => Fix(lane, free, isActive: sum.Lower >= 0);

    /// <summary>Puts a neuron on one of its pieces in one lane, and returns the lines that it had.</summary>
    public (float, float, float) Fix(int lane, int free, bool isActive) => Exchange(lane, free, isActive ? (1, 1, 0) : (_leak, _leak, 0));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (float, float, float) Exchange(int lane, int free, (float LowerSlope, float Chord, float Intercept) lines)
    {
        ref var state = ref States<State>(_states)[free];
        var before = (state.LowerSlope.At(lane), state.Chord.At(lane), state.Intercept.At(lane));
        (state.LowerSlope.At(lane), state.Chord.At(lane), state.Intercept.At(lane)) = lines;
        return before;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override Lanes Backward(Span<Lanes> coefficients)
    {
        var states = States<State>(_states);
        var (neurons, bias) = (Layer.Free, Layer.Bias);
        Lanes intercepts = default, biases = default;
        for (var free = 0; free < states.Length; free++)
        {
            ref var state = ref states[free];
            ref var coefficient = ref coefficients[neurons[free]];
            state.Coefficient = coefficient;
            var negative = Lanes.Min(coefficient, default);
            intercepts = Lanes.MultiplyAdd(negative, state.Intercept, intercepts);
            coefficient = Lanes.MultiplyAdd(negative, state.Chord, (coefficient - negative) * state.LowerSlope);
            biases = Lanes.MultiplyAdd(coefficient, bias[neurons[free]], biases);
        }

        return intercepts + biases;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Forward(Span<Lanes> values, in Lanes rate, float recency)
    {
        var states = States<State>(_states);
        var (neurons, bias) = (Layer.Free, Layer.Bias);
        for (var free = 0; free < states.Length; free++)
        {
            ref var state = ref states[free];
            ref var value = ref values[neurons[free]];
            var sum = value + bias[neurons[free]];
            value = Lanes.Select(state.Coefficient < default(Lanes), Lanes.MultiplyAdd(sum, state.Chord, state.Intercept), sum * state.LowerSlope);
            var gradient = (Lanes.Max(state.Coefficient, default) * sum) & (state.Intercept > default(Lanes));
            state.LowerSlope = Lanes.Min(Lanes.Max(Lanes.MultiplyAdd(state.Moments.Direction(gradient), rate, state.LowerSlope), _leak), 1f);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override Lanes Score(int free)
    {
        ref var state = ref States<State>(_states)[free];

        // Only the upper line's intercept is sure to go away; a neuron on its lower line comes last.
        var blame = (Lanes.Max(-state.Coefficient, default) + Lanes.Abs(state.Coefficient) * 1e-3f) * state.Intercept;
        return Lanes.Max(blame, 1e-30f) & (state.Intercept > default(Lanes));
    }

    public override (float Point, float Below, float Above) SplitAt(int lane, int free)
    {
        // These multipliers give the sum the coefficient that it had, so neither part starts below its parent.
        ref var state = ref States<State>(_states)[free];
        var (positive, slope) = (MathF.Max(state.Coefficient.At(lane), 0), state.LowerSlope.At(lane));
        return (0, positive * (slope - _leak), positive * (1 - slope));
    }

    private struct State
    {
        public Lanes LowerSlope;
        public Lanes Chord;

        /// <summary>Zero in a lane that has split the neuron, and only there.</summary>
        public Lanes Intercept;
        public Lanes Coefficient;
        public Adam Moments;
    }
}
