namespace Specialized.Survey.Tests;

public sealed class DualSimplexTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void BoundsAreBelowTheExactMinimumAndCloseToIt(bool isDegenerate)
    {
        var random = new Random(3);
        var simplex = new DualSimplex(CancellationToken.None);
        var empty = 0;
        for (var trial = 0; trial < 60; trial++)
        {
            var size = 1 + trial % 5;
            double[] Form() => [.. Enumerable.Range(0, size + 1)
                .Select(_ => isDegenerate ? random.Next(-2, 3) : 2 * random.NextDouble() - 1)];
            var box = new Box([.. Form()[1..].Select(end => -Math.Abs(end))], [.. Form()[1..].Select(Math.Abs)]);
            var rows = Enumerable.Range(0, trial % 7).Select(_ => Form()).ToArray();
            var sides = new Hyperrectangle(box.Lower, box.Upper).AsStar().DomainRows;
            Rational[][] exactRows = [.. sides, .. rows.Select(Exact)];
            simplex.Load(new Polyhedron(box, rows));
            for (var objective = 0; objective < 4; objective++)
            {
                var form = Form();
                var bound = simplex.Maximum(form);
                if (ExactProgram.Maximum(exactRows, Exact(form)) is { } exact)
                {
                    Assert.True(Rational.From(bound) >= exact, $"Trial {trial}: {bound} is below {exact.ToDouble()}");
                    Assert.Equal(exact.ToDouble(), bound, 1e-9);
                }
                else
                {
                    Assert.Equal(double.NegativeInfinity, bound);
                    empty++;
                }
            }
        }

        Assert.InRange(empty, 20, 200);

        static Rational[] Exact(double[] form) => [.. form[1..].Append(form[0]).Select(Rational.From)];
    }

    [Fact]
    public void APolyhedronOfOnePointIsNotCalledEmpty()
    {
        var simplex = new DualSimplex(CancellationToken.None);
        Assert.True(simplex.LoadContracted(Polyhedron.Cube(2, [[-1, 3, 0], [1, -3, 0], [0, 7, -7], [0, -7, 7]])));
        Assert.InRange(simplex.Minimum([0, 0, 3]), 1 - 1e-9, 1);
    }
}
