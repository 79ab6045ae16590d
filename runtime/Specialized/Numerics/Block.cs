using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Specialized.Numerics;

/// <summary>One neuron's 64 bytes of lanes, as a number. Comparisons give masks for <see cref="Select"/> and "and".</summary>
[method: MethodImpl(MethodImplOptions.AggressiveInlining)]
internal readonly struct Block<T>(Vector512<T> lanes)
    where T : unmanaged
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    public readonly Vector512<T> All = lanes;

    [MethodImpl(Inline)]
    public Block(Vector256<T> low, Vector256<T> high)
        : this(Vector512.Create(low, high))
    {
    }

    public Vector256<T> Low { [MethodImpl(Inline)] get => All.GetLower(); }

    public Vector256<T> High { [MethodImpl(Inline)] get => All.GetUpper(); }

    public T this[int lane] => All[lane];

    [MethodImpl(Inline)]
    public static implicit operator Block<T>(T value) => new(Vector512.Create(value));

    [MethodImpl(Inline)]
    public static Block<T> operator +(Block<T> a, Block<T> b) => new(a.All + b.All);

    [MethodImpl(Inline)]
    public static Block<T> operator -(Block<T> a, Block<T> b) => new(a.All - b.All);

    [MethodImpl(Inline)]
    public static Block<T> operator -(Block<T> a) => new(-a.All);

    [MethodImpl(Inline)]
    public static Block<T> operator *(Block<T> a, Block<T> b) => new(a.All * b.All);

    [MethodImpl(Inline)]
    public static Block<T> operator /(Block<T> a, Block<T> b) => new(a.All / b.All);

    [MethodImpl(Inline)]
    public static Block<T> operator &(Block<T> a, Block<T> b) => new(a.All & b.All);

    [MethodImpl(Inline)]
    public static Block<T> operator |(Block<T> a, Block<T> b) => new(a.All | b.All);

    [MethodImpl(Inline)]
    public static Block<T> operator ~(Block<T> a) => new(~a.All);

    [MethodImpl(Inline)]
    public static Block<T> operator >(Block<T> a, Block<T> b) => new(Vector512.GreaterThan(a.All, b.All));

    [MethodImpl(Inline)]
    public static Block<T> operator <(Block<T> a, Block<T> b) => b > a;

    [MethodImpl(Inline)]
    public static bool Any(Block<T> mask) => mask.All.ExtractMostSignificantBits() != 0;

    /// <summary>Gives <paramref name="b"/> or NaN where either is NaN, as the hardware does.</summary>
    [MethodImpl(Inline)]
    public static Block<T> Max(Block<T> a, Block<T> b) => new(Vector512.MaxNative(a.All, b.All));

    [MethodImpl(Inline)]
    public static Block<T> Min(Block<T> a, Block<T> b) => new(Vector512.MinNative(a.All, b.All));

    [MethodImpl(Inline)]
    public static Block<T> Clamp(Block<T> a, Block<T> least, Block<T> greatest) => Min(Max(a, least), greatest);

    [MethodImpl(Inline)]
    public static Block<T> Abs(Block<T> a) => new(Vector512.Abs(a.All));

    [MethodImpl(Inline)]
    public static Block<T> Sqrt(Block<T> a) => new(Vector512.Sqrt(a.All));

    [MethodImpl(Inline)]
    public static Block<T> Select(Block<T> mask, Block<T> a, Block<T> b) => new(Vector512.ConditionalSelect(mask.All, a.All, b.All));

    /// <summary>a·b + c, fused where the hardware can.</summary>
    [MethodImpl(Inline)]
    public static Block<T> MultiplyAdd(Block<T> a, Block<T> b, Block<T> c) => typeof(T) == typeof(float)
        ? new(Vector512.MultiplyAddEstimate(a.All.AsSingle(), b.All.AsSingle(), c.All.AsSingle()).As<float, T>())
        : new(Vector512.MultiplyAddEstimate(a.All.AsDouble(), b.All.AsDouble(), c.All.AsDouble()).As<double, T>());

    [MethodImpl(Inline)]
    public static Span<Block<T>> Of(Span<T> lanes) => MemoryMarshal.Cast<T, Block<T>>(lanes);

    /// <summary>A mask of the first so many lanes.</summary>
    [MethodImpl(Inline)]
    public static Block<T> FirstLanes(T count) => new Block<T>(Vector512<T>.Indices) < count;

    [MethodImpl(Inline)]
    public T Sum() => Vector256.Sum(Low + High);
}

/// <summary>An interval in each lane.</summary>
internal struct IntervalBlock<T>(Block<T> lower, Block<T> upper)
    where T : unmanaged
{
    public Block<T> Lower = lower;
    public Block<T> Upper = upper;
}

internal static class LaneAccess
{
    /// <summary>The same span, in generic code that has just tested its type.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<TSame> As<T, TSame>(this Span<T> numbers) => Unsafe.BitCast<Span<T>, Span<TSame>>(numbers);

    /// <inheritdoc cref="As{T, TSame}(Span{T})"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ReadOnlySpan<TSame> As<T, TSame>(this ReadOnlySpan<T> numbers) =>
        Unsafe.BitCast<ReadOnlySpan<T>, ReadOnlySpan<TSame>>(numbers);

    /// <summary>Copies one lane of each block.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void ReadLane<T>(this Span<T> blocks, int lane, Span<double> numbers)
        where T : System.Numerics.INumber<T>
    {
        for (var index = 0; index < numbers.Length; index++)
        {
            numbers[index] = double.CreateTruncating(blocks[index * Blocks.Lanes<T>() + lane]);
        }
    }

    /// <summary>The block that starts at any index.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ref Block<T> BlockAt<T>(this T[] numbers, int first)
        where T : unmanaged => ref Unsafe.As<T, Block<T>>(ref numbers.AsSpan(first, Vector512<T>.Count)[0]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ref T At<T>(this ref Block<T> block, int lane)
        where T : unmanaged => ref Unsafe.Add(ref Unsafe.As<Block<T>, T>(ref block), lane);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<T> AsSpan<T>(this ref Block<T> block)
        where T : unmanaged => MemoryMarshal.CreateSpan(ref block.At(0), Vector512<T>.Count);
}
