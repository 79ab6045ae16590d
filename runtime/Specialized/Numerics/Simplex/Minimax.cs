using System.Runtime.CompilerServices;

namespace Specialized.Numerics;

/// <summary>
/// Minimises the greatest of some linear functions over a box, by the dual simplex method. It only steers:
/// a proof comes from bounding the mix of the functions that <see cref="Weights"/> gives, which is valid for any weights.
/// </summary>
internal sealed class Minimax(int dimension)
{
    private const double Tolerance = 1e-11;

    // A variable below `dimension` is an axis, scaled to [−1, 1]; the others are each row's distance below the maximum.
    private readonly int[] _nonbasic = new int[dimension + 1];
    private readonly double[] _nonbasicValues = new double[dimension + 1];
    private int[] _basic = [];
    private double[] _values = [];
    private double[] _tableau = [];
    private int _rows;
    private int _objective;

    public double[] Weights { get; private set; } = [];

    public double[] Point { get; } = new double[dimension];

    private int Width => dimension + 1;

    /// <summary>Each row is a function's coefficients followed by its constant.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(ReadOnlySpan<double[]> rows, ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, CancellationToken cancellation = default)
    {
        Start(rows, lower, upper);
        for (var pivots = 0; pivots < 8 * (_rows + dimension) && MostViolated() is var (row, excess) && row >= 0 && Repair(row, excess); pivots++)
        {
            cancellation.ThrowIfCancellationRequested();
        }

        Array.Clear(Weights, 0, _rows);
        for (var column = 0; column < Width; column++)
        {
            if (_nonbasic[column] < dimension)
            {
                Point[_nonbasic[column]] = _nonbasicValues[column];
            }
            else if (_tableau[_objective * Width + column] is > 0 and < double.MaxValue and var weight)
            {
                Weights[_nonbasic[column] - dimension] = weight;
            }
        }

        for (var row = 0; row < _rows; row++)
        {
            if (row != _objective && _basic[row] < dimension)
            {
                Point[_basic[row]] = _values[row];
            }
        }

        for (var axis = 0; axis < dimension; axis++)
        {
            var share = 0.5 * (Point[axis] + 1);
            Point[axis] = share >= 1 ? upper[axis] : share > 0 ? Math.Min(lower[axis] + share * (upper[axis] - lower[axis]), upper[axis]) : lower[axis];
        }
    }

    /// <summary>Starts at the corner that minimises the row whose own minimum is greatest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Start(ReadOnlySpan<double[]> rows, ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
    {
        (_rows, _objective) = (rows.Length, 0);
        if (_basic.Length < _rows)
        {
            (_basic, _values, Weights, _tableau) = (new int[_rows], new double[_rows], new double[_rows], new double[_rows * Width]);
        }

        var best = double.NegativeInfinity;
        for (var row = 0; row < _rows; row++)
        {
            var (centre, spread) = (rows[row][dimension], 0.0);
            for (var axis = 0; axis < dimension; axis++)
            {
                centre += rows[row][axis] * 0.5 * (upper[axis] + lower[axis]);
                spread += Math.Abs(_tableau[row * Width + axis] = rows[row][axis] * 0.5 * (upper[axis] - lower[axis]));
            }

            (_values[row], _basic[row], _tableau[row * Width + dimension]) = (centre, dimension + row, 1);
            (best, _objective) = centre - spread > best ? (centre - spread, row) : (best, _objective);
        }

        var objective = _tableau.AsSpan(_objective * Width, Width);
        for (var axis = 0; axis < dimension; axis++)
        {
            (_nonbasic[axis], _nonbasicValues[axis]) = (axis, objective[axis] > 0 ? -1 : 1);
        }

        (_nonbasic[dimension], _nonbasicValues[dimension]) = (dimension + _objective, 0);
        for (var row = 0; row < _rows; row++)
        {
            if (row != _objective)
            {
                _values[row] = _values[_objective] - _values[row];
                for (var axis = 0; axis < dimension; axis++)
                {
                    _values[row] += (_tableau[row * Width + axis] = objective[axis] - _tableau[row * Width + axis]) * _nonbasicValues[axis];
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (int Row, double Excess) MostViolated()
    {
        var (worst, excess) = (-1, 0.0);
        for (var row = 0; row < _rows; row++)
        {
            var value = _values[row];
            var own = _basic[row] >= dimension ? (value < 0 ? value : 0) : value > 1 + Tolerance ? value - 1 : value < -1 - Tolerance ? value + 1 : 0;
            (worst, excess) = row != _objective && Math.Abs(own) > Math.Abs(excess) ? (row, own) : (worst, excess);
        }

        return (worst, excess);
    }

    /// <summary>Moves the cheapest variables to their other bound until one can absorb what is left, and pivots on that one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Repair(int row, double excess)
    {
        var entries = _tableau.AsSpan(row * Width, Width);
        var costs = _tableau.AsSpan(_objective * Width, Width);
        var negligible = 0.0;
        foreach (var entry in entries)
        {
            negligible = double.MaxNative(negligible, Tolerance * Math.Abs(entry));
        }

        while (true)
        {
            var (entering, least) = (-1, double.MaxValue);
            for (var column = 0; column < entries.Length; column++)
            {
                var direction = _nonbasicValues[column] > 0 ? -1 : 1;
                var help = excess > 0 ? -direction * entries[column] : direction * entries[column];
                if (help > negligible && direction * costs[column] < least * help)
                {
                    (entering, least) = (column, direction * costs[column] / help);
                }
            }

            if (entering < 0)
            {
                return false;
            }

            var needed = -excess / entries[entering];
            var flips = _nonbasic[entering] < dimension && Math.Abs(needed) > 2;
            var step = flips ? Math.CopySign(2, needed) : needed;
            _nonbasicValues[entering] += step;
            for (var other = 0; other < _rows; other++)
            {
                _values[other] += _tableau[other * Width + entering] * step;
            }

            if (!flips)
            {
                Pivot(row, entering, _basic[row] < dimension ? Math.CopySign(1, excess) : 0);
                return true;
            }

            excess += entries[entering] * step;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Pivot(int row, int column, double leavingValue)
    {
        var entries = _tableau.AsSpan(row * Width, Width);
        var inverse = 1 / entries[column];
        foreach (ref var entry in entries)
        {
            entry *= -inverse;
        }

        entries[column] = inverse;
        for (var other = 0; other < _rows; other++)
        {
            var target = _tableau.AsSpan(other * Width, entries.Length);
            if (other != row && target[column] is not 0 and var factor)
            {
                target[column] = 0;
                for (var index = 0; index < entries.Length; index++)
                {
                    target[index] += factor * entries[index];
                }
            }
        }

        (_basic[row], _nonbasic[column]) = (_nonbasic[column], _basic[row]);
        (_values[row], _nonbasicValues[column]) = (_nonbasicValues[column], leavingValue);
    }
}
