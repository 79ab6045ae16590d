namespace Specialized.Tests;

public sealed class FoldingTests
{
    private const int Inputs = 40;

    [Theory]
    [InlineData(Arithmetic.Real)]
    [InlineData(Arithmetic.Float32)]
    public void TheFoldedNetworkIsSmallerAndEnclosesTheWholeOne(Arithmetic arithmetic)
    {
        var network = Handmade.Loaded(Towers());
        var box = Line(0);
        var pass = new IntervalPass(new NeuronBounds(network.Topology, network.Topology.RoundingFor(arithmetic)));
        pass.Bounds.SetInputs(box);
        Assert.True(pass.TryRun(SlackMode.Find));
        Assert.Null(ConstantNeurons.Fold(pass, mostWeights: 10, keepsInputs: true));
        var folded = Handmade.Loaded(ConstantNeurons.Fold(pass, long.MaxValue, keepsInputs: true)!.Build());
        Assert.InRange(folded.Topology.Cost, 1, network.Topology.Cost / (arithmetic == Arithmetic.Real ? 6 : 1));
        foreach (var input in Along(box, 50))
        {
            var (exact, deployed) = (new double[1], new float[1]);
            network.Forward(input, exact);
            network.Forward(Array.ConvertAll(input, value => (float)value), deployed);
            var bounds = folded.Bounds(new Hyperrectangle(input, input), BoundMethod.Crown, arithmetic);
            Assert.InRange(arithmetic == Arithmetic.Real ? exact[0] : deployed[0], bounds.Lower[0], bounds.Upper[0]);
            Assert.InRange(bounds.Upper[0] - bounds.Lower[0], 0, arithmetic == Arithmetic.Real ? 1e-4 : 1);
        }
    }

    [Theory]
    [InlineData(1e-3, Verdict.Holds)]
    [InlineData(-1e-3, Verdict.Violated)]
    public void ManyBoxesWithOneFreeInputEachAreDecided(double margin, Verdict truth)
    {
        var graph = Towers();
        var network = Handmade.Loaded(graph);
        Formula Case(int axis)
        {
            var outputs = new double[2049];
            network.ForwardBatch([.. Along(Line(axis), outputs.Length - 1).SelectMany(input => input)], outputs);
            var greatestStep = outputs.Zip(outputs[1..], (a, b) => Math.Abs(a - b)).Max();
            var sampled = outputs.Max() + greatestStep * (axis == Inputs - 1 && margin < 0 ? 0 : 1);
            return Formula.All([InBox(Line(axis).Lower, Line(axis).Upper), AtLeast([1], sampled + (axis == Inputs - 1 ? margin : 1e-3))]);
        }

        var property = Never(graph, Formula.Any(Enumerable.Range(0, Inputs).Select(Case)));
        var result = network.Verify(property, options: new VerifyOptions { Threads = 2 });
        Assert.Equal(truth, result.Verdict);
    }

    [Theory]
    [InlineData(Arithmetic.Real)]
    [InlineData(Arithmetic.Float32)]
    public void WithoutItsStableNeuronsANetworkStillReachesAPlantedWitness(Arithmetic arithmetic)
    {
        var folds = 0;
        Assert.All(PlantedProblem.OfSeeds(300, arithmetic).Concat(PlantedProblem.OfEveryKind(4, arithmetic)), planted =>
            planted.UnlessUndecided(() =>
            {
                using var problem = planted.Network.Pose(planted.Property, new VerifyOptions { Arithmetic = arithmetic }, default);
                var bounds = problem.NewPropagator().Tightest(planted.RegionIn(problem).Box, Coverage.Unstable);
                if (StableNeurons.Fold(bounds, long.MaxValue, default) is { } graph)
                {
                    double[] witness = [.. planted.Witness];
                    var outputs = problem.Enclosed(graph).NewPropagator().Tightest(new Box(witness, witness)).Outputs;
                    Assert.All(planted.Outputs, (output, index) => Assert.True(
                        Rational.From(outputs.Lower[index]) <= output && output <= Rational.From(outputs.Upper[index]), $"{planted}"));
                    folds++;
                }
            }));
        Assert.InRange(folds, 200, int.MaxValue);
    }

    [Fact]
    public void OnASmallBoxFewNeuronsStayAndLittleIsLost()
    {
        var network = Handmade.Loaded(Towers());
        var box = Line(0);
        (box.Lower[0], box.Upper[0]) = (0.25, 0.5);
        var bounds = new BoundPropagator(network.Topology, network.Topology.RoundingFor(Arithmetic.Real)).Tightest(box);
        Assert.Null(StableNeurons.Fold(bounds, mostWeights: 10, default));
        var folded = Handmade.Loaded(StableNeurons.Fold(bounds, long.MaxValue, default)!);
        Assert.InRange(folded.Topology.Cost, 1, network.Topology.Cost / 50);
        foreach (var input in Along(box, 50))
        {
            var (exact, near) = (new double[1], new double[1]);
            network.Forward(input, exact);
            folded.Forward(input, near);
            Assert.Equal(exact[0], near[0], tolerance: 1e-6);
        }
    }

    /// <summary>Ten towers that each read four of the inputs, and the products of their tops.</summary>
    private static Graph Towers()
    {
        var random = new Random(1);
        List<Layer> layers = [Layer.Input(Inputs)];
        List<Term> tops = [];
        Term Dense(int rows, int source) =>
            new(source, new DenseMap(rows, layers[source].Size, RandomNetworks.Numbers(random, rows * layers[source].Size, 0.2)));
        for (var tower = 0; tower < 10; tower++)
        {
            var own = Dense(100, 0).Map.Weights.Select((weight, entry) => entry % Inputs / 4 == tower ? 5 * weight : 0).ToArray();
            var foot = new Term(0, LinearMap.FromMatrix(100, Inputs, own));
            layers.Add(new Layer("foot", [foot], RandomNetworks.Numbers(random, 100), Activation.Relu));
            layers.Add(new Layer("top", [Dense(100, layers.Count - 1)], RandomNetworks.Numbers(random, 100, 0.2), Activation.Relu));
            tops.Insert(0, Dense(8, layers.Count - 1));
        }

        layers.Add(new Layer("products", [.. tops], new double[8], Activation.Product));
        return new Graph([.. layers, new Layer("output", [Dense(1, layers.Count - 1)], [0], Activation.Identity)]);
    }

    private static Box Line(int axis)
    {
        var point = RandomNetworks.Numbers(new Random(2), Inputs);
        var box = new Box(point, point).Copy();
        (box.Lower[axis], box.Upper[axis]) = (-1, 1);
        return box;
    }

    private static IEnumerable<double[]> Along(Box box, int steps) => Enumerable.Range(0, steps + 1)
        .Select(step => box.Lower.Zip(box.Upper, (lower, upper) => (double)(float)(lower + (upper - lower) * step / steps)).ToArray());
}
