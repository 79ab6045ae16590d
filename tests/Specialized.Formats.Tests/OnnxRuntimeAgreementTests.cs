namespace Specialized.Formats.Tests;

public class OnnxRuntimeAgreementTests
{
    [Fact]
    public void Random_graphs_over_all_operators_agree() => Assert.All(Enumerable.Range(0, 1000), seed =>
    {
        var model = RandomOnnx.Graph(seed);
        using var oracle = new OnnxRuntimeModel(model);
        AssertAgrees(NetworkReader.Read("random.onnx", model, null), oracle, seed);
    });

    [Fact]
    public void Dense_networks_of_awkward_widths_agree()
    {
        var model = RandomOnnx.Dense(1, 7, 257, 1, 17, 50, 3);
        using var oracle = new OnnxRuntimeModel(model);
        AssertAgrees(NetworkReader.Read("dense.onnx", model, null), oracle, seed: 1);
    }

    [SharedFact]
    public void Every_benchmark_network_agrees()
    {
        var files = Directory.GetFiles(SharedData.PathOf("benchmarks"), "*.onnx*", SearchOption.AllDirectories)
            .Where(file => Path.GetExtension(file) is ".onnx" or ".gz")
            .ToList();
        Assert.NotEmpty(files);
        Assert.All(files, file =>
        {
            using var oracle = OnnxRuntimeModel.FromFile(file);

            // This one is built so that float32 loses its input.
            AssertAgrees(NetworkReader.Read(file), oracle, seed: 0, tolerance: Path.GetFileName(file) == "absorbing.onnx" ? 1 : 1e-4);
        });
    }

    internal static void AssertAgrees(Graph graph, OnnxRuntimeModel oracle, int seed, double tolerance = 1e-4)
    {
        graph.AssertWellFormed();
        var random = new Random(seed);
        for (var sample = 0; sample < 3; sample++)
        {
            var input = Array.ConvertAll(RandomOnnx.Numbers(random, graph.InputCount, 1), value => (double)value);
            var (expected, actual) = (oracle.Evaluate(input), graph.Evaluate(input));
            actual = graph.EndsInSoftmax ? Array.ConvertAll(actual, score => 1 / actual.Sum(other => Math.Exp(other - score))) : actual;
            var allowed = tolerance * Math.Max(1, expected.Max(Math.Abs));
            Assert.Equal(expected, actual, (a, b) => Math.Abs(a - b) <= allowed);
        }
    }
}
