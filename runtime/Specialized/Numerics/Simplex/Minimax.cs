using System.Runtime.CompilerServices;

namespace Specialized.Numerics;

/// <summary>Minimises the greatest of some forms over a box. One thread's work space.</summary>
internal sealed class Minimax(int dimension, CancellationToken cancellation)
{
    private readonly DualSimplex _simplex = new(cancellation);
    private readonly Box _cube = Polyhedron.Cube(dimension + 1, []).Box;
    private readonly double[] _level = [.. new double[dimension + 1], 1];
    private readonly double[] _mix = new double[dimension + 1];
    private readonly List<double[]> _rows = [];

    /// <summary>Where the last minimum lies, up to the solver's tolerances.</summary>
    public double[] Point { get; } = new double[dimension];

    /// <summary>
    /// A form that is, on the box, at most a mix of the given ones, and whose least is about their minimax. The next call overwrites it.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Solve(ReadOnlySpan<double[]> forms, Box box)
    {
        // The least t with each form ≤ t, where the box and the range of t are both scaled to [−1, 1].
        var (least, greatest) = (double.NegativeInfinity, double.NegativeInfinity);
        for (var index = 0; index < forms.Length; index++)
        {
            var range = Scale(forms[index], box, RowAt(index));
            (least, greatest) = (Math.Max(least, range.Lower), Math.Max(greatest, range.Upper));
        }

        var rows = new double[forms.Length][];
        var span = 2 * (greatest - least) + RoundOff.Floor;
        for (var index = 0; index < rows.Length; index++)
        {
            rows[index] = _rows[index];
            rows[index][0] -= least;
            rows[index][^1] = -span;
        }

        _level[^1] = span;
        _simplex.Load(new Polyhedron(_cube, rows));
        _simplex.Steer(_level);
        for (var axis = 0; axis < dimension; axis++)
        {
            var share = 0.5 * (_simplex.Point[axis] + 1);
            var (lower, upper) = (box.Lower[axis], box.Upper[axis]);
            Point[axis] = share >= 1 ? upper : share > 0 ? Math.Min(lower + share * (upper - lower), upper) : lower;
        }

        Array.Clear(_mix);
        Forms.AddMix(_mix, forms, _simplex.Multipliers, box);
        return _mix;
    }

    /// <summary>Writes a form over the scaled box, and returns about its range.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Interval Scale(double[] form, Box box, double[] row)
    {
        var (centre, spread) = (form[0], 0.0);
        for (var axis = 0; axis < box.Dimension; axis++)
        {
            centre += form[axis + 1] * 0.5 * (box.Upper[axis] + box.Lower[axis]);
            spread += Math.Abs(row[axis + 1] = form[axis + 1] * 0.5 * (box.Upper[axis] - box.Lower[axis]));
        }

        return Interval.Point(row[0] = centre).Widened(spread);
    }

    private double[] RowAt(int index)
    {
        if (index == _rows.Count)
        {
            _rows.Add(new double[dimension + 2]);
        }

        return _rows[index];
    }
}
