using static Specialized.Testing.Formulas;

namespace Specialized.Survey.Tests;

/// <summary>The survey's passes and algorithms against sampling, on networks of every registered function.</summary>
public sealed class EveryFunctionTests
{
    private const int Seeds = 6;

    private static readonly VerifyOptions Options = new() { Threads = 1 };

    private static readonly Algorithm[] TakingCurves =
    [
        new Ai2(), new Ai2 { Domain = Ai2Domain.Box }, new Ai2 { Domain = Ai2Domain.Polytope }, new MaxSens { MaxCells = 64 },
        new ReluVal { MaxBoxes = 300 }, new ReluVal { MaxBoxes = 300, Concretises = true }, new ConvDual(), new Dlv(),
        new FastLin { MaxSteps = 2 }, new FastLip { MaxSteps = 2 }, new Duality { MaxSteps = 20 }, new Certify(),
    ];

    public static TheoryData<string> Kinds => [.. Functions.Kinds];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void SymbolicIntervalsEncloseEverySample(string kind) => ForEachNetwork(kind, [9, 6, 5, 2], (_, problem, box, samples) =>
    {
        var symbols = new InputSymbols(box);
        var pass = problem.NewSymbolicPass(hasConstantRadii: false);
        new SymbolicIntervals(pass, relaxes: true).Propagate(symbols, new Phase[problem.Topology.NeuronCount]);
        foreach (var (input, trace) in samples)
        {
            double[] point = [1, .. input.Select((value, axis) => (value - symbols.Centre[axis]) / symbols.Radius[axis])];
            for (var layer = 1; layer <= problem.Topology.Last; layer++)
            {
                foreach (var (neuron, value) in trace.Values(layer).ToArray().Index())
                {
                    var isLive = pass[layer].Live.Contains(neuron);
                    double At(int side) => isLive ? ShortVectors.Dot(point, pass.Form(layer, neuron, sign: 1, side)) : 0;
                    Assert.InRange(value, At(-1), At(1));
                }
            }
        }
    });

    [Theory]
    [MemberData(nameof(Kinds))]
    public void BoundsEncloseEverySample(string kind) => ForEachNetwork(kind, [9, 6, 5, 2], (_, problem, box, samples) =>
    {
        BoundMethod[] methods = [BoundMethod.Symbolic, BoundMethod.Relaxed, BoundMethod.Zonotope, BoundMethod.Lp];
        var polytope = problem.Star(problem.Regions().Single(), isPolytope: true).Pass.Bounds(box);
        foreach (var bounds in methods.Select(method => method.Compute(problem, Coverage.EveryNeuron)!).Append(polytope))
        {
            foreach (var ((_, trace), layer) in samples.SelectMany(_ => Enumerable.Range(1, 3), (sample, layer) => (sample, layer)))
            {
                Assert.All(trace.Sums(layer).ToArray(), (value, sum) =>
                    Assert.InRange(value, bounds.Sum(layer, sum).Lower, bounds.Sum(layer, sum).Upper));
            }
        }
    });

    [Theory]
    [MemberData(nameof(Kinds))]
    public void EverySampleMeetsTheEncoding(string kind) => ForEachNetwork(kind, [3, 5, 4, 2], (_, problem, box, samples) =>
    {
        var bounds = IntervalPass.Compute(problem.Topology, problem.Rounding, box);
        var program = new NetworkEncoding(bounds, ReluEncodings.Triangle, problem.ThrowIfStopped).Program;
        Assert.Distinct(program.Rows.Select(row => row.Name));
        foreach (var (input, trace) in samples)
        {
            double ValueOf(Column column) => (column.Name[0], Array.ConvertAll(column.Name.Split('_')[1..], int.Parse)) switch
            {
                ('X', [var axis]) => input[axis],
                ('Y', [var output]) => trace.Output[output],
                ('a', [var layer, var sum]) => trace.Sums(layer)[sum],
                ('z', [var layer, var neuron]) => trace.Values(layer)[neuron],
                _ => double.NaN,
            };

            Assert.All(program.Columns, column => Assert.InRange(ValueOf(column), column.Bounds.Lower, column.Bounds.Upper));
            foreach (var row in program.Rows)
            {
                var terms = Array.ConvertAll(row.Entries, entry => entry.Weight * ValueOf(program.Columns[entry.Variable]));
                var noise = 1e-15 * terms.Sum(Math.Abs);
                Assert.InRange(terms.Sum(), row.Lower - noise, row.Upper + noise);
            }
        }
    });

    [Theory]
    [MemberData(nameof(Kinds))]
    public void GradientBoundsEncloseEveryDifference(string kind) => ForEachNetwork(kind, [3, 5, 4, 2], (_, problem, box, samples) =>
    {
        var gradient = new IntervalGradient(problem.Topology, problem.Rounding);
        var bounds = IntervalPass.Compute(problem.Topology, problem.Rounding, box);
        gradient.Compute(new LinearFunction([], [1, 0], 0), IntervalGradient.Derivatives(bounds));
        var centre = box.Centre();
        var atCentre = new Trace(problem.Topology).Evaluate(centre)[0];
        foreach (var (input, trace) in samples)
        {
            // By the mean value theorem. Across a jump the bounds are not numbers, and claim nothing.
            var rises = input.Select((value, axis) => (Step: value - centre[axis], Slope: gradient[axis]))
                .Select(each => Interval.Between(each.Step * each.Slope.Lower, each.Step * each.Slope.Upper));
            var rise = trace.Output[0] - atCentre;
            Assert.False(rise < rises.Sum(each => each.Lower) - 1e-12 || rise > rises.Sum(each => each.Upper) + 1e-12);
        }
    });

