using System.Runtime.CompilerServices;
using Lanes = Specialized.Numerics.Block<float>;

namespace Specialized.Search;

/// <summary>The adjustable relaxations of one layer's free neurons, for 16 subproblems at once.</summary>
internal abstract class FreeLanes(SortedLayer layer)
{
    protected SortedLayer Layer { get; } = layer;

    public static FreeLanes For(SortedLayer layer) => layer.Activation.IsPiecewiseLinear ? new RectifierLanes(layer) : new CurveLanes(layer);

    /// <summary>Returns all lanes to the layer's own bounds and default parameters.</summary>
    public abstract void Reset();

    public abstract void Load(int lane, ReadOnlySpan<float> parameters);

    public abstract void Store(int lane, Span<float> parameters);

    /// <summary>Narrows one neuron's sum in one lane. Call it after <see cref="Load"/>.</summary>
    public abstract void Restrict(int lane, int free, Interval sum);

    /// <summary>Turns coefficients of values into coefficients of sums, and returns what that adds to the bound.</summary>
    public abstract Lanes Backward(Span<Lanes> coefficients);

    /// <summary>Turns sums into values along the lines that <see cref="Backward"/> chose, and moves those lines at the given rate.</summary>
    /// <param name="values">Sums less their biases on entry.</param>
    /// <param name="rate">The size of the step, in each lane.</param>
    /// <param name="recency">The weight of this step in the running averages.</param>
    public abstract void Forward(Span<Lanes> values, in Lanes rate, float recency);

    /// <summary>How much of the bound's looseness a neuron is to blame for; positive in every lane that can split it.</summary>
    public abstract Lanes Score(int free);

    /// <summary>Where to split a neuron in one lane, and the multipliers with which its lower and upper parts start.</summary>
    public abstract (float Point, float Below, float Above) SplitAt(int lane, int free);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected static Span<TState> States<TState>(AlignedArray<float> storage)
        where TState : unmanaged => System.Runtime.InteropServices.MemoryMarshal.Cast<float, TState>(storage.Span);

    protected static AlignedArray<float> Storage<TState>(int count) => new(count * Unsafe.SizeOf<TState>() / sizeof(float));
}
