using static Specialized.Formats.Tests.Samples;

namespace Specialized.Formats.Tests;

public class BindingTests
{
    [Fact]
    public void Counts_must_match()
    {
        AssertRefused("declares 2 outputs, but net has 1", () => Bind(Version1, ReadNetwork(Bytes(NNet))));
        AssertRefused("declares 2 inputs, but net has 3", () => Bind(Version1, ReadNetwork(RandomOnnx.Dense(1, 3, 2))));
    }

    [Theory]
    [InlineData("(declare-input P real [2,3]) (declare-input Q real [1,1,3])", null)]
    [InlineData(
        "(declare-input P real [3,2]) (declare-input Q real [3])",
        "'P' is declared with the shape [3,2], but the input 'a' of net has the shape [1,2,3]")]
    [InlineData("(declare-input b real [2,3]) (declare-input a real [3])", "declare them in the order that net has: 'a', 'b'")]
    [InlineData("(declare-input P real [9])", "declares 1 input tensor, but net has 2")]
    public void Declared_tensors_are_matched_by_position_and_shape(string inputs, string? expected)
    {
        var onnx = new OnnxBuilder();
        var graph = ReadNetwork(onnx.Build(onnx.Node("Add", onnx.Input("a", -1, 2, 3), onnx.Input("b", 3))));
        var error = Record.Exception(() => Bind($"(declare-network n {inputs} (declare-output Y real [2,3]))", graph));
        Assert.EndsWith(expected ?? "accepted", error?.Message ?? "accepted", StringComparison.Ordinal);
    }

    private static Specification Bind(string property, Graph graph) => SpecificationBinder.Bind(ReadProperty(property), graph, "net");
}
