using System.Runtime.CompilerServices;
using Lanes = Specialized.Numerics.Block<float>;

namespace Specialized.Operators;

/// <summary>The planes round a <see cref="ReluDifference"/>. They have no parameters, and are drawn again after each split.</summary>
internal sealed class DifferenceLines(LayerStatus layer) : OptimisedLines<DifferenceLines.State>(layer)
{
    private readonly int _count = layer.Unstable.Length / 2;

    public override int ParameterCount => 0;

    private Relaxation[] Unsplit => field ??=
        [.. Enumerable.Range(0, _count).Select(position => Layer.Function.Relax(OperandsOf(position), LowerSlope.Adaptive))];

    public override void Reset()
    {
        for (var position = 0; position < _count; position++)
        {
            var (sums, shifts) = OperandsOf(position);
            var (below, above) = Unsplit[position];
            States[position] = new State { Sums = InEveryLane(sums), Shifts = InEveryLane(shifts), Below = new(below), Above = new(above) };
        }
    }

    public override void Load(int lane, ReadOnlySpan<float> parameters)
    {
    }

    public override void Store(int lane, Span<float> parameters)
    {
    }

    public override void Restrict(int lane, int position, Interval sum)
    {
        Narrow(ref Operand(position), lane, sum);
        ref var state = ref States[position % _count];
        var (below, above) = Layer.Function.Relax(new(InLane(state.Sums, lane), InLane(state.Shifts, lane)), LowerSlope.Adaptive);
        state.Below.Set(lane, below);
        state.Above.Set(lane, above);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override Lanes Backward(Span<Lanes> coefficients)
    {
        Lanes constant = default;
        for (var position = 0; position < _count; position++)
        {
            ref var state = ref States[position];
            var (first, second) = (Layer.Unstable[position], Layer.Unstable[_count + position]);
            state.Coefficient = coefficients[first];
            var plane = state.Chosen;
            constant = Lanes.MultiplyAdd(state.Coefficient, plane.At(Layer.Bias[first], Layer.Bias[second]), constant);
            coefficients[first] = state.Coefficient * plane.Slope;
            coefficients[second] = state.Coefficient * plane.SecondSlope;
        }

        return constant;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Forward(Span<Lanes> values, in Lanes rate, float recency)
    {
        for (var position = 0; position < _count; position++)
        {
            var (first, second) = (Layer.Unstable[position], Layer.Unstable[_count + position]);
            values[first] = States[position].Chosen.At(values[first] + Layer.Bias[first], values[second] + Layer.Bias[second]);
        }
    }

    /// <summary>The wider operand takes the blame for the gap in the middle.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override Lanes Score(int position)
    {
        ref var state = ref States[position % _count];
        var (sum, shift) = ((state.Sums.Lower + state.Sums.Upper) * 0.5f, (state.Shifts.Lower + state.Shifts.Upper) * 0.5f);
        var gap = state.Above.At(sum, shift) - state.Below.At(sum, shift);
        var isSumWider = state.Sums.Upper - state.Sums.Lower > state.Shifts.Upper - state.Shifts.Lower;
        var isToBlame = (position < _count ? isSumWider : ~isSumWider) & (gap > 1e-12f) & IsWide(Operand(position));
        return Lanes.Max(Lanes.Abs(state.Coefficient) * gap, 1e-30f) & isToBlame;
    }

    /// <summary>Splits the sum where both ReLUs become stable, if that cuts off a fair part, and otherwise in the middle.</summary>
    public override SplitPoint SplitAt(int lane, int position)
    {
        var own = InLane(Operand(position), lane);
        var shifts = InLane(States[position % _count].Shifts, lane);
        double[] edges = position < _count ? [Math.Max(-shifts.Lower, 0), Math.Min(-shifts.Upper, 0)] : [];
        var edge = edges.DefaultIfEmpty(own.Middle).MinBy(each => Math.Abs(each - own.Middle));
        return new SplitPoint((float)(Math.Abs(edge - own.Middle) < 0.49 * own.Width ? edge : own.Middle));
    }

    private static Interval InLane(in IntervalBlock<float> block, int lane) => new(block.Lower[lane], block.Upper[lane]);

    private Operands OperandsOf(int position) => new(Layer.Sums[Layer.Unstable[position]], Layer.Sums[Layer.Unstable[_count + position]]);

    private ref IntervalBlock<float> Operand(int position) =>
        ref position < _count ? ref States[position].Sums : ref States[position - _count].Shifts;

    internal struct Plane(Line line)
    {
        public Lanes Slope = (float)line.Slope;
        public Lanes SecondSlope = (float)line.SecondSlope;
        public Lanes Intercept = (float)line.Intercept;

        public void Set(int lane, Line other)
        {
            Slope.At(lane) = (float)other.Slope;
            SecondSlope.At(lane) = (float)other.SecondSlope;
            Intercept.At(lane) = (float)other.Intercept;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly Lanes At(Lanes first, Lanes second) => Slope * first + SecondSlope * second + Intercept;
    }

    internal struct State
    {
        public IntervalBlock<float> Sums;
        public IntervalBlock<float> Shifts;
        public Plane Below;
        public Plane Above;
        public Lanes Coefficient;

        public readonly Plane Chosen
        {
            [MethodImpl(MethodImplOptions.AggressiveInlining)]
            get => new()
            {
                Slope = Lanes.Select(Coefficient < default(Lanes), Above.Slope, Below.Slope),
                SecondSlope = Lanes.Select(Coefficient < default(Lanes), Above.SecondSlope, Below.SecondSlope),
                Intercept = Lanes.Select(Coefficient < default(Lanes), Above.Intercept, Below.Intercept),
            };
        }
    }
}
