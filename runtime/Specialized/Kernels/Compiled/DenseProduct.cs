using System.ComponentModel;

namespace Specialized.Kernels;

/// <summary>A dense matrix. Block kernels read it row by row, and point kernels column by column.</summary>
/// <param name="rowStride">The distance between rows, padded with zeros.</param>
/// <param name="columnStride">The distance between columns, padded with zeros.</param>
[EditorBrowsable(EditorBrowsableState.Never)]
public abstract class DenseProduct(int rowStride, int columnStride) : Product
{
    /// <summary>The distance between rows in the weights of a block kernel.</summary>
    protected int RowStride => rowStride;

    private protected override (PackedWeights ForBlocks, PackedWeights ForPoints) Arrange(LinearMap map, Product? transposeOf) =>
        transposeOf is not null
            ? (transposeOf.ForPoints, transposeOf.ForBlocks)
            : (new(() => Spread((DenseMap)map, Rows * rowStride, rowStride, 1)), new(() => Spread((DenseMap)map, Columns * columnStride, 1, columnStride)));

    private static double[] Spread(DenseMap map, int length, int rowStep, int columnStep)
    {
        var packed = new double[length];
        var (weights, columns) = (map.Weights, map.Columns);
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
