namespace Specialized.Formats;

/// <summary>A matrix of finite weights with <see cref="Rows"/> outputs and <see cref="Columns"/> inputs.</summary>
internal abstract class LinearMap(int rows, int columns)
{
    // Below this share of non-zeros, following them beats a dense register tile.
    private const double SparseDensity = 0.2;

    private SparseMap? _sparse;

    public int Rows { get; } = rows;

    public int Columns { get; } = columns;

    /// <summary>The multiply-adds in one application.</summary>
    public abstract long Cost { get; }

    /// <summary>The non-zeros, row by row; built on first use.</summary>
    public SparseMap NonZeros => _sparse ??= ToSparse();

    /// <summary>The cheaper form of a row-major matrix.</summary>
    public static LinearMap FromMatrix(int rows, int columns, double[] weights)
    {
        var dense = new DenseMap(rows, columns, weights);
        return weights.Count(weight => weight != 0) < SparseDensity * weights.Length ? dense.NonZeros : dense;
    }

    protected abstract SparseMap ToSparse();
}
