namespace Specialized.Tests;

public sealed class BatchBoundTests
{
    private const int Boxes = 19;

    [Theory]
    [InlineData(Arithmetic.Real)]
    [InlineData(Arithmetic.Float32)]
    public void ABoxOfOnePointEnclosesItsExactOutputs(Arithmetic arithmetic)
    {
        foreach (var planted in PlantedProblem.OfSeeds(600, arithmetic).Concat(PlantedProblem.OfEveryKind(3, arithmetic)))
        {
            var network = planted.Network;
            double[] ends = [.. Enumerable.Repeat(planted.Witness, 3).SelectMany(point => point)];
            BoundMethod?[] methods = arithmetic == Arithmetic.Real ? [null, BoundMethod.FastLin, BoundMethod.Crown] : [null];
            foreach (var method in methods)
            {
                var (least, greatest) = Bound(network, ends, ends, arithmetic, method);
                for (var place = 0; place < least.Length; place++)
                {
                    var exact = planted.Outputs[place % network.OutputCount];
                    Assert.True(least[place] <= exact.RoundDown() && exact.RoundUp() <= greatest[place], $"{planted}, {method?.Name}");
                }
            }
        }
    }

    [Theory]
    [InlineData(Arithmetic.Real, 1e-9)]
    [InlineData(Arithmetic.Float32, 1e-3)]
    public void EachBoxGetsAboutTheBoundsThatItGetsAlone(Arithmetic arithmetic, double tolerance)
    {
        foreach (var activation in new[] { Activation.Relu, Activation.LeakyRelu(0.25), Activation.Sigmoid })
        {
            var graph = RandomNetworks.WithSkips(1, activation, 3, 9, 7, 4);
            var network = Handmade.Loaded(new Graph(graph.Layers) { EndsInSoftmax = activation == Activation.Sigmoid });
            var (lower, upper) = RandomBoxes();

            var (least, greatest) = Bound(network, lower, upper, arithmetic, method: null);

            for (var box = 0; box < Boxes; box++)
            {
                var alone = network.Bounds(new Hyperrectangle(lower.AsSpan(3 * box, 3), upper.AsSpan(3 * box, 3)), BoundMethod.Interval);
                Assert.All(alone.Lower, (bound, output) => Assert.Equal(bound, least[4 * box + output], tolerance));
                Assert.All(alone.Upper, (bound, output) => Assert.Equal(bound, greatest[4 * box + output], tolerance));
            }
        }
    }

    [Fact]
    public void CrownEnclosesTheExactRangesMoreTightlyThanIntervals()
    {
        var graph = RandomNetworks.Chain(1, Activation.Relu, 3, 9, 9, 1);
        var (lower, upper) = RandomBoxes();

        var (least, greatest) = Bound(Handmade.Loaded(graph), lower, upper, Arithmetic.Real, BoundMethod.Crown);

        for (var box = 0; box < Boxes; box++)
        {
            var exact = BruteForce.Over(graph, lower[(3 * box)..(3 * box + 3)], upper[(3 * box)..(3 * box + 3)]).Range([1]);
            Assert.True(least[box] <= exact.Least && exact.Greatest <= greatest[box]);
        }

        var intervals = Bound(Handmade.Loaded(graph), lower, upper, Arithmetic.Real, method: null);
        Assert.InRange(greatest.Sum() - least.Sum(), 0, 0.7 * (intervals.Upper.Sum() - intervals.Lower.Sum()));
    }

    [Theory]
    [InlineData(Arithmetic.Real, false)]
    [InlineData(Arithmetic.Real, true)]
    [InlineData(Arithmetic.Float32, false)]
    public void ABoxThatOverflowsSpoilsNoOther(Arithmetic arithmetic, bool byCrown)
    {
        double[] upper = [1, 1, double.PositiveInfinity, 1, 2, 2];

        var (least, greatest) = Bound(Handmade.Sum, new double[6], upper, arithmetic, byCrown ? BoundMethod.Crown : null);

        Assert.Equal((double.NegativeInfinity, double.PositiveInfinity), (least[1], greatest[1]));
        Assert.InRange(greatest[0], 5, 5.001);
        Assert.InRange(greatest[2], 10, 10.001);
    }

    [Fact]
    public void ItAllocatesNothingAndOneBoxLittle()
    {
        var network = Handmade.Loaded(RandomNetworks.Chain(1, Activation.Relu, 3, 30, 30, 4));
        var (lower, upper) = RandomBoxes();
        var (least, greatest) = (new double[4 * Boxes], new double[4 * Boxes]);
        var (floats, results) = (new float[3 * Boxes], new float[8 * Boxes]);
        var box = new Hyperrectangle(lower.AsSpan(0, 3), upper.AsSpan(0, 3));
        static long Allocated(Action call)
        {
            call();
            var before = GC.GetAllocatedBytesForCurrentThread();
            call();
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Assert.Equal(0, Allocated(() => network.BoundBatch(lower, upper, least, greatest)));
        Assert.Equal(0, Allocated(() => network.BoundBatch(lower, upper, least, greatest, BoundMethod.Crown)));
        Assert.Equal(0, Allocated(() => network.BoundBatch(floats, floats, results.AsSpan(0, 4 * Boxes), results.AsSpan(4 * Boxes))));
        Assert.InRange(Allocated(() => network.Bounds(box, BoundMethod.Crown)), 1, 1000);
    }

    [Fact]
    public void ItRefusesWhatDoesNotFit()
    {
        Assert.Throws<ArgumentException>(() => Handmade.Sum.BoundBatch(new double[4], new double[4], new double[2], new double[1]));
        Assert.Throws<ArgumentException>(() => Handmade.Sum.BoundBatch(new double[3], new double[3], new double[1], new double[1]));
        Assert.Throws<ArgumentException>(() => Bound(Handmade.Sum, [0, 1], [1, 0], Arithmetic.Real, method: null));
        Assert.Throws<ArgumentException>(() => Bound(Handmade.Sum, [0, double.NaN], [1, 1], Arithmetic.Float32, method: null));
        Assert.Throws<ArgumentException>(() => Bound(Handmade.Sum, [0, 0], [1, 1], Arithmetic.Real, BoundMethod.Zonotope));
    }

    private static Box RandomBoxes()
    {
        var (lower, upper) = RandomNetworks.Box(seed: 1, 3 * Boxes);
        return new Box(lower, upper);
    }

    private static Box Bound(Network network, double[] lower, double[] upper, Arithmetic arithmetic, BoundMethod? method)
    {
        var outputs = Box.Zero(lower.Length / network.InputCount * network.OutputCount);
        if (arithmetic == Arithmetic.Real)
        {
            network.BoundBatch(lower, upper, outputs.Lower, outputs.Upper, method);
            return outputs;
        }

        var (least, greatest) = (new float[outputs.Dimension], new float[outputs.Dimension]);
        network.BoundBatch(Array.ConvertAll(lower, end => (float)end), Array.ConvertAll(upper, end => (float)end), least, greatest);
        return new Box(Array.ConvertAll(least, end => (double)end), Array.ConvertAll(greatest, end => (double)end));
    }
}
