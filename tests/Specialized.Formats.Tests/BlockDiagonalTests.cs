namespace Specialized.Formats.Tests;

public class BlockDiagonalTests
{
    [Theory]
    [InlineData(2, 16, 16, true)]
    [InlineData(7, 24, 40, true)]
    [InlineData(1, 64, 64, false)]
    [InlineData(9, 4, 4, false)]
    public void A_product_for_each_token_is_a_grouped_convolution(int tokens, int inputs, int outputs, bool isGrouped)
    {
        var onnx = new OnnxBuilder();
        var weights = onnx.Floats([inputs, outputs], RandomOnnx.Numbers(new Random(tokens), inputs * outputs, 1));
        var model = onnx.Build(onnx.Node("MatMul", onnx.Input("x", 1, tokens, inputs), weights));
        using var oracle = new OnnxRuntimeModel(model);

        var graph = NetworkReader.Read("tokens.onnx", model, null);

        Assert.Equal(isGrouped ? tokens : null, (graph.Layers[1].Terms[0].Map as ConvolutionMap)?.Shape.Groups);
        OnnxRuntimeAgreementTests.AssertAgrees(graph, oracle, seed: 0);
    }

    [Fact]
    public void One_weight_outside_the_blocks_keeps_the_matrix_whole()
    {
        double[] weights = [.. Enumerable.Range(0, 32 * 32).Select(entry => entry / 32 / 16 == entry % 32 / 16 ? 1 : 0)];
        Assert.NotNull(BlockDiagonal.AsConvolution(new DenseMap(32, 32, weights)));
        weights[20 * 32 + 3] = 1;
        Assert.Null(BlockDiagonal.AsConvolution(new DenseMap(32, 32, weights)));
    }
}
