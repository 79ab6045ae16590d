namespace Specialized.Tests;

/// <summary>Networks and properties small enough to reason about on paper.</summary>
internal static class Handmade
{
    /// <summary>y = relu(x₀) + 4·relu(x₁).</summary>
    public static Network Sum => Loaded(Chain((Activation.Relu, [[1, 0], [0, 1]], [0, 0]), (Activation.Identity, [[1, 4]], [0])));

    public static Graph Chain(params (Activation Activation, double[][] Weights, double[] Bias)[] layers) => new(
    [
        Layer.Input(layers[0].Weights[0].Length),
        .. layers.Select((layer, before) => new Layer(
            $"layer{before + 1}",
            [new Term(before, new DenseMap(layer.Bias.Length, layer.Weights[0].Length, [.. layer.Weights.SelectMany(row => row)]))],
            layer.Bias,
            layer.Activation)),
    ]);

    public static Network Loaded(Graph graph) => Network.FromGraph("test", graph);

    /// <summary>Verifies the conjunction of some VNN-LIB 1.0 formulas.</summary>
    public static Result Decide(this Network network, string assertions, Arithmetic arithmetic = Arithmetic.Real)
    {
        var declarations = Enumerable.Range(0, network.InputCount).Select(index => $"(declare-const X_{index} Real)")
            .Concat(Enumerable.Range(0, network.OutputCount).Select(index => $"(declare-const Y_{index} Real)"));
        var property = Property.Parse($"{string.Concat(declarations)}(assert (and {assertions}))");
        var options = new VerifyOptions { Threads = 1, Arithmetic = arithmetic, Timeout = TimeSpan.FromMinutes(2) };
        return network.Verify(property, options: options);
    }
}
