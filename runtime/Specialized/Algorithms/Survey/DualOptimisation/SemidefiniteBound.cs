using System.Numerics.Tensors;

namespace Specialized.Algorithms;

/// <summary>
/// Bounds the greatest pᵀ·A·t, over p and t with entries between −1 and 1, by its semidefinite relaxation. Each entry becomes a unit vector
/// of low rank (Burer and Monteiro, 2003), and the two sides are optimised in turn. For any positive a and b, Cauchy–Schwarz gives
/// pᵀ·A·t ≤ √(Σa·Σb)·‖diag(a)^−½·A·diag(b)^−½‖₂. That is the dual; the low-rank solution only suggests a and b.
/// </summary>
internal sealed class SemidefiniteBound
{
    private const int MostSweeps = 512;
    private const double Converged = 1e-3;

    private readonly double[][] _rows;
    private readonly double[][] _columns;
    private readonly double _scale;
    private readonly int _seed;
    private readonly Action _checkpoint;

    /// <param name="matrix">A, by rows; there is at least one.</param>
    /// <param name="seed">Seeds the first vectors.</param>
    /// <param name="checkpoint">Called often, to throw if the work is to stop.</param>
    public SemidefiniteBound(double[][] matrix, int seed, Action checkpoint)
    {
        (_scale, _seed, _checkpoint) = (matrix.Max(row => row.Max(Math.Abs)), seed, checkpoint);
        double[][] scaled = [.. matrix.Select(row => Array.ConvertAll(row, entry => entry / _scale))];

        // The certificate factorises a square matrix on the rows' side, so that is the shorter.
        (_rows, _columns) = matrix.Length <= matrix[0].Length ? (scaled, Transpose(scaled)) : (Transpose(scaled), scaled);
    }

    /// <summary>An upper bound that holds over the reals. It stops improving once it is below the goal, or near the relaxation's value.</summary>
    public double Certify(double goal)
    {
        if (!(_scale is > RoundOff.Floor and < RoundOff.Ceiling))
        {
            return _scale <= RoundOff.Floor ? RoundOff.Floor * _rows.Length * _columns.Length : double.PositiveInfinity;
        }

        var random = new Random(_seed);
        var rank = Math.Min(_rows.Length, (int)Math.Sqrt(2.0 * (_rows.Length + _columns.Length)) + 1);
        double[][] Vectors(int length) => [.. Enumerable.Range(0, rank).Select(_ => Enumerable.Range(0, length).Select(_ => random.NextDouble() - 0.5).ToArray())];
        var (left, right) = (Vectors(_rows.Length), Vectors(_columns.Length));
        var best = double.PositiveInfinity;
        for (var sweep = 1; sweep <= MostSweeps; sweep++)
        {
            var (a, b) = (Align(_rows, right, left), Align(_columns, left, right));
            if (sweep >= 4 && int.IsPow2(sweep))
            {
                best = Math.Min(best, _scale * DualValue(a, b));
                if (best < goal || best < _scale * b.Sum() * (1 + Converged))
                {
                    break;
                }
            }
        }

        return best;
    }

    private static double[][] Transpose(double[][] matrix) => [.. matrix[0].Select((_, column) => Array.ConvertAll(matrix, row => row[column]))];

    /// <summary>Points each line's vector where it gains most from the other side's, and returns the gains, all positive.</summary>
    private double[] Align(double[][] lines, double[][] others, double[][] vectors)
    {
        var gains = new double[lines.Length];
        for (var line = 0; line < lines.Length; line++)
        {
            _checkpoint();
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

    private double DualValue(double[] a, double[] b)
    {
        var (roots, count) = (Array.ConvertAll(b, Math.Sqrt), _rows.Length);
        double[][] scaled = [.. _rows.Select((row, index) => row.Select((entry, column) => entry / (Math.Sqrt(a[index]) * roots[column])).ToArray())];
        var gram = new double[count][];
        for (var row = 0; row < count; row++)
        {
            _checkpoint();
            gram[row] = [.. scaled.Take(row + 1).Select(other => TensorPrimitives.Dot<double>(scaled[row], other))];
        }

        // The trace bounds the greatest eigenvalue, which is near 1 once the vectors have converged.
        var trace = gram.Sum(row => row[^1]);
        var eigenvalue = trace;
        for (var excess = 1e-5; 1 + excess < eigenvalue; excess *= 2)
        {
            eigenvalue = IsDominatedBy(1 + excess, gram) ? 1 + excess : eigenvalue;
        }

        // Forming the Gram matrix errs by γ·trace in norm, and a Cholesky factorisation that completes by γ·count·eigenvalue (Higham, 2002, 10.1).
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
            _checkpoint();
            var own = factor[row] = new double[row + 1];
            for (var column = 0; column <= row; column++)
            {
                var rest = (column == row ? shift : 0) - gram[row][column] - TensorPrimitives.Dot<double>(own.AsSpan(0, column), factor[column].AsSpan(0, column));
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
