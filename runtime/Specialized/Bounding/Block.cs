using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Specialized.Bounding;

/// <summary>One neuron's 64 bytes of lanes, as a number. Comparisons give masks for <see cref="Select"/> and "and".</summary>
[method: MethodImpl(MethodImplOptions.AggressiveInlining)]
internal readonly struct Block<T>(Vector256<T> low, Vector256<T> high)
    where T : unmanaged
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    public readonly Vector256<T> Low = low;
    public readonly Vector256<T> High = high;

    public T this[int lane] => lane < Vector256<T>.Count ? Low[lane] : High[lane - Vector256<T>.Count];

    [MethodImpl(Inline)]
    public static implicit operator Block<T>(T value)
    {
        var all = Vector256.Create(value);
        return new(all, all);
    }

    [MethodImpl(Inline)]
    public static Block<T> operator +(Block<T> a, Block<T> b) => new(a.Low + b.Low, a.High + b.High);

    [MethodImpl(Inline)]
    public static Block<T> operator -(Block<T> a, Block<T> b) => new(a.Low - b.Low, a.High - b.High);

    [MethodImpl(Inline)]
    public static Block<T> operator -(Block<T> a) => new(-a.Low, -a.High);

    [MethodImpl(Inline)]
    public static Block<T> operator *(Block<T> a, Block<T> b) => new(a.Low * b.Low, a.High * b.High);

    [MethodImpl(Inline)]
    public static Block<T> operator /(Block<T> a, Block<T> b) => new(a.Low / b.Low, a.High / b.High);

    [MethodImpl(Inline)]
    public static Block<T> operator &(Block<T> a, Block<T> b) => new(a.Low & b.Low, a.High & b.High);

    [MethodImpl(Inline)]
    public static Block<T> operator >(Block<T> a, Block<T> b) => new(Vector256.GreaterThan(a.Low, b.Low), Vector256.GreaterThan(a.High, b.High));

    [MethodImpl(Inline)]
    public static Block<T> operator <(Block<T> a, Block<T> b) => b > a;

    [MethodImpl(Inline)]
    public static bool Any(Block<T> mask) => (mask.Low | mask.High).ExtractMostSignificantBits() != 0;

    /// <summary>Gives <paramref name="b"/> or NaN where either is NaN, as the hardware does.</summary>
    [MethodImpl(Inline)]
    public static Block<T> Max(Block<T> a, Block<T> b) => new(Vector256.MaxNative(a.Low, b.Low), Vector256.MaxNative(a.High, b.High));

    [MethodImpl(Inline)]
    public static Block<T> Min(Block<T> a, Block<T> b) => new(Vector256.MinNative(a.Low, b.Low), Vector256.MinNative(a.High, b.High));

    [MethodImpl(Inline)]
    public static Block<T> Abs(Block<T> a) => new(Vector256.Abs(a.Low), Vector256.Abs(a.High));

    [MethodImpl(Inline)]
    public static Block<T> Sqrt(Block<T> a) => new(Vector256.Sqrt(a.Low), Vector256.Sqrt(a.High));

    [MethodImpl(Inline)]
    public static Block<T> Select(Block<T> mask, Block<T> a, Block<T> b) =>
        new(Vector256.ConditionalSelect(mask.Low, a.Low, b.Low), Vector256.ConditionalSelect(mask.High, a.High, b.High));

    /// <summary>a·b + c, fused where the hardware can.</summary>
    [MethodImpl(Inline)]
    public static Block<T> MultiplyAdd(Block<T> a, Block<T> b, Block<T> c) => typeof(T) == typeof(float)
        ? new(
            Vector256.MultiplyAddEstimate(a.Low.AsSingle(), b.Low.AsSingle(), c.Low.AsSingle()).As<float, T>(),
            Vector256.MultiplyAddEstimate(a.High.AsSingle(), b.High.AsSingle(), c.High.AsSingle()).As<float, T>())
        : new(
            Vector256.MultiplyAddEstimate(a.Low.AsDouble(), b.Low.AsDouble(), c.Low.AsDouble()).As<double, T>(),
            Vector256.MultiplyAddEstimate(a.High.AsDouble(), b.High.AsDouble(), c.High.AsDouble()).As<double, T>());

    [MethodImpl(Inline)]
    public static Span<Block<T>> Of(Span<T> lanes) => MemoryMarshal.Cast<T, Block<T>>(lanes);
}
