using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Lanes = Specialized.Numerics.Block<float>;

namespace Specialized.Operators;

/// <summary>
/// A product between adjustable mixes of McCormick's planes, as in GenBaB (Shi et al., 2025). Either factor can be split, in the middle.
/// Each side has two planes: the tangent at a corner where x is least, and at the opposite corner.
/// </summary>
internal sealed class McCormickLines(LayerStatus layer) : TwoSidedLines<McCormickLines.State>(layer)
{
    private readonly int _count = layer.Unstable.Length / 2;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Reset()
    {
        var states = States;
        for (var position = 0; position < states.Length; position++)
        {
            states[position] = new State
            {
                X = InEveryLane(Layer.Sums[Layer.Unstable[position]]),
                Y = InEveryLane(Layer.Sums[Layer.Unstable[_count + position]]),
                MixBelow = 0.5f,
                MixAbove = 0.5f,
            };
        }
    }

    public override void Restrict(int lane, int position, Interval sum) => Narrow(ref Factor(position), lane, sum);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override Lanes Backward(Span<Lanes> coefficients)
    {
        var states = States;
        Lanes constant = default;
        for (var position = 0; position < states.Length; position++)
        {
            ref var state = ref states[position];
            var (first, second) = (Layer.Unstable[position], Layer.Unstable[_count + position]);
            state.Coefficient = coefficients[first];
            var mix = state.Mix;
            constant = Lanes.MultiplyAdd(state.Coefficient, state.PlaneAt(Layer.Bias[first], Layer.Bias[second]), constant);
            coefficients[first] = state.Coefficient * Lanes.MultiplyAdd(mix, state.EndY - state.StartY, state.StartY);
            coefficients[second] = state.Coefficient * Lanes.MultiplyAdd(mix, state.X.Upper - state.X.Lower, state.X.Lower);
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
            var (first, second) = (Layer.Unstable[position], Layer.Unstable[_count + position]);
            var x = values[first] + Layer.Bias[first];
            var y = values[second] + Layer.Bias[second];
            values[first] = state.PlaneAt(x, y);
            state.MeanX = Lanes.MultiplyAdd(x - state.MeanX, recency, state.MeanX);
            state.MeanY = Lanes.MultiplyAdd(y - state.MeanY, recency, state.MeanY);

            // ∂bound/∂mix = μ·(end plane − start plane)
            var step = state.Moments.Direction(state.Coefficient * (state.EndPlaneAt(x, y) - state.StartPlaneAt(x, y))) * rate;
            state.MixAbove = Lanes.Clamp(state.MixAbove + (step & state.IsAbove), 0f, 1f);
            state.MixBelow = Lanes.Clamp(state.MixBelow + (step & ~state.IsAbove), 0f, 1f);
        }
    }

    /// <summary>Halving either factor halves the gap, so the one that has been split less goes first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override Lanes Score(int position)
    {
        ref var state = ref States[position < _count ? position : position - _count];
        var x = Lanes.Clamp(state.MeanX, state.X.Lower, state.X.Upper);
        var y = Lanes.Clamp(state.MeanY, state.Y.Lower, state.Y.Upper);
        var gapInMiddle = (state.X.Upper - state.X.Lower) * (state.Y.Upper - state.Y.Lower) * 0.25f;
        var gap = Lanes.Abs(x * y - state.PlaneAt(x, y)) + gapInMiddle * 0.1f;
        ref var own = ref Factor(position);
        var shareLeft = (own.Upper - own.Lower) / (float)Layer.Sums[Layer.Unstable[position]].Width;
        return Lanes.Max(Lanes.Abs(state.Coefficient) * gap * (shareLeft * 0.1f + 0.9f), 1e-30f) & IsWide(own);
    }

    public override SplitPoint SplitAt(int lane, int position) =>
        new((Factor(position).Lower.At(lane) + Factor(position).Upper.At(lane)) / 2);

    private ref IntervalBlock<float> Factor(int position) =>
        ref position < _count ? ref States[position].X : ref States[position - _count].Y;

    internal struct State : ITwoSided
    {
        private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

        public IntervalBlock<float> X;
        public IntervalBlock<float> Y;
        public Lanes MixBelow;
        public Lanes MixAbove;
        public Lanes Coefficient;
        public Lanes MeanX;
        public Lanes MeanY;
        public Adam Moments;

        [UnscopedRef]
        public ref Lanes ParameterBelow => ref MixBelow;

        [UnscopedRef]
        public ref Lanes ParameterAbove => ref MixAbove;

        public readonly Lanes IsAbove { [MethodImpl(Inline)] get => Coefficient < default(Lanes); }

        public readonly Lanes Mix { [MethodImpl(Inline)] get => Lanes.Select(IsAbove, MixAbove, MixBelow); }

        public readonly Lanes StartY { [MethodImpl(Inline)] get => Lanes.Select(IsAbove, Y.Upper, Y.Lower); }

        public readonly Lanes EndY { [MethodImpl(Inline)] get => Lanes.Select(IsAbove, Y.Lower, Y.Upper); }

        // The tangent plane at (a, b) is b·(x − a) + a·y.
        [MethodImpl(Inline)]
        public readonly Lanes StartPlaneAt(Lanes x, Lanes y) => Lanes.MultiplyAdd(StartY, x - X.Lower, X.Lower * y);

        [MethodImpl(Inline)]
        public readonly Lanes EndPlaneAt(Lanes x, Lanes y) => Lanes.MultiplyAdd(EndY, x - X.Upper, X.Upper * y);

        [MethodImpl(Inline)]
        public readonly Lanes PlaneAt(Lanes x, Lanes y) =>
            Lanes.MultiplyAdd(Mix, EndPlaneAt(x, y) - StartPlaneAt(x, y), StartPlaneAt(x, y));
    }
}
