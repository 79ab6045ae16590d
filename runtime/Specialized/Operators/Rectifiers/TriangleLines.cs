using System.Runtime.CompilerServices;
using Lanes = Specialized.Numerics.Block<float>;

namespace Specialized.Operators;

/// <summary>The triangle relaxation with an adjustable lower slope, as in α-CROWN (Xu et al., 2021).</summary>
internal sealed class TriangleLines(LayerStatus layer) : OptimisedLines<TriangleLines.State>(layer)
{
    private readonly float _leak = (float)layer.Function.Leak;
    private readonly Triangle[] _unsplit = Array.ConvertAll(layer.Unstable, sum => TriangleOn(layer.Function, layer.Sums[sum]));
    private readonly Triangle[] _beforeSupposing = new Triangle[Blocks.FloatLanes];

    public override int ParameterCount => _unsplit.Length;

    public override bool CanLookAhead => true;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Reset()
    {
        var states = States;
        for (var position = 0; position < states.Length; position++)
        {
            var (lowerSlope, chord, intercept) = _unsplit[position];
            states[position] = new State { LowerSlope = lowerSlope, Chord = chord, Intercept = intercept };
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Load(int lane, ReadOnlySpan<float> parameters)
    {
        var states = States;
        for (var position = 0; position < states.Length; position++)
        {
            states[position].LowerSlope.At(lane) = parameters[position];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Store(int lane, Span<float> parameters)
    {
        var states = States;
        for (var position = 0; position < states.Length; position++)
        {
            parameters[position] = states[position].LowerSlope.At(lane);
        }
    }

    public override void Restrict(int lane, int position, Interval sum) =>
        Exchange(lane, position, Piece(sum.Lower >= 0 ? Side.Above : Side.Below));

    public override void Suppose(int lane, int position, Side side) => _beforeSupposing[lane] = Exchange(lane, position, Piece(side));

    public override void Restore(int lane, int position) => Exchange(lane, position, _beforeSupposing[lane]);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override Lanes Backward(Span<Lanes> coefficients)
    {
        var states = States;
        var neurons = Layer.Unstable;
        var bias = Layer.Bias;
        Lanes intercepts = default, biases = default;
        for (var position = 0; position < states.Length; position++)
        {
            // μ·σ(z) ≥ μ⁺·slope·z + μ⁻·(chord·z + intercept)
            ref var state = ref states[position];
            ref var coefficient = ref coefficients[neurons[position]];
            var negative = Lanes.Min(state.Coefficient = coefficient, default);
            intercepts = Lanes.MultiplyAdd(negative, state.Intercept, intercepts);
            coefficient = Lanes.MultiplyAdd(negative, state.Chord, (coefficient - negative) * state.LowerSlope);
            biases = Lanes.MultiplyAdd(coefficient, bias[neurons[position]], biases);
        }

        return intercepts + biases;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Forward(Span<Lanes> values, in Lanes rate, float recency)
    {
        var states = States;
        var neurons = Layer.Unstable;
        var bias = Layer.Bias;
        for (var position = 0; position < states.Length; position++)
        {
            ref var state = ref states[position];
            ref var value = ref values[neurons[position]];
            var sum = value + bias[neurons[position]];
            var onChord = Lanes.MultiplyAdd(sum, state.Chord, state.Intercept);
            value = Lanes.Select(state.Coefficient < default(Lanes), onChord, sum * state.LowerSlope);

            // ∂bound/∂slope = μ⁺·z, until the neuron is split.
            var gradient = (Lanes.Max(state.Coefficient, default) * sum) & (state.Intercept > default(Lanes));
            state.LowerSlope = Lanes.Clamp(Lanes.MultiplyAdd(state.Moments.Direction(gradient), rate, state.LowerSlope), _leak, 1f);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override Lanes Score(int position)
    {
        // Only the upper line's intercept is sure to go away; a neuron on its lower line comes last.
        ref var state = ref States[position];
        var blame = (Lanes.Max(-state.Coefficient, default) + Lanes.Abs(state.Coefficient) * 1e-3f) * state.Intercept;
        return Lanes.Max(blame, 1e-30f) & (state.Intercept > default(Lanes));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override Lanes OnChord(int position)
    {
        ref var state = ref States[position];
        return Lanes.Min(state.Coefficient, default) & (state.Intercept > default(Lanes));
    }

    public override SplitPoint SplitAt(int lane, int position)
    {
        // These multipliers give the sum the coefficient that it had, so neither part starts below its parent.
        var positive = MathF.Max(States[position].Coefficient.At(lane), 0);
        var slope = States[position].LowerSlope.At(lane);
        return new SplitPoint(0, positive * (slope - _leak), positive * (1 - slope));
    }

    private static Triangle TriangleOn(Function function, Interval sum)
    {
        var (below, above) = function.Relax(sum, LowerSlope.Adaptive);
        return new Triangle((float)below.Slope, (float)above.Slope, MathF.Max((float)above.Intercept, 1e-30f));
    }

    private Triangle Piece(Side side) => side == Side.Above ? new Triangle(1, 1, 0) : new Triangle(_leak, _leak, 0);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Triangle Exchange(int lane, int position, Triangle lines)
    {
        ref var state = ref States[position];
        var before = new Triangle(state.LowerSlope.At(lane), state.Chord.At(lane), state.Intercept.At(lane));
        (state.LowerSlope.At(lane), state.Chord.At(lane), state.Intercept.At(lane)) = lines;
        return before;
    }

    internal struct State
    {
        public Lanes LowerSlope;
        public Lanes Chord;

        /// <summary>Zero in a lane that has split the neuron, and only there.</summary>
        public Lanes Intercept;
        public Lanes Coefficient;
        public Adam Moments;
    }

    private readonly record struct Triangle(float LowerSlope, float Chord, float Intercept);
}
