namespace Specialized.Tests;

public sealed class ConeTests
{
    [Fact]
    public void ANeuronThatOnlyADeadOneReadsIsLeftOut()
    {
        var graph = new Graph([
            Layer.Input(1),
            new Layer("first", [new Term(0, new DenseMap(3, 1, [1, 1, 1]))], [0, 0, -5], Activation.Relu),
            new Layer("second", [new Term(1, Sparse(3, [[(0, 1)], [(1, 1), (2, 1)]]))], [-5, 0], Activation.Relu),
            new Layer("last", [new Term(2, new DenseMap(1, 2, [1, 1]))], [0], Activation.Identity),
        ]);
        var network = Handmade.Loaded(graph);
        var bounds = IntervalPass.Compute(network.Topology, network.Topology.RoundingFor(Arithmetic.Real), new Box([-1], [1]));

        Assert.Equal([[0], [1], [1], [0]], Cone.LiveSums(bounds, top: 3));
        Assert.Equal([[0], [0], []], Cone.LiveSums(bounds, top: 2, chosen: [0]));
    }

    [Theory]
    [InlineData(0, false)]
    [InlineData(2, true)]
    public void TighteningWideSparseLayersInGroupsCutsNothingOff(int splits, bool everyNeuron)
    {
        const int Width = 1100;
        var random = new Random(splits);
        Layer Pairs(int source) => new(
            $"pairs{source}",
            [new Term(source, Sparse(Width, [.. Enumerable.Range(0, Width).Select(_ => Pair())]))],
            RandomNetworks.Numbers(random, Width, 0.6),
            Activation.Relu);
        (int, double)[] Pair() =>
        [
            (random.Next(Width / 2), 2 * random.NextDouble() - 1),
            (random.Next(Width / 2, Width), 2 * random.NextDouble() - 1),
        ];
        var ends = RandomNetworks.Chain(1, Activation.Relu, 1, Width, 1).Layers;
        var graph = new Graph([ends[0], ends[1], Pairs(1), Pairs(2), ends[2] with { Terms = [ends[2].Terms[0] with { Source = 3 }] }]);
        using var problem = Handmade.Loaded(graph)
            .Pose(Formulas.Never(graph, Formulas.InBox([-1], [1])), new VerifyOptions { Threads = 2 }, default);
        var tightener = new Tightener(problem, IntervalPass.Compute(problem.Topology, problem.Rounding, new Box([-1], [1])));
        var before = tightener.Looseness();

        tightener.Tighten(splits, everyNeuron ? Coverage.EveryNeuron : Coverage.Unstable);

        Assert.InRange(tightener.Looseness(), 0, 0.9 * before);
        var trace = new Trace(problem.Topology);
        for (var step = -100; step <= 100; step++)
        {
            trace.Evaluate([step / 100.0]);
            Assert.DoesNotContain(
                from layer in Enumerable.Range(1, 4) from neuron in Enumerable.Range(0, graph.Layers[layer].Size) select (layer, neuron),
                each => tightener.Bounds.Sum(each.layer, each.neuron) is var (lower, upper)
                    && trace.Sums(each.layer)[each.neuron] is var sum
                    && (sum < lower || sum > upper));
        }
    }

    private static SparseMap Sparse(int columns, (int Column, double Weight)[][] rows)
    {
        var builder = new SparseMap.Builder(columns);
        foreach (var row in rows)
        {
            Array.ForEach(row, entry => builder.Add(entry.Column, entry.Weight));
            builder.EndRow();
        }

        return builder.Build();
    }
}
