using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Specialized.Numerics;

/// <summary>A <i>block</i> is 64 bytes for one neuron: 8 doubles or 16 floats, one in each <i>lane</i>.</summary>
internal static class Blocks
{
    public const int Bytes = 64;
    public const int DoubleLanes = Bytes / sizeof(double);
    public const int FloatLanes = Bytes / sizeof(float);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Lanes<T>() => Bytes / Unsafe.SizeOf<T>();

    /// <summary>An array with a block to spare, so that a block may start at any of its numbers.</summary>
    public static double[] Padded(int length) => new double[length + DoubleLanes];

    /// <summary>Zeroes the blocks of all neurons but the ascending <paramref name="kept"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Span<T> ClearExcept<T>(Span<T> blocks, ReadOnlySpan<int> kept)
        where T : unmanaged
    {
        var lanes = Lanes<T>();
        if (kept.Length * lanes == blocks.Length)
        {
            return blocks;
        }

        var whole = MemoryMarshal.Cast<T, Vector512<byte>>(blocks);
        var next = 0;
        foreach (var neuron in kept)
        {
            for (; next < neuron; next++)
            {
                whole[next] = default;
            }

            next++;
        }

        whole[next..].Clear();
        return blocks;
    }
}
