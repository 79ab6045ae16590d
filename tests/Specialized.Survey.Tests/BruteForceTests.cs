namespace Specialized.Survey.Tests;

public sealed class BruteForceTests
{
    [Fact]
    public void FindsAnExtremeInsideTheBox()
    {
        // |x − 1/4| + |y|
        var graph = new Graph(
        [
            Layer.Input(2),
            new Layer("halves", [new Term(0, new DenseMap(4, 2, [1, 0, -1, 0, 0, 1, 0, -1]))], [-0.25, 0.25, 0, 0], Activation.Relu),
            new Layer("sum", [new Term(1, new DenseMap(1, 4, [1, 1, 1, 1]))], [0], Activation.Identity),
        ]);
        var oracle = BruteForce.Over(graph, [-1, -1], [1, 2]);
        var range = oracle.Range([1]);
        Assert.Equal((4, 0, 3.25), (oracle.PatternCount, Math.Round(range.Least, 12), range.Greatest));
        Assert.Equal(0.25, range.LeastAt[0], 12);
        Assert.Equal(0.75, oracle.Where((input, _) => input[0] + 0.5).Range([1]).Least, 12);
    }

    [Theory]
    [InlineData("shallow")]
    [InlineData("deep")]
    [InlineData("skips")]
    [InlineData("leaky")]
    public void NoSampleLeavesTheRange(string shape)
    {
        for (var seed = 0; seed < 10; seed++)
        {
            var graph = Specimens.GraphOf(shape, seed);
            var random = new Random(seed);
            var (lower, upper) = RandomNetworks.Box(seed, graph.InputCount);
            var range = BruteForce.Over(graph, lower, upper).Range([1, 0]);
            for (var sample = 0; sample < 500; sample++)
            {
                var input = lower.Zip(upper, (least, most) => least + (most - least) * Math.Clamp(1.4 * random.NextDouble() - 0.2, 0, 1));
                Assert.InRange(BruteForce.Output(graph, input)[0], range.Least - 1e-9, range.Greatest + 1e-9);
            }
        }
    }
}