    [Theory]
    [MemberData(nameof(Kinds))]
    public void NoAlgorithmProvesWhatASampleBreaks(string kind) => ForEachNetwork(kind, [2, 4, 2], (network, _, box, samples) =>
    {
        var least = samples.Min(sample => sample.Trace.Output[0]);
        var broken = Never(network.Graph, InBox(box.Lower, box.Upper), AtMost([1, 0], least + 1e-9));
        var far = Never(network.Graph, InBox(box.Lower, box.Upper), AtMost([1, 0], least - 1e6));
        foreach (var algorithm in TakingCurves)
        {
            Assert.False(network.Verify(broken, algorithm, Options).Verdict == Verdict.Holds, $"{algorithm}");
            var result = network.Verify(far, algorithm, Options);
            var mayJump = algorithm is Certify && network.Topology.Functions[1].HasJumps;
            Assert.True(result.Verdict == Verdict.Holds || mayJump, $"{algorithm}: {result}");
        }
    });

    [Fact]
    public void AValueThatMayOverflowIsNeverProven()
    {
        var last = new Layer("exp", [new Term(0, new DenseMap(1, 1, [1000]))], [0], new Activation("Exp"));
        var network = Network.FromGraph("test", new Graph([Layer.Input(1), last]));
        var property = Never(network.Graph, InBox([0], [1]), AtMost([1], -1));
        Assert.All(TakingCurves, algorithm => Assert.Equal(Verdict.Unknown, network.Verify(property, algorithm, Options).Verdict));
        Assert.All([BoundMethod.Symbolic, BoundMethod.Relaxed, BoundMethod.Zonotope, BoundMethod.Lp, BoundMethod.Exact], method =>
            Assert.Throws<NotApplicableException>(() => network.Bounds(new Hyperrectangle([0], [1]), method)));
    }

    [Fact]
    public void TheOtherAlgorithmsRefuseAProduct()
    {
        var network = Network.FromGraph("test", RandomNetworks.Chain(1, Activation.Product, 2, 3, 1));
        var property = Never(network.Graph, InBox([0, 0], [1, 1]), AtMost([1], -100));
        Algorithm[] others =
        [
            new ExactReach(), new Neurify(), new NSVerify(), new MipVerify(), new Ilp(), new Sherlock(), new BaB(),
            new Planet(), new Reluplex(),
        ];
        Assert.All(others, algorithm => Assert.Contains(
            "is Product",
            Assert.Throws<NotApplicableException>(() => network.Verify(property, algorithm)).Message,
            StringComparison.Ordinal));
    }

    /// <summary>
    /// The sums lie far above zero for a function that is undefined near it, and close to zero for one with poles
    /// elsewhere.
    /// </summary>
    private static Graph NewGraph(int seed, Activation activation, int[] sizes)
    {
        bool IsDefinedUpTo(double most) =>
            double.IsFinite(Functions.For(activation).Range(new Operands(new(-most, most), new(-most, most))).Magnitude);
        var shift = IsDefinedUpTo(1) ? 0 : 30;
        var scale = IsDefinedUpTo(1) && !IsDefinedUpTo(9) ? 0.125 : 1;
        Term Scaled(Term term) =>
            term with { Map = new DenseMap(term.Map.Rows, term.Map.Columns, [.. term.Map.Weights.Select(w => w * scale)]) };
        Layer Fitted(Layer layer) =>
            layer with { Terms = [.. layer.Terms.Select(Scaled)], Bias = [.. layer.Bias.Select(bias => bias + shift)] };
        var layers = RandomNetworks.WithSkips(seed, activation, sizes).Layers;
        return new Graph([layers[0], .. layers[1..].Select(Fitted)]);
    }

    private static void ForEachNetwork(string kind, int[] sizes, Action<Network, Problem, Box, (double[] Input, Trace Trace)[]> check)
    {
        var checkedCount = 0;
        for (var seed = 0; seed < Seeds; seed++)
        {
            var random = new Random(seed);
            var network = Network.FromGraph("test", NewGraph(seed, RandomNetworks.ActivationOf(kind, random), sizes));
            var (lower, upper) = RandomNetworks.Box(seed, sizes[0]);
            using var problem = network.Pose(Never(network.Graph, InBox(lower, upper)), Options, default);
            var box = new Box(lower, upper);
            try
            {
                check(network, problem, box, [.. Enumerable.Range(0, 60).Select(_ => Sample(network, box, random))]);
                checkedCount++;
            }
            catch (UndecidedException)
            {
                // Exponentials of exponentials may overflow.
            }
        }

        Assert.InRange(checkedCount, Seeds / 3, Seeds);
    }

    private static (double[] Input, Trace Trace) Sample(Network network, Box box, Random random)
    {
        // Half of the coordinates are at an end, where bounds are tightest.
        double Share() => Math.Clamp(2 * random.NextDouble() - 0.5, 0, 1);
        double[] input = [.. box.Lower.Zip(box.Upper, (lower, upper) => double.Lerp(lower, upper, Share()))];
        var trace = new Trace(network.Topology);
        trace.Evaluate(input);
        return (input, trace);
    }
}
