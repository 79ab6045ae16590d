using static Specialized.Testing.Formulas;

namespace Specialized.Survey.Tests;

/// <summary>What the reachability methods give beside a verdict: bounds, sets, radii and Lipschitz bounds.</summary>
public sealed class ReachableSetTests
{
    public static TheoryData<string> Shapes => [.. Specimens.Shapes, "sigmoid", "tanh", "wide"];

    public static TheoryData<string> PiecewiseLinearShapes => [.. Specimens.Shapes];

    [Theory]
    [MemberData(nameof(Shapes))]
    public void EveryNeuronsBoundsHoldItsSampledSums(string shape)
    {
        var (network, lower, upper) = Specimen(shape);
        var trace = new Trace(network.Topology);
        foreach (var bounds in new[] { BoundMethod.Symbolic, BoundMethod.Relaxed, BoundMethod.Zonotope }.Select(method =>
            Neurons(network, lower, upper, method)))
        {
            foreach (var input in Handmade.Samples(lower, upper, 200))
            {
                trace.Evaluate(input);
                var sums = Enumerable.Range(0, network.Graph.Layers.Length).SelectMany(layer => trace.Sums(layer).ToArray());
                Assert.All(sums, (sum, neuron) => Assert.InRange(sum, bounds.Lower[neuron], bounds.Upper[neuron]));
            }
        }
    }

    [Theory]
    [MemberData(nameof(Shapes))]
    public void Ai2sBoxIsIntervalArithmeticAndItsZonotopeHasConvDualsBounds(string shape)
    {
        var (network, lower, upper) = Specimen(shape);
        var box = new Hyperrectangle(lower, upper);
        AssertClose(
            network.Bounds(box, BoundMethod.Interval),
            Assert.Single(Reach(network, lower, upper, new Ai2 { Domain = Ai2Domain.Box })));
        AssertClose(network.Bounds(box, BoundMethod.Interval),
            Assert.Single(Reach(network, lower, upper, new MaxSens { MaxCells = 1, KeepsReachableSet = true })));
        AssertClose(network.Bounds(box, BoundMethod.FastLin), Assert.Single(Reach(network, lower, upper, new Ai2())));

        // ConvDual's own verdict turns at the zonotope's bound.
        var most = network.Bounds(box, BoundMethod.Zonotope).Upper[0];
        Verdict Below(double limit) => network.Verify(Property.Create(box, new HalfSpace([1, 0], limit)), new ConvDual()).Verdict;
        Assert.Equal(Verdict.Holds, Below(most + 1e-7));
        Assert.NotEqual(Verdict.Holds, Below(most - 1e-7));
    }

    [Fact]
    public void SymbolicAndRelaxedBoundsFollowTheSurveysEquations()
    {
        // y = relu(x) − relu(x + 2) on [−1, 1]. By (8.7), y ≤ 1 − (x + 2) ≤ 0. By (8.11), y ≤ (x + 1)/2 − (x + 2) ≤ −1.
        var network = Handmade.Chain(([[1], [1]], [0, 2]), ([[1, -1]], [0]));
        var box = new Hyperrectangle([-1], [1]);
        AssertClose(new Hyperrectangle([-3], [0]), network.Bounds(box, BoundMethod.Symbolic));
        AssertClose(new Hyperrectangle([-2.5], [-1]), network.Bounds(box, BoundMethod.Relaxed));
    }

    [Theory]
    [MemberData(nameof(PiecewiseLinearShapes))]
    public void ExactReachGivesOneStarForEachPatternAndTheExactRange(string shape)
    {
        var (network, lower, upper) = Specimen(shape);
        var stars = Reach(network, lower, upper, new ExactReach { KeepsReachableSet = true });
        var oracle = BruteForce.Over(network.Graph, lower, upper);
        var boxes = stars.Select(star => star.Map([[1, 0]], [0]).BoundingBox()!).ToArray();
        Assert.Equal(oracle.PatternCount, stars.Count);
        Assert.Equal(oracle.Range([1, 0]).Least, boxes.Min(box => box.Lower[0]), 1e-8);
        Assert.Equal(oracle.Range([1, 0]).Greatest, boxes.Max(box => box.Upper[0]), 1e-8);
    }

    [Theory]
    [InlineData("deep")]
    [InlineData("tanh")]
    public void EveryReachableSetHoldsTheSampledOutputs(string shape)
    {
        var (network, lower, upper) = Specimen(shape);
        Algorithm[] algorithms =
        [
            new Ai2(), new Ai2 { Domain = Ai2Domain.Polytope },
            new MaxSens { MaxCells = 64, KeepsReachableSet = true },
            new MaxSens { MaxCells = 64, KeepsReachableSet = true, AlignsCentres = true },
        ];
        foreach (var pieces in algorithms.Select(algorithm => Reach(network, lower, upper, algorithm)))
        {
            Assert.All(Handmade.Samples(lower, upper, 3), input =>
                Assert.Contains(pieces, piece => piece.Contains(new Trace(network.Topology).Evaluate(input))));
        }
    }

    [Fact]
    public void ThePolytopeProvesWhatTheZonotopeCannot()
    {
        var network = Handmade.Chain(([[1]], [0]), ([[1]], [0]));
        var property = Property.Create(new Hyperrectangle([-1], [1]), new HalfSpace([-1], 0.1));
        Assert.Contains("0.4", network.Verify(property, new Ai2()).Reason, StringComparison.Ordinal);
        Assert.Equal(Verdict.Holds, network.Verify(property, new Ai2 { Domain = Ai2Domain.Polytope }).Verdict);
    }

