using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Specialized.Kernels;

/// <summary>
/// Aligned work space for one pass: on the stack for a small network, and otherwise kept for each thread.
/// </summary>
internal static class Scratch
{
    private const int StackLimit = 32 * 1024;

    [ThreadStatic]
    private static AlignedArray<double> _forThread;

    /// <summary>How much stack to offer to <see cref="Take"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int StackBytes<T>(int count) =>
        count <= StackLimit / Unsafe.SizeOf<T>() ? count * Unsafe.SizeOf<T>() + Blocks.Bytes : 0;

    /// <summary>Room for so many floats or doubles, which hold anything.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe ref T Take<T>(Span<byte> stack, int count)
    {
        if (stack.IsEmpty)
        {
            return ref Unsafe.As<double, T>(ref ForThread(count / (sizeof(double) / Unsafe.SizeOf<T>()) + 1));
        }

        ref var first = ref MemoryMarshal.GetReference(stack);
        return ref Unsafe.As<byte, T>(ref Unsafe.Add(ref first, -(nint)Unsafe.AsPointer(ref first) & (Blocks.Bytes - 1)));
    }

    private static ref double ForThread(int count)
    {
        if (_forThread.Length < count)
        {
            _forThread = new AlignedArray<double>(count);
        }

        return ref _forThread.Span[0];
    }
}
