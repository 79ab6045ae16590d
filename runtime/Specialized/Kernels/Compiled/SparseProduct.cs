using System.Buffers;
using System.ComponentModel;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Specialized.Kernels;

/// <summary>A sparse matrix. Every kernel reads its non-zeros row by row.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public abstract class SparseProduct : Product
{
    // The emitted product over all rows has no branch to mispredict, so it wins unless it is large and most of it is
    // unwanted.
    private const int FewestNeuronsToSkip = 512;

    private PackedArray<int> _rowStarts = null!;
    private PackedArray<int> _columns = null!;
    private Lazy<(int First, int Last)> _filledRows = null!;

    /// <summary>Where each row's non-zeros start, and then where the last row's end.</summary>
    protected ref int RowStarts => ref _rowStarts.First;

    /// <summary>The column of each non-zero.</summary>
    protected ref int ColumnIndices => ref _columns.First;

    /// <inheritdoc/>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public sealed override void Listed(ref Listing<double> listing)
    {
        if (!TrySkippingRows(ref listing))
        {
            base.Listed(ref listing);
        }
    }

    /// <inheritdoc/>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public sealed override void Listed(ref Listing<float> listing)
    {
        if (!TrySkippingRows(ref listing))
        {
            base.Listed(ref listing);
        }
    }

    /// <inheritdoc/>
    public sealed override void Row(ReadOnlySpan<double> weights, int row, IRowWriter writer)
    {
        ref var columns = ref ColumnIndices;
        for (var (entry, end) = (Unsafe.Add(ref RowStarts, row), Unsafe.Add(ref RowStarts, row + 1)); entry < end; entry++)
        {
            writer.Add(Unsafe.Add(ref columns, entry), weights.Slice(entry, 1));
        }
    }

    /// <summary>
    /// Copies the start to the result for the empty rows at either end, and returns the first and the last row between them.
    /// Each factor of a product fills half of its layer's rows.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected (int First, int Last) CopyEmptyEnds<T>(ref T start, ref T result)
    {
        var (first, last) = _filledRows.Value;
        if (!Unsafe.AreSame(ref start, ref result))
        {
            var from = MemoryMarshal.CreateSpan(ref start, Rows);
            var to = MemoryMarshal.CreateSpan(ref result, Rows);
            from[..first].CopyTo(to);
            from[(last + 1)..].CopyTo(to[(last + 1)..]);
        }

        return (first, last);
    }

    private protected override (PackedWeights ForBlocks, PackedWeights ForPoints) Arrange(LinearMap map, Product? transposeOf)
    {
        var matrix = new Lazy<SparseMap>(() => transposeOf is null ? map.NonZeros : map.NonZeros.Transposed());
        _rowStarts = new(() => matrix.Value.RowStarts);
        _columns = new(() => matrix.Value.ColumnIndices);
        _filledRows = new(() => FilledRows(matrix.Value));
        var weights = new PackedWeights(() => matrix.Value.Weights);
        return (weights, weights);
    }

    private static (int First, int Last) FilledRows(SparseMap map) =>
        map.Cost == 0 ? (0, -1) : (Array.LastIndexOf(map.RowStarts, 0), Array.IndexOf(map.RowStarts, map.RowStarts[^1]) - 1);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TrySkippingRows<T>(ref Listing<T> listing)
        where T : unmanaged
    {
        if (Rows + Columns < FewestNeuronsToSkip || 2 * (listing.TargetsLeft + listing.SourceCount) > Rows + Columns)
        {
            return false;
        }

        var isListed = ArrayPool<bool>.Shared.Rent(Columns);
        ListedRows(ref listing, isListed.AsSpan(0, Columns));
        ArrayPool<bool>.Shared.Return(isListed);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ListedRows<T>(ref Listing<T> listing, Span<bool> isListed)
        where T : unmanaged
    {
        isListed.Clear();
        foreach (var column in listing.Sources)
        {
            isListed[column] = true;
        }

        ref var source = ref Unsafe.As<T, Block<T>>(ref listing.Source);
        ref var result = ref Unsafe.As<T, Block<T>>(ref listing.Result);
        ref var starts = ref RowStarts;
        ref var columns = ref ColumnIndices;
        foreach (var row in listing.Targets)
        {
            var sum = listing.Add ? Unsafe.Add(ref result, row) : default;
            for (var entry = Unsafe.Add(ref starts, row); entry < Unsafe.Add(ref starts, row + 1); entry++)
            {
                if (Unsafe.Add(ref columns, entry) is var column && isListed[column])
                {
                    sum = Block<T>.MultiplyAdd(Unsafe.Add(ref source, column), Unsafe.Add(ref listing.Weights, entry), sum);
                }
            }

            Unsafe.Add(ref result, row) = sum;
        }
    }
}
