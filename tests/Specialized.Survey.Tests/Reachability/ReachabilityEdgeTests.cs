using static Specialized.Testing.Formulas;

namespace Specialized.Survey.Tests;

/// <summary>Rounding, ties, limits, threads and activations, for all the reachability algorithms.</summary>
public sealed class ReachabilityEdgeTests
{
    private static readonly Algorithm[] Complete = [new ExactReach(), new ReluVal(), new ReluVal { Concretises = true }, new Neurify()];

    private static readonly Algorithm[] All =
    [
        .. Complete, new Ai2(), new Ai2 { Domain = Ai2Domain.Box }, new Ai2 { Domain = Ai2Domain.Polytope }, new MaxSens { MaxCells = 64 },
        new MaxSens { MaxCells = 64, AlignsCentres = true }, new ConvDual(), new FastLin(), new FastLip(), new Dlv(),
    ];

    private static readonly Hyperrectangle Unit = new([-1], [1]);

    [Fact]
    public void RoundingNeverProvesAFalseProperty()
    {
        // Each is y = x over the reals. Doubles lose x in a large constant, or in two large multiples of it that cancel.
        Network[] networks =
        [
            Handmade.Chain(([[1]], [1e17]), ([[1]], [-1e17])),
            Handmade.Chain(([[1]], [1e17]), ([[1]], [-1e17 + 16]), ([[1]], [-16])),
            Handmade.Chain(([[1e17], [1], [1e17]], [2e17, 2, 2e17]), ([[1, 1, -1]], [0]), ([[1]], [-2])),
        ];
        var options = new VerifyOptions { Threads = 1, Timeout = TimeSpan.FromSeconds(20) };
        foreach (var network in networks)
        {
            Assert.All(All, algorithm =>
                Assert.NotEqual(Verdict.Holds, network.Verify(Property.Create(Unit, new HalfSpace([1], 0.5)), algorithm, options).Verdict));
            Assert.All([BoundMethod.Symbolic, BoundMethod.Relaxed, BoundMethod.Zonotope], method =>
                Assert.True(Unit.IsSubsetOf(network.Bounds(Unit, method))));
        }
    }

    [Fact]
    public void ErrorsInTheStoredWeightsAreCovered()
    {
        // The stored network is y = x, but the file may mean 1.1·x + 0.1.
        var layers = Handmade.Chain(([[1]], [2]), ([[1]], [-2])).Graph.Layers;
        foreach (var doubtful in new[] { layers[1] with { WeightError = 0.1 }, layers[1] with { BiasError = [0.1] } })
        {
            var network = Network.FromGraph("inexact", new Graph([layers[0], doubtful, layers[2]]));
            Assert.All(All, algorithm =>
                Assert.Equal(Verdict.Unknown, network.Verify(Property.Create(Unit, new HalfSpace([1], 1.09)), algorithm).Verdict));
        }
    }

    [Fact]
    public void AnOverflowIsUnknown()
    {
        var network = Handmade.Chain(([[1e200]], [0]), ([[1e200]], [0]), ([[-1]], [0]));
        var property = Property.Create(Unit, new HalfSpace([1], 1));
        Assert.All(All, algorithm =>
            Assert.Contains("1e100", network.Verify(property, algorithm).Reason, StringComparison.Ordinal));
    }

    [Fact]
    public void AThresholdThatIsTouchedIsViolatedAndOneThatIsOnlyApproachedEnds()
    {
        var network = Handmade.Chain(([[1, 1], [1, -1]], [0, 0]), ([[1, 1]], [0]));
        var box = InBox([-1, -1], [1, 1]);
        Assert.All(Complete, algorithm =>
        {
            Assert.Equal(Verdict.Violated, network.Verify(Never(network.Graph, box, AtLeast([1], 2)), algorithm).Verdict);
            Assert.Equal(Verdict.Violated, network.Verify(Never(network.Graph, box, AtMost([1], 0)), algorithm).Verdict);
            var tie = network.Verify(Never(network.Graph, box, AtMost([1], 2).Negated()), algorithm,
                new VerifyOptions { Timeout = TimeSpan.FromMinutes(1) });
            Assert.Contains("rounding error", tie.Reason, StringComparison.Ordinal);
        });
    }

    [Fact]
    public void AFinalReluIsNeverNegative()
    {
        var layers = Handmade.Chain(([[1]], [0]), ([[1]], [-0.5])).Graph.Layers;
        var network = Network.FromGraph("clipped", new Graph([layers[0], layers[1], layers[2] with { Activation = Activation.Relu }]));
        Assert.All(
            All.Where(algorithm => algorithm is not MaxSens { AlignsCentres: true }),
            algorithm => Assert.Equal(Verdict.Holds, network.Verify(Property.Create(Unit, new HalfSpace([-1], 0)), algorithm).Verdict));
    }

