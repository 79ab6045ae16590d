namespace Specialized.Formats;

/// <summary>A matrix stored whole, row-major.</summary>
internal sealed class DenseMap(int rows, int columns, double[] weights) : LinearMap(rows, columns)
{
    public override double[] Weights { get; } = weights;

    public override long Cost => Weights.Length;

    public override IEnumerable<(int Column, double Weight)> Row(int row) =>
        Enumerable.Range(0, Columns).Select(column => (column, Weights[row * Columns + column])).Where(entry => entry.Item2 != 0);

    protected override SparseMap ToSparse()
    {
        var builder = new SparseMap.Builder(Columns);
        for (var row = 0; row < Rows; row++)
        {
            for (var column = 0; column < Columns; column++)
            {
                builder.Add(column, Weights[row * Columns + column]);
            }

            builder.EndRow();
        }

        return builder.Build();
    }
}
