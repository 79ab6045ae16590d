using System.Runtime.CompilerServices;

namespace Specialized.Kernels;

/// <summary>
/// An aligned array that is filled on first use, so that a program pays only for the kernels that it calls.
/// </summary>
internal sealed unsafe class PackedArray<T>(Func<T[]> create)
    where T : unmanaged
{
    private readonly Lock _gate = new();
    private AlignedArray<T> _items;
    private volatile T* _first;

    /// <summary>The first item. A block of zeros follows the last, so a vector load may start at any item.</summary>
    public ref T First
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            var first = _first;
            ref var item = ref *(first != null ? first : Pack());
            GC.KeepAlive(this);
            return ref item;
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private T* Pack()
    {
        lock (_gate)
        {
            if (_first == null)
            {
                var items = create();
                _items = new AlignedArray<T>(items.Length + Blocks.Lanes<T>());
                items.CopyTo(_items.Span);
                _first = (T*)Unsafe.AsPointer(ref _items.Span[0]);
            }

            return _first;
        }
    }
}
