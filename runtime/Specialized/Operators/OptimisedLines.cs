using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Lanes = Specialized.Numerics.Block<float>;

namespace Specialized.Operators;

/// <summary>Where to split a sum, and the multipliers with which the parts below and above that point start.</summary>
internal readonly record struct SplitPoint(double Point, float MultiplierBelow = 0, float MultiplierAbove = 0)
{
    /// <summary>Where the part below ends: at the point, or at the double before a jump.</summary>
    public double EndBelow { get; init; } = Point;
}

/// <summary>
/// The adjustable lines of one layer's unstable neurons, for 16 subproblems at once, in float32. They only steer, so none has to be right.
/// A <i>position</i> is a place in <see cref="LayerStatus.Unstable"/>. One thread's work space.
/// </summary>
internal abstract class OptimisedLines(LayerStatus layer)
{
    /// <summary>How many numbers <see cref="Store"/> writes.</summary>
    public abstract int ParameterCount { get; }

    /// <summary>One backward pass after <see cref="Suppose"/> tells what a split would gain.</summary>
    public virtual bool CanLookAhead => false;

    protected LayerStatus Layer { get; } = layer;

    /// <summary>Returns all lanes to the layer's own bounds and default parameters.</summary>
    public abstract void Reset();

    public abstract void Load(int lane, ReadOnlySpan<float> parameters);

    public abstract void Store(int lane, Span<float> parameters);

    /// <summary>Narrows one sum in one lane to its part in an interval. Call it after <see cref="Load"/>.</summary>
    public abstract void Restrict(int lane, int position, Interval sum);

    /// <summary>Turns coefficients of values into coefficients of sums, and returns what that adds to the bound.</summary>
    public abstract Lanes Backward(Span<Lanes> coefficients);

    /// <summary>Turns sums into values along the lines that <see cref="Backward"/> chose, and moves those lines.</summary>
    /// <param name="values">Sums less their biases on entry.</param>
    /// <param name="rate">The size of the step, in each lane.</param>
    /// <param name="recency">The weight of this step in the running averages.</param>
    public abstract void Forward(Span<Lanes> values, in Lanes rate, float recency);

    /// <summary>How much of the bound's looseness a sum is to blame for; positive in every lane that can split it.</summary>
    public abstract Lanes Score(int position);

    /// <summary>For a rectifier, after <see cref="Backward"/>: μ in the lanes that took its chord, and zero in the others.</summary>
    public virtual Lanes OnChord(int position) => default;

    public abstract SplitPoint SplitAt(int lane, int position);

    /// <summary>Keeps one lane to one side of a sum's split point, until <see cref="Restore"/>.</summary>
    public virtual void Suppose(int lane, int position, Side side) => throw new NotSupportedException();

    public virtual void Restore(int lane, int position) => throw new NotSupportedException();

    /// <summary>The lanes in which float32 can still halve an interval to some purpose.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected static Lanes IsWide(in IntervalBlock<float> sum) => sum.Upper - sum.Lower > (Lanes.Abs(sum.Lower) + 1f) * 1e-4f;

    protected static IntervalBlock<float> InEveryLane(Interval sum) => new((float)sum.Lower, (float)sum.Upper);

    /// <summary>Narrows one lane to its part in an interval, and returns that.</summary>
    protected static Interval Narrow(ref IntervalBlock<float> block, int lane, Interval sum)
    {
        sum = sum.Intersect(new Interval(block.Lower.At(lane), block.Upper.At(lane)));
        (block.Lower.At(lane), block.Upper.At(lane)) = ((float)sum.Lower, (float)sum.Upper);
        return sum;
    }
}

/// <summary>Lines with a <typeparamref name="TState"/> of whole blocks for each unstable neuron.</summary>
internal abstract class OptimisedLines<TState>(LayerStatus layer) : OptimisedLines(layer)
    where TState : unmanaged
{
    private readonly AlignedArray<float> _states =
        new(layer.Unstable.Length / layer.Function.Arity * Unsafe.SizeOf<TState>() / sizeof(float));

    protected Span<TState> States
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => MemoryMarshal.Cast<float, TState>(_states.Span);
    }
}
