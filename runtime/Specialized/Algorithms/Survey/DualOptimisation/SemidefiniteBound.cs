using System.Numerics.Tensors;

namespace Specialized.Algorithms;

/// <summary>
/// Bounds the greatest pᵀ·A·t, over p and t with entries between −1 and 1, by its semidefinite relaxation. Each entry
/// becomes a unit vector of low rank (Burer and Monteiro, 2003), and the two sides are optimised in turn. For any
/// positive a and b, Cauchy–Schwarz gives pᵀ·A·t ≤ √(Σa·Σb)·‖diag(a)^−½·A·diag(b)^−½‖₂. That is the dual; the low-rank
/// solution only suggests a and b.
/// </summary>
/// <param name="matrix">A, by rows; there is at least one.</param>
/// <param name="seed">Seeds the first vectors.</param>
/// <param name="checkpoint">Called often, to throw if the work is to stop.</param>
internal sealed class SemidefiniteBound(double[][] matrix, int seed, Action checkpoint)
{
    private const int MostSweeps = 512;
    private const double Converged = 1e-3;

    /// <summary>
    /// An upper bound over the reals. It stops improving once it is below the goal, or near the relaxation's value.
    /// </summary>
    public double Certify(double goal)
    {
        var scale = matrix.Aggregate(0.0, (largest, row) => Math.Max(largest, Math.Abs(TensorPrimitives.MaxMagnitude<double>(row))));
        if (scale is not (> RoundOff.Floor and < RoundOff.Ceiling))
        {
            return scale <= RoundOff.Floor ? RoundOff.Floor * matrix.Length * matrix[0].Length : double.PositiveInfinity;
        }

        // The certificate factorises a square matrix on the rows' side, so that is the shorter.
        var scaled = Array.ConvertAll(matrix, row => Array.ConvertAll(row, entry => entry / scale));
        var (rows, columns) = matrix.Length <= matrix[0].Length ? (scaled, Transpose(scaled)) : (Transpose(scaled), scaled);

        var random = new Random(seed);
        var rank = Math.Min(rows.Length, (int)Math.Sqrt(2.0 * (rows.Length + columns.Length)) + 1);
        double[][] RandomVectors(double[][] lines) =>
            [.. Enumerable.Range(0, rank).Select(_ => Array.ConvertAll(lines, _ => random.NextDouble() - 0.5))];
        var (left, right) = (RandomVectors(rows), RandomVectors(columns));
        var best = double.PositiveInfinity;
        for (var sweep = 1; sweep <= MostSweeps; sweep++)
        {
            var a = Align(rows, right, left);
            var b = Align(columns, left, right);
            if (sweep >= 4 && int.IsPow2(sweep))
            {
                best = Math.Min(best, scale * DualValue(rows, a, b));
                if (best < goal || best < scale * b.Sum() * (1 + Converged))
                {
                    break;
                }
            }
        }

        return best;
    }

    private static double[][] Transpose(double[][] matrix) =>
        [.. matrix[0].Select((_, column) => Array.ConvertAll(matrix, row => row[column]))];

    /// <summary>
    /// Points each line's vector where it gains most from the other side's, and returns the gains, all positive.
    /// </summary>
    private double[] Align(double[][] lines, double[][] others, double[][] vectors)
    {
        var gains = new double[lines.Length];
        for (var line = 0; line < lines.Length; line++)
        {
            checkpoint();
            var square = 1e-20;
            for (var axis = 0; axis < vectors.Length; axis++)
            {
                var pull = vectors[axis][line] = TensorPrimitives.Dot<double>(lines[line], others[axis]);
                square += pull * pull;
            }

            gains[line] = Math.Sqrt(square);
        }

        Array.ForEach(vectors, axis => TensorPrimitives.Divide(axis, gains, axis));
        return gains;
    }

    private double DualValue(double[][] rows, double[] a, double[] b)
    {
        // The squared norm of S = diag(a)^−½·A·diag(b)^−½ is the greatest eigenvalue of the Gram matrix S·Sᵀ.
        var count = rows.Length;
        var roots = Array.ConvertAll(b, Math.Sqrt);
        double[][] scaled = [.. rows.Zip(a, (row, gain) => row.Zip(roots, (entry, root) => entry / (Math.Sqrt(gain) * root)).ToArray())];
        var gram = new double[count][];
        for (var row = 0; row < count; row++)
        {
            checkpoint();
            gram[row] = [.. scaled.Take(row + 1).Select(other => TensorPrimitives.Dot<double>(scaled[row], other))];
        }

        // The trace bounds the greatest eigenvalue, which is near 1 once the vectors have converged.
        var trace = gram.Sum(row => row[^1]);
        var eigenvalue = trace;
        for (var excess = 1e-5; 1 + excess < eigenvalue; excess *= 2)
        {
            eigenvalue = IsDominatedBy(1 + excess, gram) ? 1 + excess : eigenvalue;
        }

        // Forming the Gram matrix errs by γ·trace in norm, and a Cholesky factorisation that completes
        // by γ·count·eigenvalue (Higham, 2002, 10.1).
        var gamma = 4.0 * (count + roots.Length + 16) * RoundOff.Unit;
        var value = Math.Sqrt((eigenvalue + gamma * (trace + count * eigenvalue)) * a.Sum() * b.Sum()) * (1 + gamma);
        return double.IsNaN(value) ? double.PositiveInfinity : value;
    }

    /// <summary>Whether the Cholesky factorisation of shift·I − G completes, given G's lower triangle.</summary>
    private bool IsDominatedBy(double shift, double[][] gram)
    {
        var factor = new double[gram.Length][];
        for (var row = 0; row < gram.Length; row++)
        {
            checkpoint();
            var own = factor[row] = new double[row + 1];
            for (var column = 0; column <= row; column++)
            {
                var known = TensorPrimitives.Dot<double>(own.AsSpan(0, column), factor[column].AsSpan(0, column));
                var rest = (column == row ? shift : 0) - gram[row][column] - known;
                own[column] = column == row ? Math.Sqrt(rest) : rest / factor[column][column];
            }

            if (!(own[row] > 0))
            {
                return false;
            }
        }

        return true;
    }
}
