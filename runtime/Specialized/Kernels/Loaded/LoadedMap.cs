namespace Specialized.Kernels;

/// <summary>The kernel contract over a map read at run time. Each form of the matrix is built on first use.</summary>
internal sealed class LoadedMap(LinearMap map) : MapKernels
{
    public LoadedMatrix<double> Doubles => field ??= LoadedMatrix<double>.Create(map);

    public LoadedMatrix<float> Floats => field ??= LoadedMatrix<float>.Create(map);

    private LoadedMatrix<double> Magnitudes => field ??= LoadedMatrix<double>.Create(map, magnitudes: true);

    private LoadedMatrix<float> FloatMagnitudes => field ??= LoadedMatrix<float>.Create(map, magnitudes: true);

    private LoadedMatrix<double> TransposedDoubles => field ??= LoadedMatrix<double>.Create(map, transposed: true);

    private LoadedMatrix<float> TransposedFloats => field ??= LoadedMatrix<float>.Create(map, transposed: true);

    public override void Apply(ReadOnlySpan<double> point, Span<double> result, bool add) => Doubles.Multiply(point, result, add);

    public override void ApplyTransposed(ReadOnlySpan<double> gradient, Span<double> result, bool add) =>
        TransposedDoubles.Multiply(gradient, result, add);

    public override void ApplyInterval(
        ReadOnlySpan<double> centre, ReadOnlySpan<double> radius,
        Span<double> resultCentre, Span<double> resultRadius, bool add)
    {
        Doubles.Multiply(centre, resultCentre, add);
        Magnitudes.Multiply(radius, resultRadius, add);
    }

    public override void Forward(ReadOnlySpan<double> blocks, Span<double> result, bool add) => Doubles.MultiplyBlocks(blocks, result, add);

    public override void Forward(ReadOnlySpan<float> blocks, Span<float> result, bool add) => Floats.MultiplyBlocks(blocks, result, add);

    public override void ForwardMagnitude(ReadOnlySpan<double> blocks, Span<double> result, bool add) =>
        Magnitudes.MultiplyBlocks(blocks, result, add);

    internal override void ForwardMagnitude(ReadOnlySpan<float> blocks, Span<float> result, bool add) =>
        FloatMagnitudes.MultiplyBlocks(blocks, result, add);

    public override void Backward(ReadOnlySpan<double> blocks, Span<double> result, bool add) =>
        TransposedDoubles.MultiplyBlocks(blocks, result, add);

    public override void Backward(ReadOnlySpan<float> blocks, Span<float> result, bool add) =>
        TransposedFloats.MultiplyBlocks(blocks, result, add);

    public override void Forward(
        Span<double> blocks, ReadOnlySpan<int> sources, Span<double> result, ReadOnlySpan<int> targets, bool add) =>
        Doubles.MultiplyBlocks(blocks, sources, result, targets, add);

    public override void Forward(
        Span<float> blocks, ReadOnlySpan<int> sources, Span<float> result, ReadOnlySpan<int> targets, bool add) =>
        Floats.MultiplyBlocks(blocks, sources, result, targets, add);

    public override void ForwardMagnitude(
        Span<double> blocks, ReadOnlySpan<int> sources, Span<double> result, ReadOnlySpan<int> targets, bool add) =>
        Magnitudes.MultiplyBlocks(blocks, sources, result, targets, add);

    public override void Backward(
        Span<double> blocks, ReadOnlySpan<int> sources, Span<double> result, ReadOnlySpan<int> targets, bool add) =>
        TransposedDoubles.MultiplyBlocks(blocks, sources, result, targets, add);

    public override void Backward(
        Span<float> blocks, ReadOnlySpan<int> sources, Span<float> result, ReadOnlySpan<int> targets, bool add) =>
        TransposedFloats.MultiplyBlocks(blocks, sources, result, targets, add);

    public override void WriteRow(int row, IRowWriter writer)
    {
        if (map is DenseMap)
        {
            Product.AddNonZeros(writer, 0, map.Weights.AsSpan(row * map.Columns, map.Columns));
            return;
        }

        if (LoadedConvolution.Takes(map))
        {
            foreach (var (column, weight) in map.Row(row))
            {
                writer.Add(column, new ReadOnlySpan<double>(in weight));
            }

            return;
        }

        var sparse = map.NonZeros;
        for (var entry = sparse.RowStarts[row]; entry < sparse.RowStarts[row + 1]; entry++)
        {
            writer.Add(sparse.ColumnIndices[entry], sparse.Weights.AsSpan(entry, 1));
        }
    }
}
