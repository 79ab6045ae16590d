using static Specialized.Testing.Formulas;

namespace Specialized.Survey.Tests.Optimisation;

/// <summary>The places where a solver's tolerances, limits or statuses could become a wrong verdict.</summary>
public sealed class SolverSoundnessTests
{
    public static TheoryData<string> Complete => ["nsverify", "mipverify", "sherlock", "bab", "planet", "reluplex"];

    public static TheoryData<string> All => ["nsverify", "mipverify", "ilp", "duality", "certify", "sherlock", "bab", "planet", "reluplex"];

    [Theory]
    [MemberData(nameof(Complete))]
    public void FindsANarrowViolationInABadlyScaledNetwork(string name)
    {
        for (var seed = 0; seed < 24; seed++)
        {
            var small = BadlyScaled(seed);
            var range = small.Oracle.Range([1]);
            var threshold = range.Greatest - 1e-5 * range.Width - 1e-12 * Math.Abs(range.Greatest);
            var result = small.Verify(Small.Named(name), AtLeast([1], threshold));
            Assert.True(result.Verdict == Verdict.Violated, $"Seed {seed}: {result}");
        }
    }

    [Theory]
    [MemberData(nameof(Complete))]
    public void NeverProvesWhatAPresolverWould(string name)
    {
        // With its presolver on, or with too thin a cushion, SCIP calls these networks' programs infeasible.
        int[] seeds = [17, 427, 495, 805, 1056];
        foreach (var small in seeds.Select(BadlyScaled))
        {
            var range = small.Oracle.Range([1]);
            var threshold = range.Greatest - 1e-7 * range.Width - 1e-12 * Math.Abs(range.Greatest);
            Assert.NotEqual(Verdict.Holds, small.Verify(Small.Named(name), AtLeast([1], threshold)).Verdict);
        }
    }

    [Theory]
    [MemberData(nameof(Complete))]
    public void FindsAnInputThatOnlyTouchesTheThreshold(string name) =>
        Assert.Equal(Verdict.Violated, SumOfMagnitudes(scale: 1).Verify(Small.Named(name), AtLeast([1], 3)).Verdict);

    [Theory]
    [MemberData(nameof(All))]
    public void AStrictConditionThatIsOnlyTouchedIsNotViolated(string name) =>
        Assert.NotEqual(Verdict.Violated, SumOfMagnitudes(scale: 1).Verify(Small.Named(name), AtMost([1], 3).Negated()).Verdict);

    [Theory]
    [MemberData(nameof(Complete))]
    public void TakesATinyRangeUnderAHugeWeight(string name)
    {
        var small = SumOfMagnitudes(scale: Math.ScaleB(1, -50));
        Assert.Equal(Verdict.Violated, small.Verify(Small.Named(name), AtLeast([1], 2.9)).Verdict);
        Assert.Equal(Verdict.Holds, small.Verify(Small.Named(name), AtLeast([1], 3.1)).Verdict);
    }

    [Fact]
    public void AnMThatIsTooSmallGivesUnknown()
    {
        var result = SumOfMagnitudes(scale: 1).Verify(new NSVerify { BigM = 1 }, AtLeast([1], 2.9));
        Assert.Equal(Verdict.Unknown, result.Verdict);
        Assert.Contains("at least 2", result.Reason, StringComparison.Ordinal);
    }

    [Fact]
    public void AHugeMHidesNoCounterexample()
    {
        foreach (var small in Enumerable.Range(0, 8).Select(seed => Small.Of("shallow", seed)))
        {
            var range = small.Oracle.Range([1, 0]);
            var reached = AtLeast([1, 0], range.Greatest - 0.01 * range.Width);
            Assert.Equal(Verdict.Violated, small.Verify(new NSVerify { BigM = 1e9 }, reached).Verdict);
        }
    }

    [Fact]
    public void AProofSaysWhetherItTrustsTheSolver()
    {
        var small = SumOfMagnitudes(scale: 1);
        Assert.True(small.Verify(new NSVerify(), AtLeast([1], 3.1)) is { Verdict: Verdict.Holds, ReliesOnSolverTolerances: true });
        Assert.True(small.Verify(new Duality(), AtLeast([1], 3.1)) is { Verdict: Verdict.Holds, ReliesOnSolverTolerances: false });
    }

