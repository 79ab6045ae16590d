namespace Specialized;

/// <summary>The convex hull of some points.</summary>
public sealed class VPolytope : ConvexSet
{
    /// <summary>The convex hull of one or more points.</summary>
    public VPolytope(double[][] vertices)
        : base(vertices is [{ } first, ..] ? first.Length : 0) =>
            Vertices = [.. Finite(vertices, Dimension, nameof(vertices)).Select(Array.AsReadOnly)];

    /// <summary>The points, as given.</summary>
    public IReadOnlyList<IReadOnlyList<double>> Vertices { get; }

    internal override bool IsEmpty => false;

    /// <inheritdoc/>
    public override VPolytope Map(double[][] matrix, ReadOnlySpan<double> offset) => new(Images(matrix, offset, Vertices, []).Points);

    internal override Star AsStar()
    {
        // The vertices' weights add up to 1, and none is negative.
        var total = new HalfSpace([.. Vertices.Select(_ => 1.0)], 1);
        var signs = Vertices.Select((_, index) => new HalfSpace(Vectors.Axis(Vertices.Count, index, -1), 0));
        var weights = new HPolytope([total, total.Opposite(), .. signs]);
        return new Star(new double[Dimension], [.. Vertices.Select(vertex => vertex.ToArray())], weights);
    }

    internal override bool Has(Rational[] point) => AsStar().Has(point);

    internal override Rational? Maximum(Summand[] direction) =>
        Vertices.Select(vertex => Vectors.ExactDot(direction, vertex)).Aggregate((a, b) => a > b ? a : b);
}
