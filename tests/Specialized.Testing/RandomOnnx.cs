namespace Specialized.Testing;

/// <summary>Seeded random ONNX models.</summary>
internal static class RandomOnnx
{
    /// <summary>The kinds of random graph, by seed. Between them they use every supported operator.</summary>
    public static Func<int, byte[]>[] Families =>
        [Graph, RandomGraph.OfLinearOperators, RandomGraph.OfNonlinearOperators, RandomGraph.OfPipelines];

    /// <summary>Fully connected, with ReLU between the layers; the first width is the input's.</summary>
    public static byte[] Dense(int seed, params int[] widths)
    {
        var (random, onnx) = (new Random(seed), new OnnxBuilder());
        var x = onnx.Input("x", 1, widths[0]);
        for (var layer = 1; layer < widths.Length; layer++)
        {
            var (rows, columns) = (widths[layer], widths[layer - 1]);
            var weights = onnx.Floats([rows, columns], Numbers(random, rows * columns, Math.Sqrt(6.0 / columns)));
            x = onnx.Node("Gemm", [x, weights, onnx.Floats([rows], Numbers(random, rows, 0.5))], ("transB", 1));
            x = layer + 1 < widths.Length ? onnx.Node("Relu", x) : x;
        }

        return onnx.Build(x);
    }

    /// <summary>A small graph drawn from linear operators, rectifiers and S-curves, with one or two inputs and outputs.</summary>
    public static byte[] Graph(int seed) => new RandomGraph(seed).Build();

    /// <summary>Uniform within ±<paramref name="radius"/>.</summary>
    public static float[] Numbers(Random random, int count, double radius) =>
        [.. Enumerable.Range(0, count).Select(_ => (float)((2 * random.NextDouble() - 1) * radius))];
}
