namespace Specialized.Numerics;

/// <summary>
/// The points of a box at which every row, one of the <see cref="Forms"/>, is at most zero. Rows are shared and never
/// changed.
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
    public Interval BoxRange(ReadOnlySpan<double> form) => Forms.Range(form, Box);
}
