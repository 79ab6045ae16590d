using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Specialized.Numerics;

/// <summary>The layout of spans of blocks; see <see cref="MapKernels"/>.</summary>
internal static class Blocks
{
    public const int Bytes = 64;
    public const int DoubleLanes = Bytes / sizeof(double);
    public const int FloatLanes = Bytes / sizeof(float);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Lanes<T>() => Bytes / Unsafe.SizeOf<T>();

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
