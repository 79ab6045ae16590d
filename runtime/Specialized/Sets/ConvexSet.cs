namespace Specialized;

/// <summary>A closed convex polyhedron, in any of its forms.</summary>
public abstract class ConvexSet : PointSet
{
    private protected ConvexSet(int dimension)
        : base(dimension)
    {
    }

    /// <summary>
    /// The least box of doubles that holds the set, infinite where the set is unbounded; null if the set is empty.
    /// </summary>
    public Hyperrectangle? BoundingBox()
    {
        double Extent(int axis, int side) => Maximum([new Summand(side, Variable.Input(axis))])?.RoundUp() ?? double.PositiveInfinity;
        double[] Corner(int side) => [.. Enumerable.Range(0, Dimension).Select(axis => 0 + side * Extent(axis, side))];
        return IsEmpty ? null : new Hyperrectangle(Corner(-1), Corner(1));
    }

    /// <summary>The image under x ↦ matrix·x + offset, with each coefficient rounded to a double.</summary>
    /// <param name="matrix">One row for each axis of the image.</param>
    /// <param name="offset">One number for each axis of the image.</param>
    public virtual ConvexSet Map(double[][] matrix, ReadOnlySpan<double> offset) => AsStar().Map(matrix, offset);

    /// <summary>
    /// Cuts the set along the boundary of a half-space. Both parts keep the boundary, and either may be empty.
    /// </summary>
    public (ConvexSet Inside, ConvexSet Outside) Split(HalfSpace cut)
    {
        ArgumentNullException.ThrowIfNull(cut);
        return cut.Dimension == Dimension
            ? (Intersect(cut), Intersect(cut.Opposite()))
            : throw Mismatch(cut.Dimension, Dimension, nameof(cut));
    }

    internal virtual bool IsEmpty => !AsStar().Meets(Formula.True);

    /// <summary>The same set, exactly.</summary>
    internal abstract Star AsStar();

    /// <summary>The greatest value of a linear function on this set, which is not empty; null if there is none.</summary>
    internal virtual Rational? Maximum(Summand[] direction) => AsStar().Maximum(direction);

    internal override Formula Describe(Func<int, Variable> axis) => Facets.Of(AsStar(), axis);

    private protected virtual ConvexSet Intersect(HalfSpace cut) => AsStar().Intersect(cut);

    private protected override bool IsWithin(PointSet other) => other is PolytopeComplement complement
        ? !AsStar().Meets(complement.Polytope.Describe(Variable.Input))
        : IsEmpty || other.Describe(Variable.Input).IsTrue(row => Maximum(row.Summands) is { } most && (most + row.Constant).Sign <= 0);

    /// <summary>Checks an affine map, and applies it to points and, without the offset, to directions.</summary>
    private protected (double[][] Points, double[][] Directions) Images(
        double[][] matrix,
        ReadOnlySpan<double> offset,
        IEnumerable<IReadOnlyList<double>> points,
        IEnumerable<IReadOnlyList<double>> directions)
    {
        var rows = Finite(matrix, Dimension, nameof(matrix));
        var shift = Finite(offset, rows.Length, nameof(offset));
        return (
            [.. points.Select(point => rows.Select((row, axis) => Vectors.Dot(row, point) + shift[axis]).ToArray())],
            [.. directions.Select(direction => Array.ConvertAll(rows, row => Vectors.Dot(row, direction)))]);
    }
}
