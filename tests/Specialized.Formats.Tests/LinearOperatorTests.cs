using static Specialized.Formats.Tests.OnnxRuntimeAgreementTests;
using static Specialized.Formats.Tests.Samples;

namespace Specialized.Formats.Tests;

public class LinearOperatorTests
{
    [Fact]
    public void Random_graphs_agree_with_ONNX_Runtime() =>
        Assert.All(Enumerable.Range(0, 1500), seed => AssertAgreesWithRuntime(RandomGraph.OfLinearOperators(seed)));

    [Fact]
    public void A_strided_transposed_convolution_is_a_convolution_without_zero_weights()
    {
        var graph = Lower([1, 4, 5, 5], (onnx, x) =>
            onnx.Node("ConvTranspose", [x, onnx.Weights(4, 3, 4, 4)], ("strides", new[] { 2, 2 }), ("pads", new[] { 1, 1, 1, 1 })));
        Assert.Equal(4 * 3 * 4 * 4, Assert.IsType<ConvolutionMap>(graph.Layers[1].Terms[0].Map).Weights.Length);
        Assert.Equal(3 * 10 * 10, graph.Layers[2].Terms[0].Map.Cost);
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(1, 1)]
    public void A_long_cumulative_sum_agrees_and_stays_small(int exclusive, int reverse)
    {
        var model = Model([2, 1100], (onnx, x) =>
            onnx.Node("CumSum", [x, onnx.Integers([], 1)], ("exclusive", exclusive), ("reverse", reverse)));
        AssertAgreesWithRuntime(model);
        Assert.InRange(ReadNetwork(model).Layers.SelectMany(layer => layer.Terms).Sum(term => term.Map.Cost), 0, 2 * 1100 * 96);
    }

    [Fact]
    public void Interpolation_records_the_rounding_of_its_weights()
    {
        Graph Resized(int size) =>
            Lower([1, 1, 1, 2], (onnx, x) => onnx.Node("Resize", [x, "", "", onnx.List(1, 1, 1, size)], ("mode", "linear")));
        Assert.Equal(0, Resized(4).Layers[1].WeightError);
        Assert.InRange(Resized(5).Layers[1].WeightError, double.Epsilon, 1e-15);
    }

    [Fact]
    public void Attributes_that_do_not_fit_are_refused()
    {
        void Refused(string cause, Func<OnnxBuilder, string, string> body) => AssertRefused(cause, () => Lower([1, 2, 3, 3], body));
        Refused("do not fit an input", (onnx, x) => onnx.Node("ConvTranspose", x, onnx.Weights(3, 2, 2, 2)));
        Refused("leave no output", (onnx, x) => onnx.Node("ConvTranspose", [x, onnx.Weights(2, 2, 2, 2)], ("pads", new[] { 2, 2, 2, 2 })));
        Refused("either scales or sizes", (onnx, x) => onnx.Node("Resize", x));
        Refused("must be a constant", (onnx, x) => onnx.Node("Resize", x, "", x));
        Refused("not positive", (onnx, x) => onnx.Node("Resize", x, "", onnx.Floats([4], 1, 1, -2, 2)));
        Refused("past the limit", (onnx, x) => onnx.Node("Resize", x, "", onnx.Floats([4], 1, 1, 1e5f, 1e5f)));
        Refused("past the limit", (onnx, x) => onnx.Node("Tile", x, onnx.List(1, 1, 100_000, 100_000)));
        Refused("blocks of 2 by 2", (onnx, x) => onnx.Node("DepthToSpace", [x], ("blocksize", 2)));
        Refused("blocks of 2 by 2", (onnx, x) => onnx.Node("SpaceToDepth", [x], ("blocksize", 2)));
    }

    private static void AssertAgreesWithRuntime(byte[] model)
    {
        using var oracle = new OnnxRuntimeModel(model);
        AssertAgrees(ReadNetwork(model), oracle, seed: 0);
    }
}
