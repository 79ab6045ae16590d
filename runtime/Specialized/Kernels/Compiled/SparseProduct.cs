using System.Buffers;
using System.ComponentModel;
using System.Runtime.CompilerServices;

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

    private protected override (PackedWeights ForBlocks, PackedWeights ForPoints) Arrange(LinearMap map, Product? transposeOf)
    {
        var matrix = new Lazy<SparseMap>(() => transposeOf is null ? map.NonZeros : map.NonZeros.Transposed());
        _rowStarts = new(() => matrix.Value.RowStarts);
        _columns = new(() => matrix.Value.ColumnIndices);
        var weights = new PackedWeights(() => matrix.Value.Weights);
        return (weights, weights);
    }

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
