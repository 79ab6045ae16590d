namespace Specialized.Formats;

/// <summary>
/// A matrix product for each token of a sequence is block-diagonal. That is a grouped convolution of one pixel, whose kernels
/// neither multiply by the zeros nor follow the non-zeros one by one.
/// </summary>
internal static class BlockDiagonal
{
    private const int ShortestSide = 16;
    private const double LeastDensity = 0.5;

    /// <summary>The map as a grouped convolution; null unless it has two or more equal, well-filled blocks.</summary>
    public static ConvolutionMap? AsConvolution(LinearMap map)
    {
        if (map is ConvolutionMap || Math.Min(map.Rows, map.Columns) < 2 * ShortestSide || HasFarCorner(map))
        {
            return null;
        }

        var nonZeros = map.NonZeros;
        for (var groups = Math.Min(map.Rows, map.Columns) / ShortestSide; groups >= 2; groups--)
        {
            if (map.Rows % groups == 0 && map.Columns % groups == 0
                && nonZeros.Cost >= LeastDensity * map.Rows * (map.Columns / groups)
                && Blocks(nonZeros, groups) is { } weights)
            {
                var pixel = new ConvolutionAxis(Input: 1, Output: 1, Kernel: 1, Stride: 1, PadBefore: 0, Dilation: 1);
                return new ConvolutionMap(new ConvolutionShape(map.Columns, map.Rows, groups, pixel, pixel), weights);
            }
        }

        return null;
    }

    // This spares nearly every dense matrix the listing of its non-zeros.
    private static bool HasFarCorner(LinearMap map) =>
        map is DenseMap && map.Weights.Skip(map.Columns - ShortestSide).Take(ShortestSide).Any(weight => weight != 0);

    /// <summary>Each row's part of its block; null if a weight lies outside.</summary>
    private static double[]? Blocks(SparseMap map, int groups)
    {
        var height = map.Rows / groups;
        var width = map.Columns / groups;
        var weights = new double[map.Rows * width];
        for (var row = 0; row < map.Rows; row++)
        {
            for (var entry = map.RowStarts[row]; entry < map.RowStarts[row + 1]; entry++)
            {
                var column = map.ColumnIndices[entry] - row / height * width;
                if (column < 0 || column >= width)
                {
                    return null;
                }

                weights[row * width + column] = map.Weights[entry];
            }
        }

        return weights;
    }
}
