using static Specialized.Testing.Formulas;

namespace Specialized.Survey.Tests.Optimisation;

public sealed class ExtremesTests
{
    public static TheoryData<string> Shapes => [.. Specimens.Shapes];

    [Theory]
    [InlineData("mipverify")]
    [InlineData("sherlock")]
    [InlineData("bab")]
    public void RangesAreExactAndWitnessed(string name)
    {
        foreach (var (seed, shape) in Specimens.Shapes.Index())
        {
            var small = Small.Of(shape, seed);
            var box = new Hyperrectangle(small.Lower, small.Upper);
            AssertExact(small, small.Oracle, small.Network.Ranges(box, Small.Named(name), Small.OneThread));

            var limit = (small.Lower[0] + small.Upper[0] + small.Lower[1] + small.Upper[1]) / 2;
            var ranges = small.Network.Ranges(
                small.Unsafe(AtMost([], limit, [1, 1]), AtLeast([1, 0], 1e9)), Small.Named(name), Small.OneThread);
            AssertExact(small, small.Oracle.Where((input, _) => input[0] + input[1] - limit), ranges);
        }
    }

    [Fact]
    public void RangesCoverEveryPartOfTheInputSet()
    {
        var (first, second) = (Small.Of("deep", 1), Small.On(Specimens.GraphOf("deep", 1), 7));
        var boxes = Formula.Any([InBox(first.Lower, first.Upper), InBox(second.Lower, second.Upper)]);
        var range = first.Network.Ranges(Never(first.Graph, boxes))[0];
        Assert.Equal(Math.Min(first.Oracle.Range([1, 0]).Least, second.Oracle.Range([1, 0]).Least), range.Least.Bound, 1e-6);
        Assert.Equal(Math.Max(first.Oracle.Range([1, 0]).Greatest, second.Oracle.Range([1, 0]).Greatest), range.Greatest.Bound, 1e-6);
    }

    [Fact]
    public void ATimeOutLeavesTrueButLooseRanges()
    {
        var small = Small.Of("deep", 1);
        var range = small.Network.Ranges(small.Unsafe(), options: new VerifyOptions { Timeout = TimeSpan.Zero })[0];
        var exact = small.Oracle.Range([1, 0]);
        Assert.False(range.IsWithinTolerance);
        Assert.InRange(exact.Least, range.Least.Bound, range.Least.Value!.Value);
        Assert.InRange(exact.Greatest, range.Greatest.Value!.Value, range.Greatest.Bound);
    }

    [SharedTheory]
    [InlineData("small_nnet", -0.9, 0.9, 32.9, 76.1)]
    [InlineData("small_nnet_id", -0.9, 0.9, -69.1, -25.9)]
    [InlineData("spiky_nnet", 1, 100, 42.5, 100)]
    [InlineData("tiny_nnet", 1.5, 2.5, 1.5, 2.5)]
    [InlineData("R2_R2", -1, 1, 0, 1)]
    public void FindsThePublishedRanges(string name, double lower, double upper, double least, double greatest)
    {
        var network = Network.Load(SharedData.PathOf($"nnet/{name}.nnet"));
        var box = new Hyperrectangle([.. Enumerable.Repeat(lower, network.InputCount)], [.. Enumerable.Repeat(upper, network.InputCount)]);
        Algorithm[] algorithms = [new MipVerify(), new Sherlock(), new BaB()];
        foreach (var range in algorithms.SelectMany(algorithm => network.Ranges(box, algorithm)))
        {
            Assert.True(range.IsWithinTolerance);
            Assert.Equal(least, range.Least.Value!.Value, 1e-6);
            Assert.Equal(greatest, range.Greatest.Value!.Value, 1e-6);
        }
    }

