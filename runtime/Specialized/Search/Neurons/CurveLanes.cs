using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Lanes = Specialized.Numerics.Block<float>;

namespace Specialized.Search;

/// <summary>
/// Sigmoid and tanh between two adjustable tangents. Each curve is odd about its middle, so the upper line on [l, u]
/// is the mirror image of the lower line on [−u, −l].
/// </summary>
internal sealed class CurveLanes : FreeLanes
{
    private readonly SCurve _curve;
    private readonly AlignedArray<float> _states;
    private readonly (Tangents Below, Tangents Above)[] _unsplit;

    public CurveLanes(SortedLayer layer)
        : base(layer)
    {
        (_curve, _states) = (SCurve.Of(layer.Activation), Storage<State>(layer.Free.Length));
        _unsplit = Array.ConvertAll(layer.Free, neuron => TangentsOn(layer.Sums[neuron]));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Reset()
    {
        var states = States<State>(_states);
        for (var free = 0; free < states.Length; free++)
        {
            ref var state = ref states[free];
            state = default;
            state.Below.Fill(_unsplit[free].Below);
            state.Above.Fill(_unsplit[free].Above);
        }
    }

    public override void Load(int lane, ReadOnlySpan<float> parameters)
    {
        var states = States<State>(_states);
        for (var free = 0; free < states.Length; free++)
        {
            (states[free].Below.Touch.At(lane), states[free].Above.Touch.At(lane)) = (parameters[2 * free], parameters[2 * free + 1]);
        }
    }

    public override void Store(int lane, Span<float> parameters)
    {
        var states = States<State>(_states);
        for (var free = 0; free < states.Length; free++)
        {
            (parameters[2 * free], parameters[2 * free + 1]) = (states[free].Below.Touch.At(lane), states[free].Above.Touch.At(lane));
        }
    }

    public override void Restrict(int lane, int free, Interval sum)
    {
        ref var state = ref States<State>(_states)[free];
        var (below, above) = TangentsOn(sum);
        state.Below.Restrict(lane, below);
        state.Above.Restrict(lane, above);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override Lanes Backward(Span<Lanes> coefficients)
    {
        var states = States<State>(_states);
        var scale = (float)_curve.Scale;
        Lanes constant = default;
        for (var free = 0; free < states.Length; free++)
        {
            ref var state = ref states[free];
            ref var coefficient = ref coefficients[Layer.Free[free]];
            var isAbove = coefficient < default(Lanes);
            var touch = Lanes.Select(isAbove, state.Above.Touch, state.Below.Touch);
            var share = Logistic(touch * scale);
            state.Coefficient = coefficient;
            state.Slope = Lanes.Min(share * (1f - share) * (scale * scale), Lanes.Select(isAbove, state.Above.Steepest, state.Below.Steepest));
            var offset = (share - 0.5f) * scale - state.Slope * touch;
            state.Intercept = Lanes.Select(isAbove, -offset, offset) + (1 - scale / 2);
            constant = Lanes.MultiplyAdd(coefficient, Lanes.MultiplyAdd(state.Slope, Layer.Bias[Layer.Free[free]], state.Intercept), constant);
            coefficient *= state.Slope;
        }

        return constant;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Forward(Span<Lanes> values, in Lanes rate, float recency)
    {
        var states = States<State>(_states);
        for (var free = 0; free < states.Length; free++)
        {
            ref var state = ref states[free];
            ref var value = ref values[Layer.Free[free]];
            var sum = value + Layer.Bias[Layer.Free[free]];
            value = Lanes.MultiplyAdd(sum, state.Slope, state.Intercept);
            state.MeanSum = Lanes.MultiplyAdd(sum - state.MeanSum, recency, state.MeanSum);

            // The best tangent touches where the relaxed solution's sum lies.
            var isAbove = state.Coefficient < default(Lanes);
            var gradient = Lanes.Abs(state.Coefficient) * Lanes.Select(isAbove, -sum - state.Above.Touch, sum - state.Below.Touch);
            var step = state.Moments.Direction(gradient) * rate;
            state.Above.Move(step & isAbove);
            state.Below.Move(step - (step & isAbove));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override Lanes Score(int free)
    {
        ref var state = ref States<State>(_states)[free];
        var (lower, upper) = (state.Below.First, -state.Above.First);
        var blame = Lanes.Abs(state.Coefficient) * (Gap(ref state, Lanes.Min(Lanes.Max(state.MeanSum, lower), upper)) + Gap(ref state, (lower + upper) * 0.5f) * 0.1f);
        return Lanes.Max(blame, 1e-30f) & (upper - lower > (Lanes.Abs(lower) + 1f) * 1e-4f);
    }

    public override (float Point, float Below, float Above) SplitAt(int lane, int free)
    {
        ref var state = ref States<State>(_states)[free];
        return ((state.Below.First.At(lane) - state.Above.First.At(lane)) / 2, 0, 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes Logistic(Lanes z)
    {
        var bounded = Lanes.Min(Lanes.Max(-z, -60f), 60f);
        return 1f / (new Lanes(Vector256.Exp(bounded.Low), Vector256.Exp(bounded.High)) + 1f);
    }

    private Lanes Gap(ref State state, Lanes sum)
    {
        var scale = (float)_curve.Scale;
        return Lanes.Abs(Logistic(sum * scale) * scale + (1 - scale) - Lanes.MultiplyAdd(sum, state.Slope, state.Intercept));
    }

    private (Tangents Below, Tangents Above) TangentsOn(Interval sum) => (TangentsBelow(sum.Lower, sum.Upper), TangentsBelow(-sum.Upper, -sum.Lower));

    private Tangents TangentsBelow(double lower, double upper) => _curve.LastTangentBelow(lower, upper) is { } last
        ? new Tangents((float)lower, (float)last, (float)Math.Min((lower + upper) / 2, last), 1)
        : new Tangents((float)lower, (float)lower, (float)lower, (float)_curve.Chord(lower, upper));

    /// <summary>Tangents from First to Last stay below the curve. Where none does, Steepest turns the one at First into the chord.</summary>
    private readonly record struct Tangents(float First, float Last, float Default, float Steepest);

    private struct Side
    {
        public Lanes Touch;
        public Lanes First;
        public Lanes Last;
        public Lanes Steepest;

        public void Fill(Tangents tangents) => (First, Last, Touch, Steepest) = (tangents.First, tangents.Last, tangents.Default, tangents.Steepest);

        public void Restrict(int lane, Tangents tangents)
        {
            (First.At(lane), Last.At(lane), Steepest.At(lane)) = (tangents.First, tangents.Last, tangents.Steepest);
            Touch.At(lane) = MathF.Min(MathF.Max(Touch.At(lane), tangents.First), tangents.Last);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Move(Lanes step) => Touch = Lanes.Min(Lanes.Max(Lanes.MultiplyAdd(step, Lanes.Min(Last - First, 4f), Touch), First), Last);
    }

    private struct State
    {
        public Side Below;
        public Side Above;
        public Lanes Coefficient;
        public Lanes Slope;
        public Lanes Intercept;
        public Lanes MeanSum;
        public Adam Moments;
    }
}
