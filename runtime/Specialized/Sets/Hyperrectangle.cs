namespace Specialized;

/// <summary>The box lower ≤ x ≤ upper. An infinite bound leaves that side open-ended.</summary>
public sealed class Hyperrectangle : ConvexSet
{
    /// <summary>The box between two corners.</summary>
    public Hyperrectangle(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
        : base(lower.Length)
    {
        Ends = new Box([.. lower], upper.Length == Dimension ? [.. upper] : throw Mismatch(upper.Length, Dimension, nameof(upper)));
        Lower = Ends.Lower.AsReadOnly();
        Upper = Ends.Upper.AsReadOnly();
        for (var axis = 0; axis < Dimension; axis++)
        {
            if (!(lower[axis] <= upper[axis] && lower[axis] < double.PositiveInfinity && upper[axis] > double.NegativeInfinity))
            {
                throw new ArgumentException($"No number lies between the bounds of axis {axis}.", nameof(upper));
            }
        }
    }

    /// <summary>The least value on each axis.</summary>
    public IReadOnlyList<double> Lower { get; }

    /// <summary>The greatest value on each axis.</summary>
    public IReadOnlyList<double> Upper { get; }

    /// <summary>The same numbers, which must not be changed.</summary>
    internal Box Ends { get; }

    internal override bool IsEmpty => false;

    /// <summary>The ℓ∞ ball round a point, rounded outward.</summary>
    public static Hyperrectangle Around(ReadOnlySpan<double> centre, double radius)
    {
        var exact = Array.ConvertAll(Finite(centre, centre.Length, nameof(centre)), Rational.From);
        var reach = radius is >= 0 and < double.PositiveInfinity
            ? Rational.From(radius)
            : throw new ArgumentOutOfRangeException(nameof(radius), radius, "A radius is finite and not negative.");
        return new Hyperrectangle(
            [.. exact.Select(middle => (middle - reach).RoundDown())],
            [.. exact.Select(middle => (middle + reach).RoundUp())]);
    }

    /// <summary>Halves the box across one bounded axis.</summary>
    public (Hyperrectangle Low, Hyperrectangle High) Split(int axis)
    {
        if ((uint)axis >= Dimension || !IsBounded(axis))
        {
            throw new ArgumentOutOfRangeException(nameof(axis), axis, "The box has no such bounded axis.");
        }

        var (lower, upper) = (Lower.ToArray(), Upper.ToArray());
        lower[axis] = upper[axis] = Math.Clamp(Middle(axis), Lower[axis], Upper[axis]);
        return (new Hyperrectangle([.. Lower], upper), new Hyperrectangle(lower, [.. Upper]));
    }

    /// <inheritdoc/>
    public override ConvexSet Map(double[][] matrix, ReadOnlySpan<double> offset)
    {
        var axes = Enumerable.Range(0, Dimension);
        double[] Generator(int axis) => Vectors.Axis(Dimension, axis, Upper[axis] / 2 - Lower[axis] / 2);
        return axes.All(IsBounded)
            ? new Zonotope([.. axes.Select(Middle)], [.. axes.Select(Generator)]).Map(matrix, offset)
            : base.Map(matrix, offset);
    }

    /// <summary>Each axis's interval, rounded outward.</summary>
    public override string ToString() => string.Join(" × ", Lower.Zip(Upper, BoundText.Interval));

    internal bool IsWithin(double limit) => Ends.Lower.Min() > -limit && Ends.Upper.Max() < limit;

    internal HPolytope AsPolytope() =>
        new(Dimension, [.. Sides().Select(side => new HalfSpace(Vectors.Axis(Dimension, side.Axis, side.Sign), side.Offset))]);

    internal override Star AsStar() => AsPolytope().AsStar();

    internal override Formula Describe(Func<int, Variable> axis) =>
        Formula.All(Sides().Select(side => Inequality.Create([new Summand(side.Sign, axis(side.Axis))], -Rational.From(side.Offset))));

    internal override Rational? Maximum(Summand[] direction) => direction.Aggregate<Summand, Rational?>(0, (sum, term) =>
        (term.Coefficient.Sign > 0 ? Upper : Lower)[term.Variable.Index] is var end && double.IsFinite(end)
            ? sum + term.Coefficient * Rational.From(end)
            : null);

    private protected override ConvexSet Intersect(HalfSpace cut) => AsPolytope().With(cut);

    private bool IsBounded(int axis) => double.IsFinite(Lower[axis]) && double.IsFinite(Upper[axis]);

    private double Middle(int axis) => Lower[axis] / 2 + Upper[axis] / 2;

    private IEnumerable<(int Axis, int Sign, double Offset)> Sides() => Enumerable.Range(0, Dimension)
        .SelectMany(axis => new[] { (Axis: axis, Sign: -1, Offset: -Lower[axis]), (Axis: axis, Sign: 1, Offset: Upper[axis]) })
        .Where(side => double.IsFinite(side.Offset));
}