    [Theory]
    [MemberData(nameof(Shapes))]
    public void SolverBoundsHoldAndTheExactOnesAreTight(string shape)
    {
        var small = Small.Of(shape, 2);
        var box = new Hyperrectangle(small.Lower, small.Upper);
        var crown = small.Network.Bounds(box, BoundMethod.Crown);
        var lp = small.Network.Bounds(box, BoundMethod.Lp);
        var exact = small.Network.Bounds(box, BoundMethod.Exact);
        var truth = small.Oracle.Range([1, 0]);
        Assert.InRange(lp.Lower[0], crown.Lower[0] - 1e-9, truth.Least);
        Assert.InRange(lp.Upper[0], truth.Greatest, crown.Upper[0] + 1e-9);
        Assert.InRange(exact.Lower[0], truth.Least - 1e-6, truth.Least);
        Assert.InRange(exact.Upper[0], truth.Greatest, truth.Greatest + 1e-6);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void TighteningNarrowsALayerAndCutsNothingOff(bool mixedInteger)
    {
        var small = Small.On(RandomNetworks.Chain(3, Activation.Relu, 3, 10, 12, 1), 3);
        using var problem = small.Network.Pose(small.Unsafe(), new VerifyOptions { Threads = 2 }, CancellationToken.None);
        var bounds = IntervalPass.Compute(problem.Topology, problem.Rounding, new Box(small.Lower, small.Upper));
        var before = bounds.Clone();
        OrTools.SolverTightening.TightenAll(problem, bounds, Coverage.Unstable, TimeSpan.FromHours(1), mixedInteger, []);
        var neurons = Enumerable.Range(0, 12)
            .Select(neuron => (Old: before.Sum(2, neuron), New: bounds.Sum(2, neuron), True: small.Oracle.SumRange(2, neuron)))
            .ToArray();
        Assert.All(neurons, neuron => Assert.True(neuron.New.Lower <= neuron.True.Least && neuron.New.Upper >= neuron.True.Greatest));
        Assert.True(neurons.Sum(neuron => neuron.New.Width) < 0.9 * neurons.Sum(neuron => neuron.Old.Width));
        Assert.All(
            neurons.Where(neuron => mixedInteger && neuron.New is { Lower: < 0, Upper: > 0 }),
            neuron => Assert.Equal(neuron.True.Width, neuron.New.Width, 1e-4));
    }

    [Theory]
    [InlineData(Norm.Infinity, false)]
    [InlineData(Norm.Infinity, true)]
    [InlineData(Norm.L1, false)]
    public void TheLargestSafeBallTouchesTheUnsafeSet(Norm norm, bool keepsToInputSet)
    {
        foreach (var small in new[] { Small.Of("deep", 1), Small.Of("leaky", 2) })
        {
            double[] centre = [.. small.Lower.Zip(small.Upper, (lower, upper) => (lower + upper) / 2)];
            var threshold = (small.Oracle.Range([1, 0]).Greatest + BruteForce.Output(small.Graph, centre)[0]) / 2;
            var property = small.Unsafe(AtLeast([1, 0], threshold));
            var ball = small.Network.LargestSafeBall(
                property, new BallOptions { Norm = norm, KeepsToInputSet = keepsToInputSet }, Small.OneThread);
            Assert.InRange(ball.Upper - ball.Lower, 0, 1e-6);
            Assert.True(GreatestOnBall(small, centre, ball.Lower, norm, keepsToInputSet) < threshold);
            Assert.True(GreatestOnBall(small, centre, ball.Upper, norm, keepsToInputSet) >= threshold - 1e-12);
            if (keepsToInputSet)
            {
                var nearest = small.Network.Verify(property, new MipVerify { Nearest = norm }, Small.OneThread);
                Assert.Equal(ball.Lower, nearest.SafeRadius!.Value, 1e-6);
            }
        }
    }

    [Fact]
    public void ABallWithNoUnsafeInputEndsAtItsLimit()
    {
        var small = Small.Of("deep", 1);
        var ball = small.Network.LargestSafeBall(small.Unsafe(AtLeast([1, 0], 1e6)), new BallOptions { MaxRadius = 5 });
        Assert.Equal((5, double.PositiveInfinity, null, false), (ball.Lower, ball.Upper, ball.Witness, ball.TimedOut));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void IlpFindsTheNearestCounterexampleInTheCentresRegion(bool isIterative)
    {
        // relu(x) + 2·relu(y) − 10·relu(y − 1.25): from (1, 1) it passes 4 at (1.5, 1.25) in that region, and sooner if
        // the last neuron is ignored.
        var graph = new Graph(
        [
            Layer.Input(2),
            new Layer("hidden", [new Term(0, new DenseMap(3, 2, [1, 0, 0, 1, 0, 1]))], [0, 0, -1.25], Activation.Relu),
            new Layer("sum", [new Term(1, new DenseMap(1, 3, [1, 2, -10]))], [0], Activation.Identity),
        ]);
        var ilp = new Ilp { IsIterative = isIterative };
        var input = new Small(graph, [-1, -1], [3, 3]).Verify(ilp, AtLeast([1], 4)).Counterexample!.Input;
        Assert.Equal(1.5, input[0], 0.01);
        Assert.Equal(1.25, input[1], 0.01);
        Assert.Equal(Verdict.Holds, new Small(graph, [0.5, 0.5], [1, 1]).Verify(ilp, AtLeast([1], 4)).Verdict);
        Assert.Equal(Verdict.Unknown, new Small(graph, [-3, -3], [2, 2]).Verify(ilp, AtLeast([1], 4)).Verdict);
    }

    private static double GreatestOnBall(Small small, double[] centre, double radius, Norm norm, bool keepsToInputSet)
    {
        var oracle = BruteForce.Over(
            small.Graph,
            [.. centre.Select((middle, axis) => Math.Max(middle - radius, keepsToInputSet ? small.Lower[axis] : double.MinValue))],
            [.. centre.Select((middle, axis) => Math.Min(middle + radius, keepsToInputSet ? small.Upper[axis] : double.MaxValue))]);
        (int X, int Y)[] faces = norm == Norm.L1 ? [(1, 1), (1, -1), (-1, 1), (-1, -1)] : [];
        BruteForce Within(BruteForce cut, (int X, int Y) face) =>
            cut.Where((input, _) => face.X * (input[0] - centre[0]) + face.Y * (input[1] - centre[1]) - radius);
        return faces.Aggregate(oracle, Within).Range([1, 0]).Greatest;
    }

    private static void AssertExact(Small small, BruteForce oracle, IReadOnlyList<OutputRange> ranges)
    {
        foreach (var (output, range) in ranges.Index())
        {
            var exact = oracle.Range((_, values) => values[output]);
            Assert.True(range.IsWithinTolerance, $"{range} against {exact}");
            Assert.InRange(range.Least.Bound, exact.Least - 1.1e-6, exact.Least + 1e-12);
            Assert.InRange(range.Greatest.Bound, exact.Greatest - 1e-12, exact.Greatest + 1.1e-6);
            Assert.Equal(exact.Least, BruteForce.Output(small.Graph, range.Least.Input!)[output], 1.1e-6);
            Assert.Equal(exact.Greatest, BruteForce.Output(small.Graph, range.Greatest.Input!)[output], 1.1e-6);
        }
    }
}
