using System.Runtime.CompilerServices;
using Specialized.Activations;
using Specialized.Kernels;
using Lanes = Specialized.Bounding.Block<float>;

namespace Specialized.Search.Neurons;

/// <summary>The triangle relaxation with an adjustable lower slope, as in α-CROWN (Xu et al., 2021).</summary>
internal sealed class RectifierLanes(SortedLayer layer) : FreeLanes(layer)
{
    private static readonly float ScoreKind = Knob.Get("SCORE", 0), Mix = Knob.Get("MIX", 0.1f), Warm = Knob.Get("WARM", 1);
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

    public override void Restrict(int lane, int free, Interval sum)
    {
        ref var state = ref States<State>(_states)[free];
        state.LowerSlope.At(lane) = state.Chord.At(lane) = sum.Lower >= 0 ? 1 : _leak;
        state.Intercept.At(lane) = 0;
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
            state.MeanSum = Lanes.MultiplyAdd(sum - state.MeanSum, recency, state.MeanSum);
            var gradient = (Lanes.Max(state.Coefficient, default) * sum) & (state.Intercept > default(Lanes));
            state.LowerSlope = Lanes.Min(Lanes.Max(Lanes.MultiplyAdd(state.Moments.Direction(gradient), rate, state.LowerSlope), _leak), 1f);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override Lanes Score(int free)
    {
        ref var state = ref States<State>(_states)[free];
        var gap = Lanes.MultiplyAdd(state.MeanSum, state.Chord, state.Intercept) - Lanes.Max(state.MeanSum, state.MeanSum * _leak);
        var pull = Lanes.Max(-state.Coefficient, default) + Lanes.Abs(state.Coefficient) * 1e-3f;
        var blame = pull * (Lanes.Max(gap, default) + state.Intercept * Mix);
        if (ScoreKind == 1) blame = pull * state.Intercept;
        if (ScoreKind == 2) blame = Lanes.Abs(state.Coefficient) * state.Intercept;
        return Lanes.Max(blame, 1e-30f) & (state.Intercept > default(Lanes));
    }

    public override (float Point, float Below, float Above) SplitAt(int lane, int free)
    {
        // These multipliers give the sum the coefficient that it had, so neither part starts below its parent.
        ref var state = ref States<State>(_states)[free];
        var (positive, slope) = (MathF.Max(state.Coefficient.At(lane), 0) * Warm, state.LowerSlope.At(lane));
        return (0, positive * (slope - _leak), positive * (1 - slope));
    }

    private struct State
    {
        public Lanes LowerSlope;
        public Lanes Chord;

        /// <summary>Zero in a lane that has split the neuron, and only there.</summary>
        public Lanes Intercept;
        public Lanes Coefficient;
        public Lanes MeanSum;
        public Adam Moments;
    }
}
