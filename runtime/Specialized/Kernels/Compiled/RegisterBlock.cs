using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Specialized.Kernels;

/// <summary>
/// A block of floats or doubles as the vectors of one width, each a field of its own so that the JIT gives it a
/// register. Every member inlines to one instruction a vector, and calls nothing that must be inlined in turn: a kernel
/// uses dozens.
/// </summary>
internal interface IRegisterBlock<TSelf, T>
    where TSelf : struct, IRegisterBlock<TSelf, T>
{
    /// <summary>
    /// The blocks that make 8 vectors. With fewer sums than that, a loop waits on the multiply-add's latency.
    /// </summary>
    static abstract int BusyBlocks { get; }

    void Load(ref T source);

    /// <summary>this += weight·x, fused where the hardware can.</summary>
    void MultiplyAdd(T weight, in TSelf x);

    /// <summary>this += the block at <paramref name="source"/>.</summary>
    void Add(ref T source);

    void Store(ref T result);
}

internal struct RegisterBlock512<T> : IRegisterBlock<RegisterBlock512<T>, T>
{
    private Vector512<T> _v0;

    public static int BusyBlocks => 8;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Load(ref T source) => _v0 = Vector512.LoadUnsafe(ref source);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void MultiplyAdd(T weight, in RegisterBlock512<T> x)
    {
        var w = Vector512.Create(weight);
        if (typeof(T) == typeof(float))
        {
            _v0 = Vector512.MultiplyAddEstimate(x._v0.AsSingle(), w.AsSingle(), _v0.AsSingle()).As<float, T>();
        }
        else
        {
            _v0 = Vector512.MultiplyAddEstimate(x._v0.AsDouble(), w.AsDouble(), _v0.AsDouble()).As<double, T>();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(ref T source) => _v0 += Vector512.LoadUnsafe(ref source);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void Store(ref T result) => _v0.StoreUnsafe(ref result);
}

internal struct RegisterBlock256<T> : IRegisterBlock<RegisterBlock256<T>, T>
{
    private Vector256<T> _v0;
    private Vector256<T> _v1;

    public static int BusyBlocks => 4;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Load(ref T source)
    {
        _v0 = Vector256.LoadUnsafe(ref source);
        _v1 = Vector256.LoadUnsafe(ref source, (nuint)Vector256<T>.Count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void MultiplyAdd(T weight, in RegisterBlock256<T> x)
    {
        var w = Vector256.Create(weight);
        if (typeof(T) == typeof(float))
        {
            _v0 = Vector256.MultiplyAddEstimate(x._v0.AsSingle(), w.AsSingle(), _v0.AsSingle()).As<float, T>();
            _v1 = Vector256.MultiplyAddEstimate(x._v1.AsSingle(), w.AsSingle(), _v1.AsSingle()).As<float, T>();
        }
        else
        {
            _v0 = Vector256.MultiplyAddEstimate(x._v0.AsDouble(), w.AsDouble(), _v0.AsDouble()).As<double, T>();
            _v1 = Vector256.MultiplyAddEstimate(x._v1.AsDouble(), w.AsDouble(), _v1.AsDouble()).As<double, T>();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(ref T source)
    {
        _v0 += Vector256.LoadUnsafe(ref source);
        _v1 += Vector256.LoadUnsafe(ref source, (nuint)Vector256<T>.Count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void Store(ref T result)
    {
        _v0.StoreUnsafe(ref result);
        _v1.StoreUnsafe(ref result, (nuint)Vector256<T>.Count);
    }
}

internal struct RegisterBlock128<T> : IRegisterBlock<RegisterBlock128<T>, T>
{
    private Vector128<T> _v0;
    private Vector128<T> _v1;
    private Vector128<T> _v2;
    private Vector128<T> _v3;

    public static int BusyBlocks => 2;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Load(ref T source)
    {
        _v0 = Vector128.LoadUnsafe(ref source);
        _v1 = Vector128.LoadUnsafe(ref source, (nuint)Vector128<T>.Count);
        _v2 = Vector128.LoadUnsafe(ref source, 2 * (nuint)Vector128<T>.Count);
        _v3 = Vector128.LoadUnsafe(ref source, 3 * (nuint)Vector128<T>.Count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void MultiplyAdd(T weight, in RegisterBlock128<T> x)
    {
        var w = Vector128.Create(weight);
        if (typeof(T) == typeof(float))
        {
            _v0 = Vector128.MultiplyAddEstimate(x._v0.AsSingle(), w.AsSingle(), _v0.AsSingle()).As<float, T>();
            _v1 = Vector128.MultiplyAddEstimate(x._v1.AsSingle(), w.AsSingle(), _v1.AsSingle()).As<float, T>();
            _v2 = Vector128.MultiplyAddEstimate(x._v2.AsSingle(), w.AsSingle(), _v2.AsSingle()).As<float, T>();
            _v3 = Vector128.MultiplyAddEstimate(x._v3.AsSingle(), w.AsSingle(), _v3.AsSingle()).As<float, T>();
        }
        else
        {
            _v0 = Vector128.MultiplyAddEstimate(x._v0.AsDouble(), w.AsDouble(), _v0.AsDouble()).As<double, T>();
            _v1 = Vector128.MultiplyAddEstimate(x._v1.AsDouble(), w.AsDouble(), _v1.AsDouble()).As<double, T>();
            _v2 = Vector128.MultiplyAddEstimate(x._v2.AsDouble(), w.AsDouble(), _v2.AsDouble()).As<double, T>();
            _v3 = Vector128.MultiplyAddEstimate(x._v3.AsDouble(), w.AsDouble(), _v3.AsDouble()).As<double, T>();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(ref T source)
    {
        _v0 += Vector128.LoadUnsafe(ref source);
        _v1 += Vector128.LoadUnsafe(ref source, (nuint)Vector128<T>.Count);
        _v2 += Vector128.LoadUnsafe(ref source, 2 * (nuint)Vector128<T>.Count);
        _v3 += Vector128.LoadUnsafe(ref source, 3 * (nuint)Vector128<T>.Count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void Store(ref T result)
    {
        _v0.StoreUnsafe(ref result);
        _v1.StoreUnsafe(ref result, (nuint)Vector128<T>.Count);
        _v2.StoreUnsafe(ref result, 2 * (nuint)Vector128<T>.Count);
        _v3.StoreUnsafe(ref result, 3 * (nuint)Vector128<T>.Count);
    }
}
