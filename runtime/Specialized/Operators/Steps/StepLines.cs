using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Lanes = Specialized.Numerics.Block<float>;

namespace Specialized.Operators;

/// <summary>A staircase between adjustable mixes of a flat line and a steep one. It is split at its middle jump.</summary>
internal sealed class StepLines(Staircase steps, LayerStatus layer) : TwoSidedLines<StepLines.State>(layer)
{
    private readonly (Edges Below, Edges Above)[] _unsplit = Array.ConvertAll(layer.Unstable, sum => EdgesOn(steps, layer.Sums[sum]));

    // Which side of a jump a bound is on does not survive rounding to float32.
    private readonly Dictionary<(int Lane, int Position), Interval> _restricted = [];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Reset()
    {
        _restricted.Clear();
        var states = States;
        for (var position = 0; position < states.Length; position++)
        {
            states[position] = new State { Below = new Hinge(_unsplit[position].Below), Above = new Hinge(_unsplit[position].Above) };
        }
    }

    public override void Restrict(int lane, int position, Interval sum)
    {
        var (below, above) = EdgesOn(steps, _restricted[(lane, position)] = sum.Intersect(BoundsOf(lane, position)));
        States[position].Below.Restrict(lane, below);
        States[position].Above.Restrict(lane, above);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override Lanes Backward(Span<Lanes> coefficients)
    {
        var states = States;
        Lanes constant = default;
        for (var position = 0; position < states.Length; position++)
        {
            ref var state = ref states[position];
            ref var coefficient = ref coefficients[Layer.Unstable[position]];
            Lanes bias = Layer.Bias[Layer.Unstable[position]];
            var isAbove = (state.Coefficient = coefficient) < default(Lanes);
            constant = Lanes.MultiplyAdd(coefficient, Lanes.Select(isAbove, state.Above.LineAt(bias), state.Below.LineAt(bias)), constant);
            coefficient *= Lanes.Select(isAbove, state.Above.Mix * state.Above.Slope, state.Below.Mix * state.Below.Slope);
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
            var isAbove = state.Coefficient < default(Lanes);
            value = Lanes.Select(isAbove, state.Above.LineAt(sum), state.Below.LineAt(sum));

            // ∂bound/∂mix = μ·(steep line − flat line)
            var gradient = state.Coefficient * Lanes.Select(isAbove, state.Above.RiseAt(sum), state.Below.RiseAt(sum));
            var step = state.Moments.Direction(gradient) * rate;
            state.Above.Mix = Lanes.Clamp(state.Above.Mix + (step & isAbove), 0f, 1f);
            state.Below.Mix = Lanes.Clamp(state.Below.Mix + (step & ~isAbove), 0f, 1f);
        }
    }

    /// <summary>The lines are about one level apart, however many levels there are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override Lanes Score(int position)
    {
        ref var state = ref States[position];
        return Lanes.Max(Lanes.Abs(state.Coefficient), 1e-30f) & (state.Above.Level > state.Below.Level);
    }

    public override SplitPoint SplitAt(int lane, int position)
    {
        var jump = steps.JumpFrom(Math.Floor(steps.Range(BoundsOf(lane, position)).Middle - 0.5));
        return new SplitPoint(jump) { EndBelow = Math.BitDecrement(jump) };
    }

    private static (Edges Below, Edges Above) EdgesOn(Staircase steps, Interval sum)
    {
        Edges On(Side side)
        {
            var level = steps.Flat(side, sum).Intercept;
            var (slope, intercept) = steps.Steep(side, sum);
            return new Edges((float)level, (float)slope, (float)(intercept - level), steps.IsSteepNearer(side, sum) ? 1 : 0);
        }

        return (On(Side.Below), On(Side.Above));
    }

    private Interval BoundsOf(int lane, int position) =>
        _restricted.GetValueOrDefault((lane, position), Layer.Sums[Layer.Unstable[position]]);

    /// <summary>The flat line is at Level, and the steep one is Slope·z + Offset above that.</summary>
    internal readonly record struct Edges(float Level, float Slope, float Offset, float Mix);

    /// <summary>One side's two lines in each lane, and the steep one's share.</summary>
    [method: MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal struct Hinge(Edges edges)
    {
        public Lanes Level = edges.Level;
        public Lanes Slope = edges.Slope;
        public Lanes Offset = edges.Offset;
        public Lanes Mix = edges.Mix;

        public void Restrict(int lane, Edges narrower) => (Level.At(lane), Slope.At(lane), Offset.At(lane), _) = narrower;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly Lanes RiseAt(Lanes sum) => Lanes.MultiplyAdd(Slope, sum, Offset);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly Lanes LineAt(Lanes sum) => Lanes.MultiplyAdd(Mix, RiseAt(sum), Level);
    }

    internal struct State : ITwoSided
    {
        public Hinge Below;
        public Hinge Above;
        public Lanes Coefficient;
        public Adam Moments;

        [UnscopedRef]
        public ref Lanes ParameterBelow => ref Below.Mix;

        [UnscopedRef]
        public ref Lanes ParameterAbove => ref Above.Mix;
    }
}
