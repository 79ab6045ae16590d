using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Specialized.Kernels;

/// <summary>Proven upper bounds on the norms of a linear map W.</summary>
/// <param name="Spectral">‖W‖₂.</param>
/// <param name="OfMagnitudes">‖|W|‖₂.</param>
/// <param name="LongestRow">The greatest Euclidean length of a row.</param>
/// <param name="MostTerms">The most weights in a row.</param>
internal sealed record MapNorms(double Spectral, double OfMagnitudes, double LongestRow, int MostTerms)
{
    // These cover the rounding and the underflow of any sum here.
    private const double RoundedUp = 1 + 1e-6;
    private const double Least = 1e-140;

    // Each squaring takes a square root of what Gershgorin's bound overstates.
    private const int Squarings = 3;
    private const double MostWork = 4e9;

    public static MapNorms Of(LinearMap map, CancellationToken cancellation) => map switch
    {
        ConvolutionMap { Shape: var shape } => OfMatrix(map.Weights, shape.Taps, Reads(shape.Height) * Reads(shape.Width), cancellation),
        SparseMap sparse => OfSparse(sparse),
        _ => OfMatrix(map.Weights, map.Columns, reads: 1, cancellation),
    };

    /// <summary>How many outputs read one input.</summary>
    private static int Reads(ConvolutionAxis axis) => axis.Dilation == 1 ? (axis.Kernel + axis.Stride - 1) / axis.Stride : axis.Kernel;

    /// <summary>A map that applies rows of one matrix to patches of its input, of which so many can hold the same number.</summary>
    private static MapNorms OfMatrix(double[] weights, int columns, int reads, CancellationToken cancellation)
    {
        var rows = weights.Length / columns;
        var columnSums = new double[columns];
        var magnitudes = new double[columns];
        double rowSum = 0, longestRow = 0;
        for (var row = 0; row < rows; row++)
        {
            TensorPrimitives.Abs(weights.AsSpan(row * columns, columns), magnitudes);
            TensorPrimitives.Add(columnSums, magnitudes, columnSums);
            rowSum = Math.Max(rowSum, TensorPrimitives.Sum<double>(magnitudes));
            longestRow = Math.Max(longestRow, TensorPrimitives.Norm<double>(magnitudes));
        }

        // ‖|M|‖₂² ≤ ‖M‖₁·‖M‖∞, and the patches together are at most √reads times as long as the input.
        var ofMagnitudes = rowSum * columnSums.Max();
        var isAffordable = (double)rows * rows * (columns + Squarings * rows) < MostWork && ofMagnitudes is > 1e-9 and < 1e9;
        var spectral = isAffordable ? Math.Min(SquaredNorm(weights, columns, Squarings, cancellation), ofMagnitudes) : ofMagnitudes;
        return new MapNorms(Root(reads * spectral), Root(reads * ofMagnitudes), Root(longestRow * longestRow), columns);
    }

    private static MapNorms OfSparse(SparseMap map)
    {
        var columnSums = new double[map.Columns];
        double rowSum = 0, longestRow = 0;
        var mostTerms = 0;
        for (var row = 0; row < map.Rows; row++)
        {
            double sum = 0, squares = 0;
            for (var entry = map.RowStarts[row]; entry < map.RowStarts[row + 1]; entry++)
            {
                var magnitude = Math.Abs(map.Weights[entry]);
                columnSums[map.ColumnIndices[entry]] += magnitude;
                sum += magnitude;
                squares += magnitude * magnitude;
            }

            rowSum = Math.Max(rowSum, sum);
            longestRow = Math.Max(longestRow, squares);
            mostTerms = Math.Max(mostTerms, map.RowLength(row));
        }

        var norm = Root(rowSum * columnSums.Max());
        return new MapNorms(norm, norm, Root(longestRow), mostTerms);
    }

    private static double Root(double square) => RoundedUp * Math.Sqrt(square) + Least;

    /// <summary>‖M‖₂² = ‖G‖₂ for G = M·Mᵀ, which is at most G's greatest row sum, and is also the root of ‖G·Gᵀ‖₂.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double SquaredNorm(double[] matrix, int columns, int squarings, CancellationToken cancellation)
    {
        var rows = matrix.Length / columns;
        var gram = new double[rows * rows];
        double trace = 0, rowSum = 0;
        for (var row = 0; row < rows; row++)
        {
            cancellation.ThrowIfCancellationRequested();
            for (var other = 0; other <= row; other++)
            {
                var product = TensorPrimitives.Dot<double>(matrix.AsSpan(row * columns, columns), matrix.AsSpan(other * columns, columns));
                gram[row * rows + other] = gram[other * rows + row] = product;
            }

            trace += gram[row * rows + row];
        }

        for (var row = 0; row < rows; row++)
        {
            rowSum = Math.Max(rowSum, TensorPrimitives.SumOfMagnitudes<double>(gram.AsSpan(row * rows, rows)));
        }

        // The computed G is off by at most γₙ·|M|·|M|ᵀ, whose norm is at most γₙ times the trace.
        var ofComputed = squarings == 0 ? rowSum : Math.Min(rowSum, Root(SquaredNorm(gram, rows, squarings - 1, cancellation)));
        return RoundedUp * (ofComputed + 2 * columns * RoundOff.Unit * trace) + Least;
    }
}
