namespace Specialized.Generator.Planning;

/// <summary>
/// How to multiply by one matrix: a layer's map or its transpose. Equal plans share one emitted class.
/// </summary>
internal abstract record ProductPlan
{
    /// <summary>The class's name, before any number that tells it from another of that name.</summary>
    public abstract string Name { get; }
}

internal sealed record DensePlan(int Rows, int Columns, VectorWidth Width) : ProductPlan
{
    public override string Name => $"Dense{Rows}x{Columns}";

    public int RowStride => Stride(Columns);

    public int ColumnStride => Stride(Rows);

    /// <summary>Below this, finding the zeros among the sources costs more than multiplying by them.</summary>
    public bool SkipsZeros => Columns >= 16;

    public TileRun[] BlockTiles => Tiling.Even(Rows, Width.BlockTile);

    /// <summary>
    /// Whole vectors, but no multiple of 128 weights: such rows would compete for the same few cache sets.
    /// </summary>
    private int Stride(int length)
    {
        var stride = Tiling.RoundUp(length, Width.FloatLanes);
        return stride % 128 == 0 ? stride + 16 : stride;
    }
}

/// <summary>A loop over compressed rows, which serves any number of them.</summary>
/// <param name="RowLength">The non-zeros in every row, where that is one small number; their sum is then unrolled.</param>
/// <param name="Chains">The partial sums that a row is split into, so that a long row does not wait on one.</param>
internal sealed record SparseLoopPlan(int? RowLength, int Chains) : ProductPlan
{
    /// <summary>Row r reads column r alone, so one point's rows can lie in the lanes.</summary>
    public bool IsDiagonal { get; init; }

    public override string Name =>
        IsDiagonal ? "Diagonal" :
        RowLength is { } length ? $"SparseRowsOf{length}" :
        Chains > 1 ? "SparseLongRows" : "SparseRows";
}

/// <summary>Straight-line code with one multiply-add for each non-zero.</summary>
internal sealed record SparseUnrolledPlan(SparseMap Pattern) : ProductPlan
{
    public override string Name => $"Sparse{Pattern.Rows}x{Pattern.Columns}";

    public bool Equals(SparseUnrolledPlan? other) =>
        other is not null && Name == other.Name
        && Pattern.RowStarts.SequenceEqual(other.Pattern.RowStarts)
        && Pattern.ColumnIndices.SequenceEqual(other.Pattern.ColumnIndices);

    public override int GetHashCode() => Pattern.ColumnIndices.Length;
}
