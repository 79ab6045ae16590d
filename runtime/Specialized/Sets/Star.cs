namespace Specialized;

/// <summary>The points centre + Σ αᵢ·generatorᵢ, with α in a polytope.</summary>
public sealed class Star : ConvexSet
{
    /// <summary>The points centre + Σ αᵢ·generatorᵢ, with α in a domain that has one axis for each generator.</summary>
    public Star(ReadOnlySpan<double> centre, double[][] generators, HPolytope domain)
        : base(centre.Length)
    {
        ArgumentNullException.ThrowIfNull(domain);
        Centre = [.. Finite(centre, Dimension, nameof(centre))];
        Generators = [.. Finite(generators, Dimension, nameof(generators)).Select(Array.AsReadOnly)];
        Domain = domain.Dimension == Generators.Count ? domain : throw Mismatch(domain.Dimension, Generators.Count, nameof(domain));
    }

    /// <summary>The point at which α is zero.</summary>
    public IReadOnlyList<double> Centre { get; }

    /// <summary>The directions that span it.</summary>
    public IReadOnlyList<IReadOnlyList<double>> Generators { get; }

    /// <summary>The values that α may take.</summary>
    public HPolytope Domain { get; }

    /// <summary>The domain's rows (a, k), each meaning a·α + k ≤ 0.</summary>
    internal Rational[][] DomainRows =>
        field ??= [.. Domain.HalfSpaces.Select(half => half.Normal.Append(-half.Offset).Select(Rational.From).ToArray())];

    /// <inheritdoc/>
    public override Star Map(double[][] matrix, ReadOnlySpan<double> offset)
    {
        var (points, directions) = Images(matrix, offset, [Centre], Generators);
        return new Star(points[0], directions, Domain);
    }

    /// <summary>Whether some point meets a conjunction of non-strict inequalities.</summary>
    internal bool Meets(Formula conjunction) => conjunction != Formula.False
        && ExactProgram.IsFeasible(
            [.. DomainRows, .. conjunction.Inequalities().Select(row => OverDomain(row.Summands, row.Constant))],
            Generators.Count);

    internal override Star AsStar() => this;

    internal override bool Has(Rational[] point) => Meets(Formula.All(point.SelectMany(
        (value, axis) => new[] { 1, -1 }.Select(side => Inequality.Create([new Summand(side, Variable.Input(axis))], value * -side)))));

    internal override Rational? Maximum(Summand[] direction) => ExactProgram.Maximum(DomainRows, OverDomain(direction, 0));

    private protected override ConvexSet Intersect(HalfSpace cut)
    {
        // normal·(centre + G·α) ≤ offset is (normal·G)·α ≤ offset − normal·centre.
        double[] normal = [.. Generators.Select(generator => Vectors.Dot(cut.Normal, generator))];
        var domain = Domain.With(new HalfSpace(normal, cut.Offset - Vectors.Dot(cut.Normal, Centre)));
        return new Star([.. Centre], [.. Generators.Select(generator => generator.ToArray())], domain);
    }

    private Rational[] OverDomain(Summand[] direction, Rational constant) =>
        [.. Generators.Select(generator => Vectors.ExactDot(direction, generator)), constant + Vectors.ExactDot(direction, Centre)];
}
