using static Specialized.Testing.Formulas;

namespace Specialized.Tests;

public sealed class HullTests
{
    private static readonly Schedule Thorough = new(Steps: 80, FirstRate: 0.5f, LastRate: 0.01f, StopsAtZero: false);

    [Fact]
    public void TheHullIsExactAtACornerWhereTheTriangleIsNot()
    {
        // x₁/2 − relu(x₀ + x₁ − 1.5) is at least 0 on the unit square. The chord allows −1/4 at (1, 0).
        var graph = Handmade.Chain((Activation.Relu, [[1, 1], [0, 1]], [-1.5, 1]), (Activation.Identity, [[-1, 0.5]], [-0.5]));
        var bounds = Bounds(graph, new Box([0, 0], [1, 1]));

        Assert.InRange(Least(new NetworkStatus(bounds, top: 2), sign: 1), -0.251, -0.249);
        Assert.InRange(Least(new NetworkStatus(bounds, top: 2).WithHull(default), sign: 1), -0.01, 0);
    }

    [Fact]
    public void ItsBoundsEncloseTheExactRangeAndBeatTheTriangles()
    {
        double triangleGaps = 0, hullGaps = 0;
        for (var seed = 0; seed < 40; seed++)
        {
            var (graph, box) = Specimen(seed);
            var exact = BruteForce.Over(graph, box.Lower, box.Upper).Range([1]);
            var bounds = Bounds(graph, box);
            foreach (var (sign, least) in new[] { (1, exact.Least), (-1, -exact.Greatest) })
            {
                var bound = Least(new NetworkStatus(bounds, top: 3).WithHull(default), sign);
                Assert.True(bound <= least + 1e-9, $"Seed {seed}: {bound} is above {least}.");
                hullGaps += least - bound;
                triangleGaps += least - Least(new NetworkStatus(bounds, top: 3), sign);
            }
        }

        Assert.InRange(hullGaps, 0, 0.8 * triangleGaps);
    }

    [Theory]
    [InlineData(1f)]
    [InlineData(1e6f)]
    [InlineData(float.PositiveInfinity)]
    [InlineData(float.NaN)]
    public void NoSteeringMakesABoundWrong(float scale)
    {
        for (var seed = 0; seed < 20; seed++)
        {
            var (graph, box) = Specimen(seed);
            var least = BruteForce.Over(graph, box.Lower, box.Upper).Range([1]).Least;
            var status = new NetworkStatus(Bounds(graph, box), top: 3).WithHull(default);
            var dual = new DualBounder(status, default);
            var random = new Random(seed);
            var slopeCount = dual.Ascent.Lines.Sum(lines => lines.ParameterCount);
            float[] Wild() =>
            [
                .. Enumerable.Range(0, slopeCount).Select(_ => random.NextSingle()),
                .. Enumerable.Range(0, status.Hull?.ParameterCount ?? 0).Select(_ => (3 * random.NextSingle() - 1.5f) * scale),
            ];
            DualProblem[] batch = [.. Enumerable.Range(0, 16).Select(_ => new DualProblem(new SumObjective(3, 0, 1)) { Slopes = Wild() })];

            var proven = dual.Solve(batch, Thorough with { Steps = seed % 3 }).ToArray();

            Assert.All(proven, bound => Assert.True(bound <= least + 1e-9, $"Seed {seed}: {bound} is above {least}."));
        }
    }

    [Fact]
    public void SplittingWithHullsFindsTheExactLimit()
    {
        for (var seed = 0; seed < 20; seed++)
        {
            var (graph, box) = Specimen(seed);
            var exact = BruteForce.Over(graph, box.Lower, box.Upper).Range([1]);
            Verdict? Search(double threshold)
            {
                var property = Never(graph, InBox(box.Lower, box.Upper), AtMost([1], threshold));
                using var problem = Handmade.Loaded(graph).Pose(property, new VerifyOptions { Threads = 1 }, default);
                var region = problem.Regions().Single();
                using var search = new NeuronSearch(new SearchContext(problem, region, region.Unsafe), Bounds(graph, box));
                return search.Advance(1e13, threads: 1)?.Verdict;
            }

            Assert.Equal(Verdict.Holds, Search(exact.Least - 1e-4 * exact.Width - 1e-6));
            Assert.Equal(Verdict.Violated, Search(exact.Least + 1e-4 * exact.Width + 1e-6));
        }
    }

    [Fact]
    public void TightenedConvolutionsKeepEveryCornerThatTheAscentFinds()
    {
        var graph = RandomNetworks.Convolutions(seed: 1, side: 5, channels: 6, depth: 3);
        var centre = RandomNetworks.Numbers(new Random(1), graph.InputCount);
        var bounds = Bounds(graph, new Box([.. centre.Select(value => value - 0.05)], [.. centre.Select(value => value + 0.05)]));
        var trace = new Trace(bounds.Topology);
        var nearest = double.PositiveInfinity;
        for (var layer = 2; layer <= 3; layer++)
        {
            var status = new NetworkStatus(bounds, layer, bounds.Topology.AllSums(layer).ToArray()).WithHull(default);
            var dual = new DualBounder(status, default);
            foreach (var sums in Enumerable.Range(0, graph.Layers[layer].Size).Chunk(DualAscent.Count))
            {
                var batch = Array.ConvertAll(sums, sum => new DualProblem(new SumObjective(layer, sum, -1)));
                var proven = dual.Solve(batch, Thorough).ToArray();
                foreach (var (lane, sum) in sums.Index())
                {
                    trace.Evaluate(dual.Ascent.Corner(lane));
                    nearest = Math.Min(nearest, -trace.Sums(layer)[sum] - proven[lane]);
                }
            }
        }

        Assert.InRange(nearest, 0, 1e-4);
    }

    private static (Graph, Box) Specimen(int seed)
    {
        int[] sizes = [5, 7, 6, 1];
        var graph = seed % 2 == 0
            ? RandomNetworks.Chain(seed, Activation.Relu, sizes)
            : RandomNetworks.WithSkips(seed, Activation.Relu, sizes);
        var (lower, upper) = RandomNetworks.Box(seed, sizes[0], flatAxis: seed % 7);
        return (graph, new Box(lower, upper));
    }

    private static NeuronBounds Bounds(Graph graph, Box box)
    {
        var topology = Handmade.Loaded(graph).Topology;
        return new BoundPropagator(topology, topology.RoundingFor(Arithmetic.Real)).Tightest(box);
    }

    private static double Least(NetworkStatus status, int sign) =>
        new DualBounder(status, default).Solve([new DualProblem(new SumObjective(status.Top, 0, sign))], Thorough)[0];
}