    [Theory]
    [MemberData(nameof(Complete))]
    public void ATimeOutGivesUnknown(string name)
    {
        var (small, property) = Intractable();
        var result = small.Network.Verify(
            property, Small.Named(name), new VerifyOptions { Threads = 1, Timeout = TimeSpan.FromSeconds(0.4) });
        Assert.True(result is { Verdict: Verdict.Unknown, TimedOut: true }, result.ToString());
    }

    [Theory]
    [MemberData(nameof(All))]
    public void NoTimeAtAllGivesUnknown(string name)
    {
        var small = SumOfMagnitudes(scale: 1);
        var result = small.Network.Verify(
            small.Unsafe(AtLeast([1], 3.1)), Small.Named(name), new VerifyOptions { Timeout = TimeSpan.Zero });
        Assert.True(result is { Verdict: Verdict.Unknown, TimedOut: true }, result.ToString());
    }

    [Fact]
    public void CancellationEndsASolveThatHasNoTimeLimit()
    {
        var (small, property) = Intractable();
        using var cancellation = new CancellationTokenSource(TimeSpan.FromSeconds(0.5));
        var result = small.Network.Verify(property, new NSVerify(), cancellation: cancellation.Token);
        Assert.True(result is { Verdict: Verdict.Unknown, TimedOut: false }, result.ToString());
    }

    [Theory]
    [MemberData(nameof(Complete))]
    [InlineData("ilp")]
    public void SaysWhyItCannotTakeACurve(string name)
    {
        var small = Small.On(RandomNetworks.Chain(1, Activation.Tanh, 2, 3, 1), 1);
        var refusal = Assert.Throws<NotApplicableException>(() => small.Verify(Small.Named(name), AtLeast([1], 0)));
        Assert.Contains("Tanh", refusal.Message, StringComparison.Ordinal);
    }

    /// <summary>(|x₀| + |x₁|) / scale, which is at most 3 on its box.</summary>
    private static Small SumOfMagnitudes(double scale) => new(
        new Graph(
        [
            Layer.Input(2),
            new Layer(
                "halves",
                [new Term(0, new DenseMap(4, 2, [1 / scale, 0, -1 / scale, 0, 0, 1 / scale, 0, -1 / scale]))],
                new double[4],
                Activation.Relu),
            new Layer("sum", [new Term(1, new DenseMap(1, 4, [1, 1, 1, 1]))], [0], Activation.Identity),
        ]),
        [-scale, -scale],
        [scale, 2 * scale]);

    /// <summary>Half the weights are scaled by a power of ten, from 10⁻¹⁰ to 10³.</summary>
    private static Small BadlyScaled(int seed)
    {
        var random = new Random(seed);
        var graph = RandomNetworks.Chain(seed, seed % 4 == 0 ? Activation.LeakyRelu(0.01) : Activation.Relu, 2, 6, 5, 1);
        foreach (var weights in graph.Layers.SelectMany(layer => layer.Terms).Select(term => ((DenseMap)term.Map).Weights))
        {
            double Shaken(double weight) => random.Next(2) == 0 ? weight : weight * Math.Pow(10, random.Next(-10, 4));
            Array.ConvertAll(weights, Shaken).CopyTo(weights, 0);
        }

        return Small.On(graph, seed);
    }

    /// <summary>Two copies of one wide network, subtracted: the output is 0, which only splitting nearly every neuron shows.</summary>
    private static (Small Small, Property Property) Intractable()
    {
        var one = RandomNetworks.Chain(1, Activation.Relu, 20, 40, 40, 1).Layers;
        Term[] terms = [new Term(3, new DenseMap(1, 1, [1])), new Term(6, new DenseMap(1, 1, [-1]))];
        var difference = new Layer("difference", terms, [0], Activation.Identity);
        Layer Copy(int layer, int source) => one[layer] with { Terms = [one[layer].Terms[0] with { Source = source }] };
        var small = Small.On(new Graph([.. one, Copy(1, 0), Copy(2, 4), Copy(3, 5), difference]), 1);
        return (small, small.Unsafe(AtLeast([1], 0.01)));
    }
}
