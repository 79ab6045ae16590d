using System.Globalization;
using Specialized.Cli.Compilation;

namespace Specialized.Tests;

public sealed class BoundTests
{
    private static readonly BoundMethod[] Methods = [BoundMethod.Interval, BoundMethod.FastLin, BoundMethod.Crown, BoundMethod.AlphaCrown];
    private static readonly Activation[] Bent = [Activation.Relu, Activation.LeakyRelu(0.2), Activation.Sigmoid, Activation.Tanh];

    [Fact]
    public void SampledOutputsOfRandomGraphsLieInsideEveryMethodsBounds()
    {
        for (var seed = 0; seed < 25; seed++)
        {
            var network = Handmade.Loaded(NetworkReader.Read("random.onnx", RandomOnnx.Graph(seed), externalData: null));
            var (lower, upper) = RandomNetworks.Box(seed, network.InputCount);
            var output = new double[network.OutputCount];
            foreach (var method in Methods[..(network.Topology.NeuronCount < 300 ? 4 : 3)])
            {
                var bounds = network.Bounds(new Hyperrectangle(lower, upper), method);
                foreach (var input in Samples(seed, lower, upper, 50))
                {
                    network.Forward(input, output);
                    Assert.True(bounds.Contains(output), $"{method.Name}, seed {seed}");
                }
            }
        }
    }

    [Theory]
    [InlineData(0, false)]
    [InlineData(3, true)]
    [InlineData(40, false)]
    public void TighteningNeverCutsIntoANeuronsExactRange(int splits, bool skips)
    {
        for (var seed = 0; seed < 12; seed++)
        {
            var activation = Bent[seed % 2];
            var graph = skips
                ? RandomNetworks.WithSkips(seed, activation, 3, 5, 4, 4, 2)
                : RandomNetworks.Chain(seed, activation, 3, 5, 4, 4, 2);
            var (lower, upper) = RandomNetworks.Box(seed, 3);
            var bounds = Tightened(graph, lower, upper, splits);
            var oracle = BruteForce.Over(graph, lower, upper);
            for (var layer = 1; layer < graph.Layers.Length; layer++)
            {
                for (var neuron = 0; neuron < graph.Layers[layer].Size; neuron++)
                {
                    var (exact, found) = (oracle.SumRange(layer, neuron), bounds.Sum(layer, neuron));
                    Assert.True(
                        found.Lower <= exact.Least + 1e-9 && found.Upper >= exact.Greatest - 1e-9,
                        $"Seed {seed}: {found} against {exact}");
                }
            }
        }
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void SplittingCurvesTightensThemSoundly(int kind)
    {
        for (var seed = 0; seed < 6; seed++)
        {
            var graph = RandomNetworks.WithSkips(seed, Bent[kind], 2, 6, 6, 6, 2);
            double[] lower = [-4, -3], upper = [3, 5];
            var (plain, split) = (Tightened(graph, lower, upper, 0), Tightened(graph, lower, upper, 30));
            Assert.True(split.Sum(3, 0).Width < plain.Sum(3, 0).Width);
            var trace = new Trace(split.Topology);
            foreach (var input in Samples(seed, lower, upper, 3000))
            {
                trace.Evaluate(input);
                for (var place = 0; place < 18; place++)
                {
                    var (layer, neuron) = (1 + place / 6, place % 6);
                    Assert.InRange(trace.Sums(layer)[neuron], split.Sum(layer, neuron).Lower, split.Sum(layer, neuron).Upper);
                }
            }
        }
    }

    [Fact]
    public void PassesAllocateNothing()
    {
        var network = Handmade.Loaded(RandomNetworks.Chain(1, Activation.Relu, 5, 17, 17, 3));
        var (lower, upper) = RandomNetworks.Box(1, 5);
        var box = new Box(lower, upper);
        var (least, greatest) = (new double[3], new double[3]);
        var propagator = new BoundPropagator(network.Topology, network.Topology.RoundingFor(Arithmetic.Real));
        long Allocated()
        {
            var before = GC.GetAllocatedBytesForCurrentThread();
            propagator.Textbook(box, LowerSlope.Adaptive);
            network.Bound(lower, upper, least, greatest);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Assert.Equal(0, Enumerable.Range(0, 5).Min(_ => Allocated()));
    }

    [SharedTheory]
    [InlineData("interval")]
    [InlineData("fastlin")]
    [InlineData("crown")]
    [InlineData("alpha-crown")]
    public void MatchesAutoLirpa(string name)
    {
        var rows = File.ReadLines(SharedData.PathOf("reference/bounds.csv"))
            .Select(line => line.Split(','))
            .Where(row => row[2] == name)
            .ToArray();
        Assert.NotEmpty(rows);
        foreach (var instance in rows.GroupBy(row => (Network: row[0], Property: row[1])))
        {
            var network = NetworkCompiler.Compile("reference", NetworkReader.Read(SharedData.PathOf(instance.Key.Network)));
            using var problem = network.Pose(Property.Load(SharedData.PathOf(instance.Key.Property)), new VerifyOptions(), default);
            var outputs = Methods.Single(method => method.Name == name).Compute(problem, Coverage.Outputs)!.Outputs;
            foreach (var row in instance)
            {
                var numbers = Array.ConvertAll(row[3..], text => double.Parse(text, CultureInfo.InvariantCulture));
                var ours = new Interval(outputs.Lower[(int)numbers[0]], outputs.Upper[(int)numbers[0]]);
                var theirs = new Interval(numbers[1], numbers[2]);
                var agrees = name == "alpha-crown"
                    ? ours.Width <= 1.01 * theirs.Width
                    : Math.Max(Math.Abs(ours.Lower - theirs.Lower), Math.Abs(ours.Upper - theirs.Upper)) <= 1e-6 * theirs.Width;
                Assert.True(agrees, $"{string.Join(',', row)}: {ours}");
            }
        }
    }

    private static NeuronBounds Tightened(Graph graph, double[] lower, double[] upper, int splits)
    {
        using var problem = Handmade.Loaded(graph).Pose(Never(graph, InBox(lower, upper)), new VerifyOptions { Threads = 2 }, default);
        var bounds = IntervalPass.Compute(problem.Topology, problem.Rounding, new Box(lower, upper));
        new Tightener(problem, bounds).Tighten(splits, Coverage.EveryNeuron);
        return bounds;
    }

    /// <summary>Inputs of a box, half of whose coordinates lie on its faces.</summary>
    private static IEnumerable<double[]> Samples(int seed, double[] lower, double[] upper, int count)
    {
        var random = new Random(seed);
        double Draw(double low, double high) => Math.Clamp(low + (2 * random.NextDouble() - 0.5) * (high - low), low, high);
        return Enumerable.Range(0, count).Select(_ => lower.Zip(upper, Draw).ToArray());
    }
}
