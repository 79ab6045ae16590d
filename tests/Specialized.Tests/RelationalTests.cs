namespace Specialized.Tests;

/// <summary>Each verdict is set against dense sampling of the networks, which no proof may contradict.</summary>
public sealed class RelationalTests
{
    private const int Steps = 60;

    private static readonly Hyperrectangle Square = new([-1, -1], [1, 1]);
    private static readonly VerifyOptions OneThread = new() { Threads = 1 };

    public static TheoryData<int> Seeds => [0, 1, 2, 3, 4, 5];

    private static IEnumerable<double[]> Grid =>
        from across in Enumerable.Range(0, Steps + 1)
        from up in Enumerable.Range(0, Steps + 1)
        select new[] { 2.0 * across / Steps - 1, 2.0 * up / Steps - 1 };

    [Theory]
    [MemberData(nameof(Seeds))]
    public void A_perturbed_copy_agrees_within_its_greatest_difference_and_no_less(int seed)
    {
        var original = Random(seed);
        var copy = Perturbed(original, seed);
        var sampled = Grid.Max(point => Math.Abs(At(original, point) - At(copy, point)));
        var both = Network.Together(original, copy);
        Verdict Within(double tolerance, Arithmetic arithmetic) => both
            .Verify(Property.Equivalence(original, copy, Square, tolerance), options: OneThread with { Arithmetic = arithmetic })
            .Verdict;

        Assert.All(Enum.GetValues<Arithmetic>(), arithmetic =>
        {
            Assert.Equal(Verdict.Violated, Within(0.99 * sampled, arithmetic));
            Assert.Equal(Verdict.Holds, Within(1.2 * sampled, arithmetic));
        });
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Differential_bounds_enclose_the_difference(int seed)
    {
        var original = Random(seed);
        var copy = Perturbed(original, seed);
        var agrees = Property.Equivalence(original, copy, Square, 1);
        using var problem = Network.Together(original, copy).Pose(agrees, OneThread, CancellationToken.None);
        var propagator = TiedInputs.Restate(problem).NewPropagator();
        propagator.Tightest(new Box([-1, -1], [1, 1]), Coverage.Unstable);
        var graph = DifferentialGraph.Of(propagator.Bounds);
        var change = new Term(graph.Layers.Length - 1, new DenseMap(1, 2, [-1, 1]));
        var difference = Network.FromGraph("difference", new Graph([.. graph.Layers, Layer.Linear("difference", change)]));

        var bounds = difference.Bounds(Square, BoundMethod.Crown);

        Assert.All(Grid, point => Assert.InRange(At(copy, point) - At(original, point), bounds.Lower[0], bounds.Upper[0]));
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Monotonicity_is_violated_wherever_sampling_sees_a_fall(int seed)
    {
        var network = Random(seed);
        foreach (var corner in Grid.Where((_, index) => index % 331 == 0))
        {
            var box = new Hyperrectangle(corner, [corner[0] + 0.3, corner[1] + 0.3]);
            var rises = Grid.Select(point => new[] { corner[0] + 0.14 * (point[0] + 1), corner[1] + 0.15 * (point[1] + 1) })
                .Select(point => At(network, [point[0] + 0.01, point[1]]) - At(network, point))
                .ToArray();
            var options = OneThread with { Timeout = TimeSpan.FromSeconds(10) };
            Verdict Of(bool isDecreasing) =>
                network.Verify(Property.Monotonicity(network, box, 0, 0, isDecreasing), options: options).Verdict;

            Assert.True(rises.Min() > -1e-9 || Of(isDecreasing: false) == Verdict.Violated);
            Assert.True(rises.Max() < 1e-9 || Of(isDecreasing: true) == Verdict.Violated);
        }
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void A_polynomial_property_is_decided_and_survives_being_saved(int seed)
    {
        var network = Random(seed);
        var sampled = Grid.Where(x => x[0] * x[0] + x[1] * x[1] <= 0.999).Max(x => x[0] * At(network, x));
        Property Below(double limit) => Property.Of(network, (x, y) =>
            (x[0].Within(-1, 1) & x[1].Within(-1, 1) & x[0] * x[0] + x[1] * x[1] <= 1).Implies(x[0] * y[0] < limit));

        var failure = Assert.Throws<PropertyFailedException>(() => network.Assert(Below(sampled - 0.001)));

        double[] input = [.. failure.Result.Counterexample!.Input];
        Assert.True(input[0] * At(network, input) >= sampled - 0.001 - 1e-12);
        Assert.Equal(Verdict.Holds, network.Verify(Property.Parse(Below(sampled + 0.3).ToVnnLib(network))).Verdict);
        Assert.Equal(Verdict.Violated, network.Verify(Property.Parse(Below(sampled - 0.001).ToVnnLib(network))).Verdict);
    }

    [Theory]
    [InlineData(Norm.Infinity, 1.0 / 7)]
    [InlineData(Norm.L2, 1.0 / 5)]
    [InlineData(Norm.L1, 1.0 / 4)]
    public void The_radius_to_a_plane_is_set_by_the_dual_norm(Norm norm, double radius)
    {
        var plane = Layer.Linear("plane", new Term(0, new DenseMap(1, 2, [3, -4])));
        var network = Network.FromGraph("plane", new Graph([Layer.Input(2), plane with { Activation = Activation.Relu }]));
        var reachesOne = Property.Of(network, (x, y) => (x[0].Within(-1, 1) & x[1].Within(-1, 1)).Implies(y[0] < 1));

        var ball = network.BracketRadius(reachesOne, new BallOptions { Norm = norm, Tolerance = 1e-4 });

        Assert.InRange(ball.Lower, radius - 1e-4, radius);
        Assert.InRange(ball.Upper, radius, radius + 1e-4);
    }

    [Theory]
    [InlineData("Relu")]
    [InlineData("Tanh")]
    public void A_range_holds_every_sample_whenever_it_stops(string kind)
    {
        var network = Network.FromGraph(kind, RandomNetworks.Chain(7, new Activation(kind), 2, 8, 8, 1));
        var property = Property.Create(Square, new HalfSpace([1], 0));
        double[] values = [.. Grid.Select(point => At(network, point))];

        var finished = network.BracketOutputs(property, 1e-4)[0];
        var stopped = network.BracketOutputs(property, 1e-4, cancellation: new CancellationToken(canceled: true))[0];

        Assert.True(finished.IsWithinTolerance);
        Assert.Equal(At(network, [.. finished.Greatest.Input!]), finished.Greatest.Value!.Value, 1e-9);
        Assert.False(stopped.IsWithinTolerance);
        Assert.All([finished, stopped], range =>
            Assert.All(values, value => Assert.InRange(value, range.Least.Bound, range.Greatest.Bound)));
    }

    [Theory]
    [InlineData(0.5, Verdict.Holds)]
    [InlineData(1.5, Verdict.Violated)]
    public void An_input_may_be_unbounded_on_a_side(double slope, Verdict expected)
    {
        var copy = Layer.Linear("ramp", new Term(0, new DenseMap(1, 1, [1])));
        var ramp = Network.FromGraph("ramp", new Graph([Layer.Input(1), copy with { Activation = Activation.Relu }]));

        Assert.Equal(expected, ramp.Verify(Property.Of(ramp, (x, y) => (x[0] >= -3).Implies(y[0] > slope * x[0] - 1000))).Verdict);
    }

    [Fact]
    public void A_product_of_float32_inputs_need_not_be_a_float32()
    {
        var network = Random(0);
        var property = Property.Of(network, (x, _) =>
            (x[0].Within(4097, 4097.0001) & x[1].Within(4097, 4097.0001)).Implies(!(x[0] * x[1]).EqualTo(4097 * 4097)));

        Assert.Equal(Verdict.Violated, network.Verify(property, options: OneThread with { Arithmetic = Arithmetic.Float32 }).Verdict);
    }

    [Fact]
    public void Bounds_of_joined_networks_include_a_softmax()
    {
        var scores = Layer.Linear("scores", new Term(0, new DenseMap(2, 2, [1, 0, 0, 1]))) with { Bias = [5, 3] };
        var classifier = Network.FromGraph("classifier", new Graph([Layer.Input(2), scores]) { EndsInSoftmax = true });

        var bounds = Network.Together(classifier, Random(0)).Bounds(Hyperrectangle.Around([0, 0, 0, 0], 0.01), BoundMethod.Interval);

        Assert.InRange(1 / (1 + Math.Exp(-2)), bounds.Lower[0], bounds.Upper[0]);
    }

    [Theory]
    [InlineData(0.1)]
    [InlineData(0.7)]
    public void Monotonicity_is_decided_with_an_input_pinned_between_doubles(double pinned)
    {
        for (var seed = 0; seed < 6; seed++)
        {
            var network = Random(seed);
            var rises = Property.Of(network, network, (x, y, later, laterY) =>
                (x[0].EqualTo(pinned) & later[0].EqualTo(x[0]) & x[1].Within(-1, 1) & later[1].Within(-1, 1) & x[1] <= later[1])
                    .Implies(y[0] <= laterY[0]));
            var falls = Enumerable.Range(-500, 1000)
                .Any(step => At(network, [pinned, step / 500.0]) > At(network, [pinned, (step + 1) / 500.0]));

            Assert.Equal(falls ? Verdict.Violated : Verdict.Holds, network.Verify(rises, options: OneThread).Verdict);
        }
    }

    private static Network Random(int seed) => Network.FromGraph("original", RandomNetworks.Chain(seed, Activation.Relu, 2, 10, 10, 1));

    private static Network Perturbed(Network network, int seed)
    {
        var random = new Random(seed);
        double[] Near(double[] values) => Array.ConvertAll(values, value => (double)(float)(value + 0.02 * (random.NextDouble() - 0.5)));
        Term Changed(Term term) => term with { Map = new DenseMap(term.Map.Rows, term.Map.Columns, Near(term.Map.Weights)) };
        var layers = network.Graph.Layers.Skip(1)
            .Select(layer => layer with { Terms = [Changed(layer.Terms[0])], Bias = Near(layer.Bias) });
        return Network.FromGraph("copy", new Graph([network.Graph.Layers[0], .. layers]));
    }

    private static double At(Network network, double[] input)
    {
        var output = new double[1];
        network.Forward(input, output);
        return output[0];
    }
}
