using System.ComponentModel;

namespace Specialized.Kernels;

/// <summary>A sparse matrix. Every kernel reads its non-zeros row by row.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public abstract class SparseProduct : Product
{
    private PackedArray<int> _rowStarts = null!;
    private PackedArray<int> _columns = null!;

    /// <summary>Where each row's non-zeros start, and then where the last row's end.</summary>
    protected ref int RowStarts => ref _rowStarts.First;

    /// <summary>The column of each non-zero.</summary>
    protected ref int ColumnIndices => ref _columns.First;

    private protected override (PackedWeights ForBlocks, PackedWeights ForPoints) Arrange(LinearMap map, Product? transposeOf)
    {
        var matrix = new Lazy<SparseMap>(() => transposeOf is null ? map.NonZeros : map.NonZeros.Transposed());
        _rowStarts = new(() => matrix.Value.RowStarts);
        _columns = new(() => matrix.Value.ColumnIndices);
        var weights = new PackedWeights(() => matrix.Value.Weights);
        return (weights, weights);
    }
}
