namespace Specialized.Survey.Tests;

public sealed class SetTests
{
    private static readonly Hyperrectangle Square = Hyperrectangle.Around([0, 0], 1);
    private static readonly HPolytope Diamond = new(new([1, 1], 1), new([1, -1], 1), new([-1, 1], 1), new([-1, -1], 1));

    private static readonly ConvexSet[] Diamonds =
    [
        Diamond,
        new VPolytope([[1, 0], [0, 1], [-1, 0], [0, -1], [0.25, 0.25]]),
        new Zonotope([0, 0], [[0.5, 0.5], [0.5, -0.5]]),
        new Star([-1, 0], [[1, 1], [1, -1]], new HPolytope(new([1, 0], 1), new([0, 1], 1), new([-1, 0], 0), new([0, -1], 0))),
        Square.Map([[0.5, 0.5], [0.5, -0.5]], [0, 0]),
    ];

    [Fact]
    public void EveryFormOfOneSetHasTheSameMembersExactly() => Assert.All(Diamonds, set =>
    {
        Assert.True(set.Contains([0.25, -0.75]));
        Assert.False(set.Contains([0.25, Math.BitDecrement(-0.75)]));
        Assert.False(new PolytopeComplement(set).Contains([0.25, -0.75]));
        Assert.All(Diamonds, other => Assert.True(set.IsSubsetOf(other)));
        Assert.True(set.IsSubsetOf(Square));
        Assert.False(Square.IsSubsetOf(set));
        Assert.Equal("[-1, 1] × [-1, 1]", set.BoundingBox()!.ToString());
    });

    [Fact]
    public void MapsAndSplitsKeepTheRightPoints() => Assert.All(Diamonds, set =>
    {
        Assert.Equal("[1, 7]", set.Map([[2, 3]], [4]).BoundingBox()!.ToString());
        var (left, right) = set.Split(new HalfSpace([1, 0], 0.5));
        Assert.Equal(("[-1, 0.5] × [-1, 1]", "[0.5, 1] × [-0.5, 0.5]"), (left.BoundingBox()!.ToString(), right.BoundingBox()!.ToString()));
        Assert.Null(set.Split(new HalfSpace([1, 0], 2)).Outside.BoundingBox());
    });

    [Fact]
    public void ABoxHalvesAcrossAnAxis() => Assert.Equal("([-1, 1] × [-1, 0], [-1, 1] × [0, 1])", Square.Split(1).ToString());

    [Fact]
    public void AComplementIsOpen()
    {
        var outside = new PolytopeComplement(Diamond);
        Assert.False(new Hyperrectangle([0.5, 0.5], [1, 1]).IsSubsetOf(outside));
        Assert.True(new Hyperrectangle([0.5, Math.BitIncrement(0.5)], [1, 1]).IsSubsetOf(outside));
        Assert.True(new PolytopeComplement(Square).IsSubsetOf(outside));
        Assert.False(outside.IsSubsetOf(new PolytopeComplement(Square)));
        Assert.False(outside.IsSubsetOf(Square));
        Assert.True(new PolytopeComplement(new HalfSpace([1, 2], 3)).IsSubsetOf(new HalfSpace([-2, -4], -6)));
        Assert.False(new PolytopeComplement(new HalfSpace([1, 2], 3)).IsSubsetOf(new HalfSpace([-2, -4], -7)));
    }

    [Fact]
    public void UnboundedAndFlatSetsWork()
    {
        var ray = new Star([1, 1], [[1, 2]], new HPolytope(new HalfSpace([-1], 0)));
        Assert.Equal([double.PositiveInfinity, double.PositiveInfinity], ray.BoundingBox()!.Upper);
        Assert.True(new VPolytope([[2, 3], [5, 9]]).IsSubsetOf(ray));
        Assert.False(new VPolytope([[0, -1], [5, 9]]).IsSubsetOf(ray));
        Assert.False(new VPolytope([[2, 3], [5, 8]]).IsSubsetOf(ray));
        Assert.False(ray.IsSubsetOf(new HalfSpace([1, 0], 1e9)));
    }

    [Fact]
    public void FacetsAgreeWithLinearProgramsOnRandomHulls()
    {
        var random = new Random(1);
        var inside = 0;
        double[] Point(int range) => [.. Enumerable.Range(0, 3).Select(_ => (double)random.Next(-range, range + 1))];
        for (var trial = 0; trial < 20; trial++)
        {
            // Small whole numbers make many vertices coplanar.
            var hull = new VPolytope([.. Enumerable.Range(0, 3 + trial).Select(_ => Point(2))]);
            var facets = hull.Describe(Variable.Input);
            foreach (var point in Enumerable.Range(0, 10).Select(_ => Point(2)))
            {
                Assert.Equal(hull.Contains(point), facets.IsTrue(row => row.IsTrueAt(variable => Rational.From(point[variable.Index]))));
                inside += hull.Contains(point) ? 1 : 0;
            }
        }

        Assert.InRange(inside, 20, 180);
    }

    [Fact]
    public void BadSetsAreRefused()
    {
        Assert.Throws<ArgumentException>(() => new Hyperrectangle([1], [0]));
        Assert.Throws<ArgumentException>(() => new Hyperrectangle([double.NaN], [0]));
        Assert.Throws<ArgumentException>(() => new VPolytope([[1, 2], [3]]));
        Assert.Throws<ArgumentException>(() => new HalfSpace([double.PositiveInfinity], 0));
        Assert.Throws<ArgumentException>(() => Square.Contains([0]));
        var cube = new Zonotope(new double[14], [.. Enumerable.Range(0, 14).Select(axis => Sets.Vectors.Axis(14, axis))]);
        var refusal = Assert.Throws<NotSupportedException>(() => Property.Create(cube, Square));
        Assert.Contains("HPolytope", refusal.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void EveryFormServesAsAnInputSet() => Assert.All(Diamonds, set =>
    {
        // |x₀| + |x₁| is at most 1 on the diamond, and 2 on the box round it.
        var network = Handmade.Chain(([[1, 0], [-1, 0], [0, 1], [0, -1]], [0, 0, 0, 0]), ([[1, 1, 1, 1]], [0]));
        foreach (var algorithm in new Algorithm[] { new ExactReach(), new Neurify(), new ReluVal(), new MaxSens() })
        {
            Assert.Equal(Verdict.Holds, network.Verify(Property.Create(set, new HalfSpace([1], 1.2)), algorithm).Verdict);
            var outside = new PolytopeComplement(new Hyperrectangle([0.5], [3]));
            var found = network.Verify(Property.Create(set, outside), algorithm).Counterexample;
            Assert.True(found is null ? !algorithm.Traits.IsComplete : set.Contains([.. found.Input]) && found.Output[0] >= 0.5);
        }
    });
}
