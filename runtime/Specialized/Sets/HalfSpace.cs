namespace Specialized;

/// <summary>The points with normal·x ≤ offset.</summary>
public sealed class HalfSpace : ConvexSet
{
    /// <summary>The points with normal·x ≤ offset.</summary>
    public HalfSpace(ReadOnlySpan<double> normal, double offset)
        : base(normal.Length)
    {
        Normal = [.. Finite(normal, Dimension, nameof(normal))];
        Offset = Finite([offset], 1, nameof(offset))[0];
    }

    /// <summary>The coefficient of each axis.</summary>
    public IReadOnlyList<double> Normal { get; }

    /// <summary>The right-hand side.</summary>
    public double Offset { get; }

    /// <summary>The closed half-space on the other side.</summary>
    internal HalfSpace Opposite() => new([.. Normal.Select(weight => 0 - weight)], 0 - Offset);

    internal override Star AsStar() => new HPolytope(this).AsStar();

    internal override Formula Describe(Func<int, Variable> axis) =>
        Inequality.Create([.. Normal.Select((weight, index) => new Summand(Rational.From(weight), axis(index)))], -Rational.From(Offset));

    private protected override ConvexSet Intersect(HalfSpace cut) => new HPolytope(this, cut);
}
