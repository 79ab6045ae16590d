namespace Specialized.Formats;

/// <summary>
/// A matrix in compressed rows: diagonals, selections, sums, pools and pruned layers.
/// Row r holds the entries from RowStarts[r] up to RowStarts[r + 1], with no zero and no column twice.
/// </summary>
internal sealed class SparseMap(int columns, int[] rowStarts, int[] columnIndices, double[] weights)
    : LinearMap(rowStarts.Length - 1, columns)
{
    public int[] RowStarts { get; } = rowStarts;

    public int[] ColumnIndices { get; } = columnIndices;

    public override double[] Weights { get; } = weights;

    public override long Cost => Weights.Length;

    /// <summary>Each row copies one column, or is zero where its column is negative.</summary>
    public static SparseMap Selection(int columns, IEnumerable<int> columnOfRow)
    {
        var builder = new Builder(columns);
        foreach (var column in columnOfRow)
        {
            builder.Add(column, column < 0 ? 0 : 1);
            builder.EndRow();
        }

        return builder.Build();
    }

    /// <summary>Copies all columns to the rows from a first one on.</summary>
    public static SparseMap Placement(int columns, int firstRow, int rows) =>
        Selection(columns, Enumerable.Range(-firstRow, rows).Select(column => column < columns ? column : -1));

    public int RowLength(int row) => RowStarts[row + 1] - RowStarts[row];

    public override IEnumerable<(int Column, double Weight)> Row(int row) =>
        Enumerable.Range(RowStarts[row], RowLength(row)).Select(entry => (ColumnIndices[entry], Weights[entry]));

    public SparseMap Transposed()
    {
        var starts = new int[Columns + 1];
        foreach (var column in ColumnIndices)
        {
            starts[column + 1]++;
        }

        for (var column = 0; column < Columns; column++)
        {
            starts[column + 1] += starts[column];
        }

        var next = (int[])starts.Clone();
        var indices = new int[Weights.Length];
        var values = new double[Weights.Length];
        for (var row = 0; row < Rows; row++)
        {
            for (var entry = RowStarts[row]; entry < RowStarts[row + 1]; entry++)
            {
                var place = next[ColumnIndices[entry]]++;
                indices[place] = row;
                values[place] = Weights[entry];
            }
        }

        return new SparseMap(Rows, starts, indices, values);
    }

    protected override SparseMap ToSparse() => this;

    /// <summary>Collects entries row by row and drops the zeros.</summary>
    internal sealed class Builder(int columns)
    {
        private readonly List<int> _rowStarts = [0];
        private readonly List<int> _columns = [];
        private readonly List<double> _weights = [];

        public void Add(int column, double weight)
        {
            if (weight != 0)
            {
                _columns.Add(column);
                _weights.Add(weight);
            }
        }

        /// <summary>Adds a whole row: one column less another.</summary>
        public void AddDifference(int plus, int minus)
        {
            Add(Math.Min(plus, minus), plus < minus ? 1 : -1);
            Add(Math.Max(plus, minus), plus < minus ? -1 : 1);
            EndRow();
        }

        public void EndRow() => _rowStarts.Add(_weights.Count);

        public SparseMap Build() => new(columns, [.. _rowStarts], [.. _columns], [.. _weights]);
    }
}
