using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Specialized.Numerics;

/// <summary>Vector operations that inline. On lines of five numbers, a call to TensorPrimitives costs more than the arithmetic.</summary>
internal static class ShortVectors
{
    /// <summary>Adds factor·line to the start of the sum.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled<T>(Span<T> sum, ReadOnlySpan<T> line, T factor)
        where T : INumber<T>
    {
        ref var to = ref MemoryMarshal.GetReference(sum[..line.Length]);
        ref var from = ref MemoryMarshal.GetReference(line);
        nuint index = 0;
        for (; index + (nuint)Vector<T>.Count <= (nuint)line.Length; index += (nuint)Vector<T>.Count)
        {
            (Vector.LoadUnsafe(ref from, index) * factor + Vector.LoadUnsafe(ref to, index)).StoreUnsafe(ref to, index);
        }

        for (; index < (nuint)line.Length; index++)
        {
            Unsafe.Add(ref to, index) += factor * Unsafe.Add(ref from, index);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Dot<T>(ReadOnlySpan<T> first, ReadOnlySpan<T> second)
        where T : INumberBase<T>
    {
        ref var a = ref MemoryMarshal.GetReference(first[..second.Length]);
        ref var b = ref MemoryMarshal.GetReference(second);
        var sums = Vector<T>.Zero;
        nuint index = 0;
        for (; index + (nuint)Vector<T>.Count <= (nuint)second.Length; index += (nuint)Vector<T>.Count)
        {
            sums += Vector.LoadUnsafe(ref a, index) * Vector.LoadUnsafe(ref b, index);
        }

        var sum = Vector.Sum(sums);
        for (; index < (nuint)second.Length; index++)
        {
            sum += Unsafe.Add(ref a, index) * Unsafe.Add(ref b, index);
        }

        return sum;
    }
}
