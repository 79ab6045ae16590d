using System.ComponentModel;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Specialized.Kernels;

/// <summary>Activations in place, over floats or doubles. A NaN stays a NaN.</summary>
/// <remarks>
/// Float32 proofs rely on sigmoid and tanh being within 1e-6 of the true functions. No operation here is fused, so they give the same
/// bits on every processor and at every vector width, and one exhaustive check covers all of those.
/// </remarks>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class ActivationKernels
{
    private interface IFunction<T>
    {
        Vector<T> Of(Vector<T> x);
    }

    /// <summary>max(x, 0).</summary>
    public static void Relu<T>(Span<T> values)
        where T : unmanaged, IFloatingPointIeee754<T> => Map(values, default(Rectifier<T>));

    /// <summary>x, times the slope where it is negative.</summary>
    public static void LeakyRelu<T>(Span<T> values, T slope)
        where T : unmanaged, IFloatingPointIeee754<T> => Map(values, new LeakyRectifier<T>(slope));

    /// <summary>1 / (1 + e⁻ˣ).</summary>
    public static void Sigmoid<T>(Span<T> values)
        where T : unmanaged, IFloatingPointIeee754<T> => Map(values, default(Logistic<T>));

    /// <summary>The hyperbolic tangent.</summary>
    public static void Tanh<T>(Span<T> values)
        where T : unmanaged, IFloatingPointIeee754<T> => Map(values, default(HyperbolicTangent<T>));

    /// <summary>eˣ over the sum of all eˣ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Softmax<T>(Span<T> values)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var largest = T.NegativeInfinity;
        var sum = T.Zero;
        foreach (var value in values)
        {
            largest = T.Max(largest, value);
        }

        Map(values, new ShiftedExponential<T>(largest));
        foreach (var value in values)
        {
            sum += value;
        }

        foreach (ref var value in values)
        {
            value /= sum;
        }
    }

    /// <summary>Applies a function of blocks to any number of values.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal static void MapBlocks<T, TState>(Span<T> values, TState state, Func<TState, Block<T>, Block<T>> function)
        where T : unmanaged
    {
        var blocks = Block<T>.Of(values);
        foreach (ref var block in blocks)
        {
            block = function(state, block);
        }

        if (values[(blocks.Length * Blocks.Lanes<T>())..] is [var filler, ..] rest)
        {
            Block<T> last = filler;
            rest.CopyTo(last.AsSpan());
            last = function(state, last);
            last.AsSpan()[..rest.Length].CopyTo(rest);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Map<T, TFunction>(Span<T> values, TFunction function)
        where T : unmanaged
        where TFunction : struct, IFunction<T>
    {
        var vectors = MemoryMarshal.Cast<T, Vector<T>>(values);
        foreach (ref var vector in vectors)
        {
            vector = function.Of(vector);
        }

        var rest = values[(vectors.Length * Vector<T>.Count)..];
        if (!rest.IsEmpty)
        {
            var last = Vector<T>.Zero;
            var lanes = MemoryMarshal.CreateSpan(ref Unsafe.As<Vector<T>, T>(ref last), rest.Length);
            rest.CopyTo(lanes);
            last = function.Of(last);
            lanes.CopyTo(rest);
        }
    }

    private readonly struct Rectifier<T> : IFunction<T>
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector<T> Of(Vector<T> x) => Vector.AndNot(x, Vector.LessThan(x, Vector<T>.Zero));
    }

    private readonly struct LeakyRectifier<T>(T slope) : IFunction<T>
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector<T> Of(Vector<T> x) => Vector.ConditionalSelect(Vector.LessThan(x, Vector<T>.Zero), x * slope, x);
    }

    private readonly struct Logistic<T> : IFunction<T>
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector<T> Of(Vector<T> x)
        {
            var fraction = Exponential.Split(-x, out var power);
            return Vector<T>.One / (power * fraction + power + Vector<T>.One);
        }
    }

    private readonly struct HyperbolicTangent<T> : IFunction<T>
    {
        // Going through e²ˣ − 1 keeps the relative accuracy near zero.
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector<T> Of(Vector<T> x)
        {
            var fraction = Exponential.Split(x + x, out var power);
            var lessOne = power * fraction + (power - Vector<T>.One);
            return lessOne / (lessOne + (Vector<T>.One + Vector<T>.One));
        }
    }

    private readonly struct ShiftedExponential<T>(T shift) : IFunction<T>
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector<T> Of(Vector<T> x)
        {
            var fraction = Exponential.Split(x - new Vector<T>(shift), out var power);
            return power * fraction + power;
        }
    }
}
