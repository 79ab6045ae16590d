using System.ComponentModel;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Specialized.Kernels;

/// <summary>
/// The arguments of a product over listed neurons. They are passed by reference so that the JIT leaves them in memory,
/// and has the registers for a tile's row addresses.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public ref struct Listing<T>
{
    private readonly ref T _weights;
    private readonly ref T _source;
    private readonly ref T _result;
    private readonly ref int _sourcesEnd;
    private ref int _target;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal Listing(
        ref T weights, Span<T> source, ReadOnlySpan<int> sources, Span<T> result, ReadOnlySpan<int> targets, bool add)
    {
        _weights = ref weights;
        _source = ref MemoryMarshal.GetReference(source);
        _result = ref MemoryMarshal.GetReference(result);
        _sourcesEnd = ref Unsafe.Add(ref MemoryMarshal.GetReference(sources), sources.Length);
        _target = ref MemoryMarshal.GetReference(targets);
        SourceCount = sources.Length;
        TargetsLeft = targets.Length;
        Add = add;
    }

    /// <summary>The weights, arranged for blocks.</summary>
    public readonly ref T Weights => ref _weights;

    /// <summary>The block of source 0.</summary>
    public readonly ref T Source => ref _source;

    /// <summary>The block of target 0.</summary>
    public readonly ref T Result => ref _result;

    /// <summary>The end of the list of sources. An index that rises to zero needs no register for its limit.</summary>
    public readonly ref int SourcesEnd => ref _sourcesEnd;

    /// <summary>The first listed target that has not been taken.</summary>
    public readonly ref int Target => ref _target;

    /// <summary>The number of listed sources.</summary>
    public nint SourceCount { get; }

    /// <summary>The number of listed targets that have not been taken.</summary>
    public nint TargetsLeft { get; private set; }

    /// <summary>Whether what the result holds joins the sum.</summary>
    public bool Add { get; }

    /// <summary>The weights are those of |M|.</summary>
    internal bool IsOfMagnitudes { get; init; }

    internal readonly ReadOnlySpan<int> Sources =>
        MemoryMarshal.CreateReadOnlySpan(ref Unsafe.Subtract(ref _sourcesEnd, SourceCount), (int)SourceCount);

    internal readonly ReadOnlySpan<int> Targets => MemoryMarshal.CreateReadOnlySpan(ref _target, (int)TargetsLeft);

    /// <summary>The same lists, with the weights in another arrangement.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal readonly Listing<T> With(ref T weights) =>
        new(ref weights, MemoryMarshal.CreateSpan(ref _source, 1), Sources, MemoryMarshal.CreateSpan(ref _result, 1), Targets, Add);

    /// <summary>Moves past so many targets.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Take(int count)
    {
        _target = ref Unsafe.Add(ref _target, count);
        TargetsLeft -= count;
    }
}
