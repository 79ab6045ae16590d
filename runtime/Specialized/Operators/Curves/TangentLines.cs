using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Lanes = Specialized.Numerics.Block<float>;

namespace Specialized.Operators;

/// <summary>A curve between two tangents whose points can slide, or a chord where no tangent will do. It is split in the middle.</summary>
internal sealed class TangentLines(Curve curve, LayerStatus layer) : TwoSidedLines<TangentLines.State>(layer)
{
    // A point moves by a share of its range, or of this where that is wider.
    private const float LongestStride = 4;

    private readonly (Tangents Below, Tangents Above)[] _unsplit = Array.ConvertAll(
        layer.Unstable,
        sum => (Tangents.On(curve, Side.Below, layer.Sums[sum]), Tangents.On(curve, Side.Above, layer.Sums[sum])));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Reset()
    {
        var states = States;
        for (var position = 0; position < states.Length; position++)
        {
            states[position] = new State
            {
                Sum = InEveryLane(Layer.Sums[Layer.Unstable[position]]),
                Below = new Slider(_unsplit[position].Below),
                Above = new Slider(_unsplit[position].Above),
            };
        }
    }

    public override void Restrict(int lane, int position, Interval sum)
    {
        ref var state = ref States[position];
        sum = Narrow(ref state.Sum, lane, sum);
        state.Below.Restrict(lane, Tangents.On(curve, Side.Below, sum));
        state.Above.Restrict(lane, Tangents.On(curve, Side.Above, sum));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override Lanes Backward(Span<Lanes> coefficients)
    {
        var states = States;
        Lanes constant = default;
        for (var position = 0; position < states.Length; position++)
        {
            // μ·f(z) ≥ μ·(f(t) + slope·(z − t)), with the line above where μ is negative.
            ref var state = ref states[position];
            ref var coefficient = ref coefficients[Layer.Unstable[position]];
            var isAbove = (state.Coefficient = coefficient) < default(Lanes);
            var touch = Lanes.Select(isAbove, state.Above.Touch, state.Below.Touch);
            var chord = Lanes.Select(isAbove, state.Above.Chord, state.Below.Chord);
            var (value, slope) = curve.Tangent(touch);
            state.Slope = Lanes.Select(chord < float.MaxValue, chord, slope);
            state.Intercept = value - state.Slope * touch;
            constant = Lanes.MultiplyAdd(coefficient, state.LineAt(Layer.Bias[Layer.Unstable[position]]), constant);
            coefficient *= state.Slope;
        }

        return constant;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Forward(Span<Lanes> values, in Lanes rate, float recency)
    {
        var states = States;
        for (var position = 0; position < states.Length; position++)
        {
            ref var state = ref states[position];
            ref var value = ref values[Layer.Unstable[position]];
            var sum = value + Layer.Bias[Layer.Unstable[position]];
            value = state.LineAt(sum);
            state.MeanSum = Lanes.MultiplyAdd(sum - state.MeanSum, recency, state.MeanSum);

            // The best tangent touches where the relaxed solution's sum lies.
            var isAbove = state.Coefficient < default(Lanes);
            var gradient = Lanes.Abs(state.Coefficient) * (sum - Lanes.Select(isAbove, state.Above.Touch, state.Below.Touch));
            var step = state.Moments.Direction(gradient) * rate;
            state.Above.Move(step & isAbove);
            state.Below.Move(step & ~isAbove);
        }
    }

    /// <summary>The gap between the line and the curve where the relaxed solution lies, and a little of that in the middle.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override Lanes Score(int position)
    {
        ref var state = ref States[position];
        var (lower, upper) = (state.Sum.Lower, state.Sum.Upper);
        var gap = Gap(state, Lanes.Clamp(state.MeanSum, lower, upper)) + Gap(state, (lower + upper) * 0.5f) * 0.1f;
        return Lanes.Max(Lanes.Abs(state.Coefficient) * gap, 1e-30f) & IsWide(state.Sum);
    }

    public override SplitPoint SplitAt(int lane, int position) =>
        new((States[position].Sum.Lower.At(lane) + States[position].Sum.Upper.At(lane)) / 2);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Lanes Gap(in State state, Lanes sum) => Lanes.Abs(curve.Tangent(sum).Value - state.LineAt(sum));

    /// <summary>The tangents from First to Last stay on their side. Where none does, Chord is finite, and is the slope at First.</summary>
    internal readonly record struct Tangents(float First, float Last, float Default, float Chord)
    {
        public static Tangents On(Curve curve, Side side, Interval sum) => curve.TangentPoints(side, sum) is { } points
            ? new Tangents((float)points.Lower, (float)points.Upper, (float)points.Clamp(sum.Middle), float.PositiveInfinity)
            : new Tangents((float)sum.Lower, (float)sum.Lower, (float)sum.Lower, (float)curve.Chord(sum));
    }

    /// <summary>One side's tangent in each lane.</summary>
    [method: MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal struct Slider(Tangents tangents)
    {
        public Lanes Touch = tangents.Default;
        public Lanes First = tangents.First;
        public Lanes Last = tangents.Last;
        public Lanes Chord = tangents.Chord;

        public void Restrict(int lane, Tangents narrower)
        {
            (First.At(lane), Last.At(lane), _, Chord.At(lane)) = narrower;
            Touch.At(lane) = MathF.Min(MathF.Max(Touch.At(lane), narrower.First), narrower.Last);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Move(Lanes step) =>
            Touch = Lanes.Clamp(Lanes.MultiplyAdd(step, Lanes.Min(Last - First, LongestStride), Touch), First, Last);
    }

    internal struct State : ITwoSided
    {
        public IntervalBlock<float> Sum;
        public Slider Below;
        public Slider Above;
        public Lanes Coefficient;
        public Lanes Slope;
        public Lanes Intercept;
        public Lanes MeanSum;
        public Adam Moments;

        [UnscopedRef]
        public ref Lanes ParameterBelow => ref Below.Touch;

        [UnscopedRef]
        public ref Lanes ParameterAbove => ref Above.Touch;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly Lanes LineAt(Lanes sum) => Lanes.MultiplyAdd(sum, Slope, Intercept);
    }
}
