namespace Specialized.Survey.Tests;

internal static class Handmade
{
    /// <summary>Dense ReLU layers, given by rows of weights and biases; the last is linear.</summary>
    public static Network Chain(params (double[][] Weights, double[] Bias)[] layers) => Network.FromGraph("handmade", new Graph(
    [
        Layer.Input(layers[0].Weights[0].Length),
        .. layers.Select((layer, index) => new Layer(
            $"layer{index + 1}",
            [new Term(index, new DenseMap(layer.Weights.Length, layer.Weights[0].Length, [.. layer.Weights.SelectMany(row => row)]))],
            layer.Bias,
            index == layers.Length - 1 ? Activation.Identity : Activation.Relu)),
    ]));

    public static IEnumerable<double[]> Samples(double[] lower, double[] upper, int count)
    {
        // Extremes lie on faces, so half of all coordinates are at an end.
        var random = new Random(7);
        double Draw(double low, double high) => Math.Clamp(low + (high - low) * (2 * random.NextDouble() - 0.5), low, high);
        return Enumerable.Range(0, count).Select(_ => lower.Zip(upper, Draw).ToArray());
    }
}
