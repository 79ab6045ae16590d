namespace Specialized.Tests;

public sealed class MirroredSumTests
{
    [Theory]
    [InlineData(Arithmetic.Real)]
    [InlineData(Arithmetic.Float32)]
    public void ASoftmaxsDifferencesGetBothBoundsFromOneRowEach(Arithmetic arithmetic)
    {
        const int Scores = 18;
        var (random, onnx) = (new Random(1), new OnnxBuilder());
        float[][] Matrix(int rows, int columns) => [.. Enumerable.Range(0, rows).Select(_ => RandomOnnx.Numbers(random, columns, 1))];
        var hidden = onnx.Node("Relu", onnx.Dense(onnx.Input("x", 1, 2), Matrix(30, 2), RandomOnnx.Numbers(random, 30, 1)));
        var shares = onnx.Node("Softmax", onnx.Dense(hidden, Matrix(Scores, 30), new float[Scores]));
        var model = onnx.Build(onnx.Dense(shares, Matrix(1, Scores), [0]));
        var topology = Handmade.Loaded(NetworkReader.Read("softmax.onnx", model, null)).Topology;
        var layer = Array.FindIndex(topology.Mirrors, mirrors => mirrors is not null);
        var propagator = new BoundPropagator(topology, topology.RoundingFor(arithmetic));

        var bounds = propagator.Tightest(new Box([0, 0], [0.25, 0.25]));

        foreach (var sums in topology.AllSums(layer).ToArray().Chunk(BackSubstitution.Rows))
        {
            var negated = propagator.Substitution.BoundSums(layer, [.. sums.Select(sum => 2 * sum + 1)]).ToArray();
            Assert.All(sums, (sum, lane) => Assert.InRange(bounds.Sum(layer, sum).Upper, -negated[lane] - 1e-9, -negated[lane] + 1e-3));
        }
    }
}
