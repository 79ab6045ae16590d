namespace Specialized;

/// <summary>An intersection of half-spaces. It may be unbounded or empty.</summary>
public sealed class HPolytope : ConvexSet
{
    /// <summary>The intersection of one or more half-spaces.</summary>
    public HPolytope(params ReadOnlySpan<HalfSpace> halfSpaces)
        : this(halfSpaces.IsEmpty ? 0 : halfSpaces[0].Dimension, halfSpaces)
    {
    }

    internal HPolytope(int dimension, ReadOnlySpan<HalfSpace> halfSpaces)
        : base(dimension)
    {
        HalfSpaces = [.. halfSpaces];
        if (HalfSpaces.FirstOrDefault(half => half.Dimension != dimension) is { } odd)
        {
            throw Mismatch(odd.Dimension, dimension, nameof(halfSpaces));
        }
    }

    /// <summary>The half-spaces, as given.</summary>
    public IReadOnlyList<HalfSpace> HalfSpaces { get; }

    internal HPolytope With(HalfSpace cut) => new(Dimension, [.. HalfSpaces, cut]);

    internal override Star AsStar() =>
        new(new double[Dimension], [.. Enumerable.Range(0, Dimension).Select(axis => Vectors.Axis(Dimension, axis))], this);

    internal override Formula Describe(Func<int, Variable> axis) => Formula.All(HalfSpaces.Select(half => half.Describe(axis)));

    private protected override ConvexSet Intersect(HalfSpace cut) => With(cut);
}
