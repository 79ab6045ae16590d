namespace Specialized.Formats;

/// <summary>A matrix of finite weights with <see cref="Rows"/> outputs and <see cref="Columns"/> inputs.</summary>
internal abstract class LinearMap(int rows, int columns)
{
    // Below this share of non-zeros, following them beats a dense register tile.
    private const double SparseDensity = 0.2;

    private SparseMap? _sparse;

    public int Rows { get; } = rows;

    public int Columns { get; } = columns;

    /// <summary>The weights, in the order that the kind of map gives.</summary>
    public abstract double[] Weights { get; }

    /// <summary>The multiply-adds in one application.</summary>
    public abstract long Cost { get; }

    /// <summary>The non-zeros, row by row; built on first use.</summary>
    public SparseMap NonZeros => _sparse ??= ToSparse();

    /// <summary>The cheaper form of a row-major matrix.</summary>
    public static LinearMap FromMatrix(int rows, int columns, double[] weights)
    {
        var dense = new DenseMap(rows, columns, weights);
        var nonZeros = 0;
        var enough = SparseDensity * weights.Length;
        foreach (var weight in weights)
        {
            if (weight != 0 && ++nonZeros >= enough)
            {
                return dense;
            }
        }

        return dense.NonZeros;
    }

    /// <summary>The cheaper form of a sparse matrix.</summary>
    public static LinearMap FromNonZeros(SparseMap map)
    {
        var size = (long)map.Rows * map.Columns;
        if (map.Cost < SparseDensity * size)
        {
            return map;
        }

        var weights = new double[size];
        for (var row = 0; row < map.Rows; row++)
        {
            for (var entry = map.RowStarts[row]; entry < map.RowStarts[row + 1]; entry++)
            {
                weights[row * map.Columns + map.ColumnIndices[entry]] = map.Weights[entry];
            }
        }

        return new DenseMap(map.Rows, map.Columns, weights);
    }

    /// <summary>The non-zeros of one row, without building those of the others.</summary>
    public abstract IEnumerable<(int Column, double Weight)> Row(int row);

    protected abstract SparseMap ToSparse();
}