    [Fact]
    public void ACentreAlignedBoxIsCentredOnTheCentresImage()
    {
        var network = Handmade.Chain(([[1]], [0]), ([[2]], [1]));
        var algorithm = new MaxSens { MaxCells = 1, KeepsReachableSet = true };
        AssertClose(new Hyperrectangle([1], [3]), Assert.Single(Reach(network, [-1], [1], algorithm)));
        AssertClose(new Hyperrectangle([-1], [3]), Assert.Single(Reach(network, [-1], [1], algorithm with { AlignsCentres = true })));
    }

    [Theory]
    [InlineData(Norm.Infinity, 7)]
    [InlineData(Norm.L1, 4)]
    [InlineData(Norm.L2, 5)]
    public void OnALinearNetworkTheRadiusAndLipschitzBoundAreExact(Norm norm, double dualLength)
    {
        var network = Handmade.Chain(([[3, -4]], [100]), ([[1]], [-100]));
        var property = Property.Create(new Hyperrectangle([-0.1, -0.01], [0.1, 0.01]), new HalfSpace([1], 1));
        var (lin, lip) = (network.Verify(property, new FastLin { Norm = norm }), network.Verify(property, new FastLip { Norm = norm }));
        Assert.All([lin, lip], result => Assert.InRange(result.SafeRadius!.Value, 0.998 / dualLength, 1 / dualLength));
        Assert.InRange(lip.LipschitzBound!.Value, dualLength, dualLength + 1e-9);
    }

    [Theory]
    [MemberData(nameof(Shapes))]
    public void NoSampleWithinASafeRadiusIsUnsafeOrSteeperThanTheBound(string shape)
    {
        var (network, lower, upper) = Specimen(shape);
        var trace = new Trace(network.Topology);
        var centre = new Box(lower, upper).Centre();
        var limit = trace.Evaluate(centre)[0] + 0.05;
        foreach (var norm in Enum.GetValues<Norm>())
        {
            var property = Property.Create(new Hyperrectangle(lower, upper), new HalfSpace([1, 0], limit));
            var result = network.Verify(property, new FastLip { Norm = norm });
            Assert.True(result.SafeRadius >= 0.998 * network.Verify(property, new FastLin { Norm = norm }).SafeRadius);
            foreach (var input in Handmade.Samples(lower, upper, 300))
            {
                var step = input.Zip(centre, (a, b) => a - b).ToArray();
                var length = norm == Norm.Infinity ? step.Max(Math.Abs)
                    : norm == Norm.L1 ? step.Sum(Math.Abs)
                    : Math.Sqrt(step.Sum(a => a * a));
                Assert.True(Math.Abs(trace.Evaluate(input)[0] - (limit - 0.05)) <= result.LipschitzBound * length);
                Assert.True(trace.Evaluate([.. centre.Zip(step, (a, b) => a + b / length * result.SafeRadius!.Value)])[0] <= limit);
            }
        }
    }

    [Fact]
    public void ASafeRadiusCountsAConditionOnPartOfTheBox()
    {
        // y = x, so the unsafe inputs are those from 0.55 to 0.6, and the nearest is 0.05 from the centre.
        var network = Handmade.Chain(([[1]], [2]), ([[1]], [-2]));
        var inPart = Formula.All([AtLeast([], 0.52, [1]), AtLeast([1], 0.55), AtMost([1], 0.6)]);
        var property = Never(network.Graph, InBox([0], [1]), Formula.Any([inPart, AtLeast([1], 5)]));
        Assert.All<Algorithm>([new FastLin(), new FastLip()], algorithm =>
            Assert.InRange(network.Verify(property, algorithm).SafeRadius!.Value, 0.049, 0.0500001));
    }

    [Fact]
    public void APropertyThatAllowsEveryOutputDoesNotMakeThemUnreachable()
    {
        var network = Handmade.Chain(([[1]], [2]), ([[1]], [-2]));
        var property = Property.Create(
            new Hyperrectangle([0], [1]), new Hyperrectangle([double.NegativeInfinity], [double.PositiveInfinity]));
        Assert.True(network.Verify(property, new Ai2()) is { Verdict: Verdict.Holds, ReachableSet: null });
    }

    private static (Network Network, double[] Lower, double[] Upper) Specimen(string shape)
    {
        var graph = shape switch
        {
            "sigmoid" => RandomNetworks.WithSkips(1, Activation.Sigmoid, 3, 5, 4, 2),
            "tanh" => RandomNetworks.Chain(1, Activation.Tanh, 2, 3, 3, 2),
            "wide" => RandomNetworks.WithSkips(1, Activation.Relu, 19, 12, 9, 2),
            _ => Specimens.GraphOf(shape, 2),
        };
        var (lower, upper) = RandomNetworks.Box(5, graph.InputCount, flatAxis: 4);
        return (Network.FromGraph(shape, graph), lower, upper);
    }

    private static NeuronBounds Neurons(Network network, double[] lower, double[] upper, BoundMethod method)
    {
        using var problem = network.Pose(Never(network.Graph, InBox(lower, upper)), new VerifyOptions(), CancellationToken.None);
        return method.Compute(problem, Coverage.EveryNeuron)!;
    }

    // Every input is unsafe here, so the set must survive a counterexample.
    private static IReadOnlyList<ConvexSet> Reach(Network network, double[] lower, double[] upper, Algorithm algorithm) =>
        network.Verify(Never(network.Graph, InBox(lower, upper)), algorithm).ReachableSet!;

    private static void AssertClose(Hyperrectangle expected, ConvexSet actual) => Assert.All(
        expected.Lower.Concat(expected.Upper).Zip(actual.BoundingBox()!.Lower.Concat(actual.BoundingBox()!.Upper)),
        pair => Assert.Equal(pair.First, pair.Second, 1e-8));
}
