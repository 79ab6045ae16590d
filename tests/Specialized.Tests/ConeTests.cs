using Specialized.Cli.Compilation;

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

    [Theory]
    [InlineData(0, false)]
    [InlineData(1, true)]
    [InlineData(2, true)]
    public void BoundsWithinConesAreThoseOfWholePasses(int seed, bool isCompiled)
    {
        var graph = NetworkReader.Read("residual.onnx", Residual(seed), null);
        Term Dense(Term term) => term with { Map = new DenseMap(term.Map.Rows, term.Map.Columns, Entries(term.Map.NonZeros)) };
        var whole = Handmade.Loaded(new Graph([.. graph.Layers.Select(layer => layer with { Terms = [.. layer.Terms.Select(Dense)] })]));
        var local = isCompiled ? NetworkCompiler.Compile("residual", graph) : Handmade.Loaded(graph);
        var centre = RandomNetworks.Numbers(new Random(seed), graph.InputCount);
        var box = new Box([.. centre.Select(value => value - 0.02)], [.. centre.Select(value => value + 0.02)]);

        // With less coverage, which stable neurons get their second bound depends on the order of the rows.
        NeuronBounds Bound(Topology topology) =>
            new BoundPropagator(topology, topology.RoundingFor(Arithmetic.Real)).Tightest(box, Coverage.EveryNeuron);

        var (expected, actual) = (Bound(whole.Topology), Bound(local.Topology));

        Assert.InRange(graph.Layers.Index().Count(layer => Cone.IsNarrow(local.Topology, layer.Index)), 2, int.MaxValue);
        Assert.Equal(expected.Outputs.Lower, actual.Outputs.Lower, (a, b) => Math.Abs(a - b) < 1e-7);
        Assert.Equal(expected.Outputs.Upper, actual.Outputs.Upper, (a, b) => Math.Abs(a - b) < 1e-7);
    }

    [Theory]
    [InlineData(0.5, Verdict.Holds)]
    [InlineData(-1e-4, Verdict.Violated)]
    public void OnlyWhatTheReadOutputsDependOnIsBounded(double margin, Verdict truth)
    {
        const int Read = 7;
        var graph = NetworkReader.Read("residual.onnx", Residual(seed: 0, isPooled: false), null);
        var network = Handmade.Loaded(graph);
        var centre = RandomNetworks.Numbers(new Random(1), graph.InputCount);
        var box = new Box([.. centre.Select(value => value - 0.01)], [.. centre.Select(value => value + 0.01)]);
        var outputs = new double[graph.OutputCount];
        network.Forward(centre, outputs);
        var isUnsafe = AtLeast([.. outputs.Select((_, index) => index == Read ? 1 : 0)], outputs[Read] + margin);
        BoundPropagator Bounded(int[]? focus)
        {
            var propagator = new BoundPropagator(network.Topology, network.Topology.RoundingFor(Arithmetic.Real));
            propagator.Focus(focus);
            propagator.Tightest(box);
            return propagator;
        }

        var (all, focused) = (Bounded(null).Bounds.Outputs, Bounded([Read]).Bounds.Outputs);

        Assert.Equal(all.Width(Read), focused.Width(Read), tolerance: 1e-9);
        Assert.InRange(focused.Width(graph.OutputCount - 1), 2 * all.Width(graph.OutputCount - 1), double.MaxValue);
        Assert.Equal(truth, network.Verify(Never(graph, InBox(box.Lower, box.Upper), isUnsafe)).Verdict);
    }

    [Fact]
    public void ASumOfOneTokenDependsOnThatTokenAlone()
    {
        var pixel = new ConvolutionAxis(1, 1, 1, 1, 0, 1);
        var map = new ConvolutionMap(new ConvolutionShape(6, 9, Groups: 3, pixel, pixel), new double[9 * 2]);
        var topology = Handmade.Loaded(new Graph([
            Layer.Input(1),
            new Layer("tokens", [new Term(0, new DenseMap(6, 1, new double[6]))], new double[6], Activation.Identity),
            new Layer("each", [new Term(1, map)], new double[9], Activation.Identity),
        ])).Topology;
        var bounds = new NeuronBounds(topology, topology.RoundingFor(Arithmetic.Real));

        Assert.Equal([0, 1, 4, 5], Cone.LiveSums(bounds, top: 2, chosen: [1, 2, 6])[1]);
    }

    private static byte[] Residual(int seed, bool isPooled = true)
    {
        var (random, onnx) = (new Random(seed), new OnnxBuilder());
        string Convolved(string x, int stride, int dilation) => onnx.Node(
            "Conv",
            [x, onnx.Floats([3, 3, 3, 3], RandomOnnx.Numbers(random, 81, 0.4)), onnx.Floats([3], RandomOnnx.Numbers(random, 3, 0.2))],
            ("strides", new[] { stride, 1 }), ("dilations", new[] { 1, dilation }), ("pads", new[] { 1, dilation, 1, dilation }));
        var first = onnx.Node("Relu", Convolved(onnx.Input("x", 1, 3, 20, 18), stride: 1, dilation: 1));
        var second = onnx.Node("Relu", Convolved(first, stride: 2, dilation: 1 + seed));
        var third = onnx.Node("Relu", onnx.Node("Add", second, Convolved(onnx.Node("Relu", Convolved(second, 1, 1)), 1, 2)));
        var pooled = onnx.Node("MaxPool", [third], ("kernel_shape", new[] { 2, 2 }), ("strides", new[] { 2, 2 }));
        return onnx.Build(isPooled ? onnx.Node("GlobalAveragePool", pooled) : Convolved(third, 1, 1));
    }

    private static double[] Entries(SparseMap map)
    {
        var entries = new double[map.Rows * map.Columns];
        for (var row = 0; row < map.Rows; row++)
        {
            for (var entry = map.RowStarts[row]; entry < map.RowStarts[row + 1]; entry++)
            {
                entries[row * map.Columns + map.ColumnIndices[entry]] = map.Weights[entry];
            }
        }

        return entries;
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
