using System.Runtime.CompilerServices;

namespace Specialized.Numerics;

/// <summary>
/// The points of a box at which every row is at most zero. A row, like any <i>form</i>, is a constant followed by one coefficient
/// for each variable; missing coefficients are zero. Rows are shared and never changed.
/// </summary>
internal sealed record Polyhedron(Box Box, double[][] Rows)
{
    public int Dimension => Box.Dimension;

    public static Polyhedron Cube(int dimension, double[][] rows) =>
        new(new Box([.. Enumerable.Repeat(-1.0, dimension)], [.. Enumerable.Repeat(1.0, dimension)]), rows);

    public static double[] Negated(ReadOnlySpan<double> form)
    {
        var negated = new double[form.Length];
        System.Numerics.Tensors.TensorPrimitives.Negate(form, negated);
        return negated;
    }

    /// <summary>Proven bounds on a form over the box alone.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Interval BoxRange(ReadOnlySpan<double> form)
    {
        var (lower, upper) = (Box.Lower, Box.Upper);
        var (least, greatest, magnitude) = (form[0], form[0], Math.Abs(form[0]));
        for (var variable = 0; variable < form.Length - 1; variable++)
        {
            var (left, right) = (form[variable + 1] * lower[variable], form[variable + 1] * upper[variable]);
            least += double.MinNative(left, right);
            greatest += double.MaxNative(left, right);
            magnitude += Math.Abs(left) + Math.Abs(right);
        }

        var error = 2 * (form.Length + 2) * RoundOff.Unit * magnitude + RoundOff.Floor;
        return error < double.MaxValue ? new Interval(least - error, greatest + error) : new Interval(double.NegativeInfinity, double.PositiveInfinity);
    }
}
