using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Specialized.Numerics;

/// <summary>A pinned, zeroed array that starts on a cache line, so that no block straddles two.</summary>
internal readonly struct AlignedArray<T>
    where T : unmanaged
{
    private readonly T[] _items;
    private readonly int _start;

    public unsafe AlignedArray(int length)
    {
        _items = GC.AllocateArray<T>(length + Blocks.Lanes<T>(), pinned: true);
        _start = (int)(-(nint)Unsafe.AsPointer(ref _items[0]) & (Blocks.Bytes - 1)) / sizeof(T);
        Length = length;
    }

    private AlignedArray(T[] items, int start, int length) => (_items, _start, Length) = (items, start, length);

    public int Length { get; }

    public Span<T> Span
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => MemoryMarshal.CreateSpan(ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(_items), _start), Length);
    }

    public AlignedArray<T> SliceBlocks(int first, int count) =>
        new(_items, _start + first * Blocks.Lanes<T>(), Span.Slice(first * Blocks.Lanes<T>(), count * Blocks.Lanes<T>()).Length);

    /// <summary>Room for one block for each of so many neurons.</summary>
    public static AlignedArray<T> OfBlocks(int neurons) => new(neurons * Blocks.Lanes<T>());
}