    [Fact]
    public void CurvesAreTakenOrRefusedWithTheReason()
    {
        var network = Network.FromGraph("curved", RandomNetworks.WithSkips(1, Activation.Sigmoid, 2, 5, 4, 1));
        var box = Hyperrectangle.Around([0, 0], 1);
        var trace = new Trace(network.Topology);
        var most = Handmade.Samples([-1, -1], [1, 1], 2000).Max(input => trace.Evaluate(input)[0]);
        Verdict Below(double limit, Algorithm algorithm) =>
            network.Verify(Property.Create(box, new HalfSpace([1], limit)), algorithm).Verdict;
        foreach (var algorithm in All)
        {
            if (algorithm is ExactReach or Neurify)
            {
                var refusal = Assert.Throws<NotApplicableException>(() => Below(0, algorithm));
                Assert.Contains("Sigmoid", refusal.Message, StringComparison.Ordinal);
                continue;
            }

            Assert.Equal(Verdict.Holds, Below(most + (algorithm is ReluVal ? 0.01 : 10), algorithm));
            Assert.Contains(
                Below(most - 0.001, algorithm),
                algorithm is ReluVal ? [Verdict.Violated] : new[] { Verdict.Violated, Verdict.Unknown });
        }
    }

    [Fact]
    public void LimitsEndTheSearchWithTheirReason()
    {
        var (network, property) = Hard(1.001);
        Algorithm[] limited = [new ExactReach { MaxStars = 3 }, new ReluVal { MaxBoxes = 3 }, new Neurify { MaxPolytopes = 3 },
            new MaxSens { Resolution = 1e-9, MaxCells = 3 }];
        Assert.All(limited, algorithm =>
            Assert.Contains("limit of 3", network.Verify(property, algorithm).Reason, StringComparison.Ordinal));
        Assert.Throws<ArgumentOutOfRangeException>(() => new MaxSens { Resolution = 0 });
    }

    [Fact]
    public void ATimeLimitStopsEveryThread()
    {
        var network = Network.FromGraph("large", RandomNetworks.Chain(1, Activation.Relu, 20, 60, 60, 60, 60, 1));
        var property = Property.Create(Hyperrectangle.Around(new double[20], 1), new HalfSpace([1], 3000));
        var options = new VerifyOptions { Threads = 3, Timeout = TimeSpan.FromMilliseconds(100) };
        Assert.All([new MaxSens { Resolution = 0.7, MaxCells = long.MaxValue }, .. Complete], algorithm =>
        {
            var result = network.Verify(property, algorithm, options);
            Assert.True(result.TimedOut, $"{algorithm.Name}: {result}");
        });
    }

    [Fact]
    public void ManyThreadsExploreTheSameTreeAsOne()
    {
        var (network, property) = Hard(1.001);
        Assert.All(Complete, algorithm =>
        {
            var (one, many) = (network.Verify(property, algorithm, new VerifyOptions { Threads = 1 }),
                network.Verify(property, algorithm, new VerifyOptions { Threads = 5 }));
            Assert.Equal((Verdict.Holds, Verdict.Holds), (one.Verdict, many.Verdict));
            Assert.Equal((one.Progress!.Value.Explored, 0), (many.Progress!.Value.Explored, many.Progress.Value.Remaining));
            Assert.Equal(Verdict.Violated, network.Verify(Hard(0.999).Property, algorithm, new VerifyOptions { Threads = 5 }).Verdict);
        });
    }

    [Fact]
    public void TheLastOfManyAlternativesCounts()
    {
        var network = Handmade.Chain(([[1]], [0]), ([[1]], [0]));
        var never = Enumerable.Range(2, 150).Select(threshold => AtLeast([1], threshold)).ToArray();
        Assert.All(All, algorithm =>
        {
            Assert.Equal(Verdict.Holds, network.Verify(Never(network.Graph, InBox([0.5], [1]), Formula.Any(never)), algorithm).Verdict);
            Assert.Equal(Verdict.Violated,
                network.Verify(Never(network.Graph, InBox([0.5], [1]), Formula.Any([.. never, AtLeast([1], 0.6)])), algorithm).Verdict);
        });
    }

    [Fact]
    public void ACounterexampleEndsAnAstronomicalNumberOfCases()
    {
        var network = Handmade.Chain(([[1]], [0]), ([[1]], [0]));
        var choices = Enumerable.Range(2, 60).Select(limit => Formula.Any([AtMost([1], limit), AtMost([1], limit + 0.5)]));
        var property = Never(network.Graph, [InBox([0.5], [1]), .. choices]);
        Assert.NotNull(network.Verify(property, new Ai2(), new VerifyOptions { Timeout = TimeSpan.FromMinutes(1) }).ReachableSet);
    }

    [Fact]
    public void DlvMapsAHiddenLadderBackWhereNoSingleInputReachesTheViolation()
    {
        var network = Handmade.Chain(([[1, 1, 1]], [0]), ([[1]], [0]));
        var found = network.Verify(Property.Create(Hyperrectangle.Around([0, 0, 0], 1), new HalfSpace([1], 2.5)), new Dlv()).Counterexample;
        Assert.True(found!.Input.Sum() > 2.5);
    }

    /// <summary>A threshold at a share of the way from the exact minimum to the exact maximum.</summary>
    private static (Network Network, Property Property) Hard(double share)
    {
        var graph = RandomNetworks.Chain(4, Activation.Relu, 3, 8, 8, 8, 1);
        var (lower, upper) = (new[] { -2.0, -2, -2 }, new[] { 2.0, 2, 2 });
        var range = BruteForce.Over(graph, lower, upper).Range([1]);
        return (Network.FromGraph("hard", graph), Never(graph, InBox(lower, upper), AtLeast([1], range.Least + share * range.Width)));
    }
}
