namespace Specialized;

/// <summary>The points centre + Σ αᵢ·generatorᵢ, with each αᵢ from −1 to 1.</summary>
public sealed class Zonotope : ConvexSet
{
    /// <summary>The points centre + Σ αᵢ·generatorᵢ, with each αᵢ from −1 to 1.</summary>
    public Zonotope(ReadOnlySpan<double> centre, double[][] generators)
        : base(centre.Length)
    {
        Centre = [.. Finite(centre, Dimension, nameof(centre))];
        Generators = [.. Finite(generators, Dimension, nameof(generators)).Select(Array.AsReadOnly)];
    }

    /// <summary>The centre of symmetry.</summary>
    public IReadOnlyList<double> Centre { get; }

    /// <summary>The directions that span it.</summary>
    public IReadOnlyList<IReadOnlyList<double>> Generators { get; }

    internal override bool IsEmpty => false;

    /// <inheritdoc/>
    public override Zonotope Map(double[][] matrix, ReadOnlySpan<double> offset)
    {
        var (points, directions) = Images(matrix, offset, [Centre], Generators);
        return new Zonotope(points[0], directions);
    }

    internal override Star AsStar()
    {
        double[][] generators = Generators.Count == 0 ? [new double[Dimension]] : [.. Generators.Select(generator => generator.ToArray())];
        return new Star([.. Centre], generators, Hyperrectangle.Around(new double[generators.Length], 1).AsPolytope());
    }

    internal override bool Has(Rational[] point) => AsStar().Has(point);

    /// <summary>d·centre + Σ |d·generatorᵢ|.</summary>
    internal override Rational? Maximum(Summand[] direction) => Generators
        .Select(generator => Vectors.ExactDot(direction, generator))
        .Aggregate(Vectors.ExactDot(direction, Centre), (sum, reach) => sum + reach * reach.Sign);
}
