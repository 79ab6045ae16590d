using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Specialized.Kernels;

/// <summary>
/// The product over the blocks of listed neurons.
/// The lists stand in for the shape, so it serves every dense matrix, and each pixel of every convolution.
/// </summary>
internal static class ListedProduct
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Run<T, TLayout>(ref Listing<T> listing, ref TLayout layout)
        where T : struct
        where TLayout : struct, IListedLayout
    {
        if (Vector512.IsHardwareAccelerated)
        {
            Run<RegisterBlock512<T>, T, TLayout>(ref listing, ref layout);
        }
        else if (Vector256.IsHardwareAccelerated)
        {
            Run<RegisterBlock256<T>, T, TLayout>(ref listing, ref layout);
        }
        else
        {
            Run<RegisterBlock128<T>, T, TLayout>(ref listing, ref layout);
        }
    }

    /// <summary>Has the JIT compile the kernel now.</summary>
    public static void Prepare<T, TLayout>()
        where T : struct
        where TLayout : struct, IListedLayout
    {
        Listing<T> nothing = default;
        TLayout layout = default;
        Run(ref nothing, ref layout);
    }

    /// <summary>
    /// A tile has a register for the address of each of up to 8 rows, and holds up to 12 vectors of sums.
    /// </summary>
    /// <remarks>All tiles inline here. In a shorter method they would exceed the JIT's budget for inlining.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public static void Run<TBlock, T, TLayout>(ref Listing<T> listing, ref TLayout layout)
        where TBlock : struct, IRegisterBlock<TBlock, T>
        where T : struct
        where TLayout : struct, IListedLayout
    {
        if (typeof(TBlock) == typeof(RegisterBlock512<T>))
        {
            Tiles<TBlock, T, TLayout>(ref listing, ref layout, rows: 8);
            Tiles<TBlock, T, TLayout>(ref listing, ref layout, rows: 7);
        }

        if (typeof(TBlock) != typeof(RegisterBlock128<T>))
        {
            Tiles<TBlock, T, TLayout>(ref listing, ref layout, rows: 6);
            Tiles<TBlock, T, TLayout>(ref listing, ref layout, rows: 5);
            Tiles<TBlock, T, TLayout>(ref listing, ref layout, rows: 4);
        }

        Tiles<TBlock, T, TLayout>(ref listing, ref layout, rows: 3);
        Tiles<TBlock, T, TLayout>(ref listing, ref layout, rows: 2);
        Tiles<TBlock, T, TLayout>(ref listing, ref layout, rows: 1);
    }

    /// <summary>
    /// Takes the targets so many rows at a time. That is a constant, so the JIT drops the other rows unread.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Tiles<TBlock, T, TLayout>(ref Listing<T> listing, ref TLayout layout, int rows)
        where TBlock : struct, IRegisterBlock<TBlock, T>
        where T : struct
        where TLayout : struct, IListedLayout
    {
        // A large tile leaves enough rows to keep the last one busy.
        while (rows > TBlock.BusyBlocks
            ? listing.TargetsLeft == rows || listing.TargetsLeft >= rows + TBlock.BusyBlocks
            : listing.TargetsLeft >= rows)
        {
            nint stride = layout.RowStride;
            ref var targets = ref listing.Target;
            ref var weights = ref listing.Weights;
            ref var w0 = ref Unsafe.Add(ref weights, targets * stride);
            ref var w1 = ref rows > 1 ? ref Unsafe.Add(ref weights, Unsafe.Add(ref targets, 1) * stride) : ref weights;
            ref var w2 = ref rows > 2 ? ref Unsafe.Add(ref weights, Unsafe.Add(ref targets, 2) * stride) : ref weights;
            ref var w3 = ref rows > 3 ? ref Unsafe.Add(ref weights, Unsafe.Add(ref targets, 3) * stride) : ref weights;
            ref var w4 = ref rows > 4 ? ref Unsafe.Add(ref weights, Unsafe.Add(ref targets, 4) * stride) : ref weights;
            ref var w5 = ref rows > 5 ? ref Unsafe.Add(ref weights, Unsafe.Add(ref targets, 5) * stride) : ref weights;
            ref var w6 = ref rows > 6 ? ref Unsafe.Add(ref weights, Unsafe.Add(ref targets, 6) * stride) : ref weights;
            ref var w7 = ref rows > 7 ? ref Unsafe.Add(ref weights, Unsafe.Add(ref targets, 7) * stride) : ref weights;
            listing.Take(rows);
            ref var source = ref listing.Source;
            ref var columns = ref listing.SourcesEnd;

            // sum[row] = Σ over the listed columns of w[row, column]·x[column]
            TBlock sum0 = default, sum1 = default, sum2 = default, sum3 = default;
            TBlock sum4 = default, sum5 = default, sum6 = default, sum7 = default;
            for (var next = -listing.SourceCount; next != 0; next += TLayout.SourceLength)
            {
                nint column = Unsafe.Add(ref columns, next + (TLayout.SourceLength - 1)) * (nint)layout.ColumnStride;
                TBlock x = default;
                x.Load(ref Unsafe.Add(ref source, (nint)Unsafe.Add(ref columns, next) * Vector512<T>.Count));
                sum0.MultiplyAdd(Unsafe.Add(ref w0, column), x);
                if (rows > 1) { sum1.MultiplyAdd(Unsafe.Add(ref w1, column), x); }
                if (rows > 2) { sum2.MultiplyAdd(Unsafe.Add(ref w2, column), x); }
                if (rows > 3) { sum3.MultiplyAdd(Unsafe.Add(ref w3, column), x); }
                if (rows > 4) { sum4.MultiplyAdd(Unsafe.Add(ref w4, column), x); }
                if (rows > 5) { sum5.MultiplyAdd(Unsafe.Add(ref w5, column), x); }
                if (rows > 6) { sum6.MultiplyAdd(Unsafe.Add(ref w6, column), x); }
                if (rows > 7) { sum7.MultiplyAdd(Unsafe.Add(ref w7, column), x); }
            }

            Store(ref listing, ref layout, rows, ref sum0, ref sum1, ref sum2, ref sum3, ref sum4, ref sum5, ref sum6, ref sum7);
        }
    }

    /// <summary>Ends a tile. It stands apart because the JIT inlines no method that has more than 32 locals.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store<TBlock, T, TLayout>(
        ref Listing<T> listing, ref TLayout layout, int rows,
        ref TBlock sum0, ref TBlock sum1, ref TBlock sum2, ref TBlock sum3,
        ref TBlock sum4, ref TBlock sum5, ref TBlock sum6, ref TBlock sum7)
        where TBlock : struct, IRegisterBlock<TBlock, T>
        where T : struct
        where TLayout : struct, IListedLayout
    {
        ref var taken = ref Unsafe.Subtract(ref listing.Target, rows);
        ref var result = ref listing.Result;
        var pitch = (nint)layout.TargetPitch * Vector512<T>.Count;
        ref var y0 = ref Unsafe.Add(ref result, taken * pitch);
        ref var y1 = ref rows > 1 ? ref Unsafe.Add(ref result, Unsafe.Add(ref taken, 1) * pitch) : ref result;
        ref var y2 = ref rows > 2 ? ref Unsafe.Add(ref result, Unsafe.Add(ref taken, 2) * pitch) : ref result;
        ref var y3 = ref rows > 3 ? ref Unsafe.Add(ref result, Unsafe.Add(ref taken, 3) * pitch) : ref result;
        ref var y4 = ref rows > 4 ? ref Unsafe.Add(ref result, Unsafe.Add(ref taken, 4) * pitch) : ref result;
        ref var y5 = ref rows > 5 ? ref Unsafe.Add(ref result, Unsafe.Add(ref taken, 5) * pitch) : ref result;
        ref var y6 = ref rows > 6 ? ref Unsafe.Add(ref result, Unsafe.Add(ref taken, 6) * pitch) : ref result;
        ref var y7 = ref rows > 7 ? ref Unsafe.Add(ref result, Unsafe.Add(ref taken, 7) * pitch) : ref result;
        if (listing.Add)
        {
            sum0.Add(ref y0);
            if (rows > 1) { sum1.Add(ref y1); }
            if (rows > 2) { sum2.Add(ref y2); }
            if (rows > 3) { sum3.Add(ref y3); }
            if (rows > 4) { sum4.Add(ref y4); }
            if (rows > 5) { sum5.Add(ref y5); }
            if (rows > 6) { sum6.Add(ref y6); }
            if (rows > 7) { sum7.Add(ref y7); }
        }

        sum0.Store(ref y0);
        if (rows > 1) { sum1.Store(ref y1); }
        if (rows > 2) { sum2.Store(ref y2); }
        if (rows > 3) { sum3.Store(ref y3); }
        if (rows > 4) { sum4.Store(ref y4); }
        if (rows > 5) { sum5.Store(ref y5); }
        if (rows > 6) { sum6.Store(ref y6); }
        if (rows > 7) { sum7.Store(ref y7); }
    }
}
