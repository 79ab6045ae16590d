namespace Specialized.Survey.Tests;

/// <summary>
/// Each problem has extreme magnitudes, and a witness that is unsafe with no margin at all. No verdict, bound, set or
/// radius may lose it.
/// </summary>
public sealed class PlantedWitnessTests
{
    private static readonly VerifyOptions Options = new() { Threads = 1 };

    private static readonly Algorithm[] WithSets =
    [
        new Ai2(), new Ai2 { Domain = Ai2Domain.Box }, new Ai2 { Domain = Ai2Domain.Polytope },
        new ExactReach { MaxStars = 200, KeepsReachableSet = true },
        new MaxSens { MaxCells = 16, KeepsReachableSet = true },
        new MaxSens { MaxCells = 16, KeepsReachableSet = true, AlignsCentres = true },
    ];

    private static readonly Algorithm[] WithRadii =
    [
        .. Enum.GetValues<Norm>().Select(norm => new FastLin { Norm = norm, MaxSteps = 8 }),
        .. Enum.GetValues<Norm>().Select(norm => new FastLip { Norm = norm, MaxSteps = 8 }),
    ];

    private static readonly Algorithm[] Others =
    [
        new ReluVal { MaxBoxes = 200 }, new ReluVal { MaxBoxes = 200, Concretises = true },
        new Neurify { MaxPolytopes = 200 }, new ConvDual(), new Dlv(),
        new Duality { MaxSteps = 20 }, new Certify(),
    ];

    private static readonly Algorithm[] WithSolvers =
        [new NSVerify(), new MipVerify(), new Ilp(), new Sherlock(), new BaB(), new Planet(), new Reluplex()];

    [Fact]
    public void NoAlgorithmProvesThePropertyWithoutASolver() => Assert.All(Problems(16), planted =>
        Assert.DoesNotContain(Results(planted, planted.Pinned(), [.. WithSets, .. WithRadii, .. Others]),
            each => each.Result.Verdict == Verdict.Holds));

    [Fact]
    public void NoAlgorithmProvesThePropertyWithAnyFunction() => Assert.All(OfEveryKind(2), planted =>
        AssertNoProof(planted, [.. WithSets, new FastLin { MaxSteps = 1 }, new FastLip { MaxSteps = 1 }, .. Others]));

    [Fact]
    public void NoAlgorithmProvesThePropertyWithASolver() => Assert.All(Problems(16), planted => AssertNoProof(planted, WithSolvers));

    // Each has a leak of 1e-9, and so rows with weights near the solver's tolerance.
    [Theory]
    [InlineData(283)]
    [InlineData(5871)]
    [InlineData(5984)]
    [InlineData(9366)]
    public void ATinyWeightDoesNotMakeAMixedIntegerProgramInfeasible(int seed) => AssertNoProof(Planted(seed), [new NSVerify()]);

    [Theory]
    [InlineData(15172)]
    [InlineData(22087)]
    public void ATinyWeightDoesNotMakeALinearProgramInfeasible(int seed) => AssertNoProof(Planted(seed), [new Planet()]);

    [Fact]
    public void NoSafeRadiusReachesTheWitness() => Assert.All(Problems(30), planted =>
    {
        using var problem = planted.Network.Pose(planted.Property, Options, default);
        var steps = planted.Witness.Zip(Distances.HullOf(problem.Regions())!.Centre(), (a, b) => Math.Abs(a - b)).ToArray();
        double Distance(Algorithm algorithm) => (algorithm is FastLin lin ? lin.Norm : ((FastLip)algorithm).Norm) switch
        {
            Norm.Infinity => steps.Max(),
            Norm.L1 => steps.Sum(),
            _ => steps.Aggregate(double.Hypot),
        };

        Assert.DoesNotContain(Results(planted, planted.Property, WithRadii), each => each.Result.SafeRadius > Distance(each.Algorithm));
    });

    [Fact]
    public void EveryReachableBoxOrZonotopeSpansTheWitness() => Assert.All(Problems(60), planted =>
        Assert.All(Results(planted, planted.Property, WithSets).Where(each => each.Result.ReachableSet is not null), each =>
            Assert.Contains(each.Result.ReachableSet!, piece => piece is Star || Spans(piece.BoundingBox()!, planted.Outputs))));

    [Fact]
    public void EveryBoundContainsTheWitness() => Assert.All(Problems(100).Concat(OfEveryKind(4)), planted =>
    {
        using var problem = planted.Network.Pose(planted.Property, Options, default);
        bool Contains(NeuronBounds bounds) => planted.Sums.Index().All(layer => layer.Item.Index().All(sum =>
            bounds.Sum(layer.Index, sum.Index) is var (lower, upper)
            && Rational.From(lower) <= sum.Item && sum.Item <= Rational.From(upper)));
        Assert.All([BoundMethod.Symbolic, BoundMethod.Relaxed, BoundMethod.Zonotope, BoundMethod.Lp], method =>
            planted.UnlessUndecided(() =>
                Assert.True(Contains(method.Compute(problem, Coverage.EveryNeuron)!), $"{planted}: {method.Name}")));
    });

    [Fact]
    public void EveryRangeAndSafeBallAllowsForTheWitness() => Assert.All(PiecewiseLinear(12), planted =>
    {
        var ranges = planted.Network.Ranges(planted.Property, new MipVerify(), Options);
        foreach (var (range, output) in ranges.Zip(planted.Outputs.Select(y => y.ToDouble())))
        {
            var room = range.ReliesOnSolverTolerances ? 1e-6 * (range.Greatest.Bound - range.Least.Bound) + 1e-12 * Math.Abs(output) : 0;
            Assert.InRange(output, range.Least.Bound - room, range.Greatest.Bound + room);
        }

        var ball = planted.Network.LargestSafeBall(planted.Property, new BallOptions { KeepsToInputSet = true }, Options);
        Assert.InRange(ball.Lower, 0, Distances.Between(planted.Witness, [.. ball.Centre], Norm.Infinity) * (1 + 1e-6));
    });

    private static PlantedProblem Planted(int seed) => new(seed, Arithmetic.Real, graph => Network.FromGraph("test", graph));

    private static IEnumerable<PlantedProblem> Problems(int count) => PlantedProblem.OfSeeds(count, Arithmetic.Real);

    private static IEnumerable<PlantedProblem> PiecewiseLinear(int seeds) =>
        Problems(seeds).Where(planted => planted.Network.Graph.IsPiecewiseLinear);

    private static IEnumerable<PlantedProblem> OfEveryKind(int each) => PlantedProblem.OfEveryKind(each, Arithmetic.Real);

    private static void AssertNoProof(PlantedProblem planted, Algorithm[] algorithms) =>
        Assert.All([planted.Property, planted.Pinned()], property =>
            Assert.DoesNotContain(Results(planted, property, algorithms), each => each.Result.Verdict == Verdict.Holds));

    private static bool Spans(Hyperrectangle box, IEnumerable<Rational> point) =>
        point.Index().All(each => Rational.From(box.Lower[each.Index]) <= each.Item && each.Item <= Rational.From(box.Upper[each.Index]));

    private static IEnumerable<(Algorithm Algorithm, Result Result)> Results(
        PlantedProblem planted, Property property, Algorithm[] algorithms) =>
        from algorithm in algorithms
        where (algorithm.Traits.TakesCurves || planted.Network.Graph.IsPiecewiseLinear)
            && algorithm.Objection(planted.Network.Graph) is null
        select (algorithm, planted.Network.Verify(property, algorithm, Options));
}
