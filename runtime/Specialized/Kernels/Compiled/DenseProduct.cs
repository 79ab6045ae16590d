using System.ComponentModel;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Specialized.Kernels;

/// <summary>A dense matrix. Block kernels read it row by row, and point kernels column by column.</summary>
/// <param name="rowStride">The distance between rows, padded with zeros.</param>
/// <param name="columnStride">The distance between columns, padded with zeros.</param>
[EditorBrowsable(EditorBrowsableState.Never)]
public abstract class DenseProduct(int rowStride, int columnStride) : Product
{
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    // A matrix with fewer weights stays in the second-level cache.
    private const int FewestWeightsToSkip = 1 << 16;

    private DenseLayout _layout = new(rowStride);
    private ColumnLayout _byColumns = new(columnStride);

    /// <summary>The distance between rows in the weights of a block kernel.</summary>
    protected int RowStride => _layout.RowStride;

    /// <inheritdoc/>
    [MethodImpl(Hot)]
    public override void Listed(ref Listing<float> listing) => Run(ref listing);

    /// <inheritdoc/>
    [MethodImpl(Hot)]
    public override void Listed(ref Listing<double> listing) => Run(ref listing);

    /// <inheritdoc/>
    [MethodImpl(Hot)]
    public override void Row(ReadOnlySpan<double> weights, int row, IRowWriter writer) =>
        AddNonZeros(writer, 0, weights.Slice(row * Columns, Columns));

    /// <summary>A bit for each of up to 64 values, which is clear only if the value is zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected static ulong NonZeroBits<T>(ref T values, nint count) =>
        Vector512.IsHardwareAccelerated ? NonZeroBits(ref values, count, Vector512<T>.Count) :
        Vector256.IsHardwareAccelerated ? NonZeroBits(ref values, count, Vector256<T>.Count) :
        NonZeroBits(ref values, count, Vector128<T>.Count);

    private protected override (PackedWeights ForBlocks, PackedWeights ForPoints) Arrange(LinearMap map, Product? transposeOf)
    {
        if (transposeOf is not null)
        {
            return (transposeOf.ForPoints, transposeOf.ForBlocks);
        }

        var byRows = new PackedWeights(() => Spread((DenseMap)map, Rows * RowStride, RowStride, 1));
        var byColumns = new PackedWeights(() => Spread((DenseMap)map, Columns * columnStride, 1, columnStride));
        return (byRows, byColumns);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong NonZeroBits<T>(ref T values, nint count, int lanes)
    {
        var bits = ulong.MaxValue >> (int)(64 - count);
        for (nint at = 0; at <= count - lanes; at += lanes)
        {
            var zeros =
                Vector512.IsHardwareAccelerated
                    ? Vector512.Equals(Vector512.LoadUnsafe(ref values, (nuint)at), Vector512<T>.Zero).ExtractMostSignificantBits() :
                Vector256.IsHardwareAccelerated
                    ? Vector256.Equals(Vector256.LoadUnsafe(ref values, (nuint)at), Vector256<T>.Zero).ExtractMostSignificantBits() :
                Vector128.Equals(Vector128.LoadUnsafe(ref values, (nuint)at), Vector128<T>.Zero).ExtractMostSignificantBits();
            bits ^= zeros << (int)at;
        }

        return bits;
    }

    /// <summary>A few sources touch nearly every cache line of a matrix that is stored by rows, but only their own columns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Run<T>(ref Listing<T> listing)
        where T : struct
    {
        if ((long)Rows * Columns >= FewestWeightsToSkip && 2 * listing.SourceCount * Rows < listing.TargetsLeft * Columns)
        {
            RunByColumns(ref listing);
        }
        else
        {
            ListedProduct.Run(ref listing, ref _layout);
        }
    }

    [MethodImpl(Hot | MethodImplOptions.NoInlining)]
    private void RunByColumns<T>(ref Listing<T> listing)
        where T : struct
    {
        var byColumns = listing.With(ref listing.IsOfMagnitudes ? ref ForPoints.MagnitudesAs<T>() : ref ForPoints.As<T>());
        ListedProduct.Run(ref byColumns, ref _byColumns);
    }

    private static double[] Spread(DenseMap map, int length, int rowStep, int columnStep)
    {
        var packed = new double[length];
        var weights = map.Weights;
        var columns = map.Columns;
        for (var row = 0; row < map.Rows; row++)
        {
            for (var column = 0; column < columns; column++)
            {
                packed[row * rowStep + column * columnStep] = weights[row * columns + column];
            }
        }

        return packed;
    }
}
