using static Specialized.Formats.Tests.Samples;

namespace Specialized.Formats.Tests;

public class BindingTests
{
    private static readonly Graph Classifier = Lower([1, 2], (onnx, x) => onnx.Node("Softmax", onnx.Dense(x, [[1, 2], [3, 4]], [0, 0])));

    [Fact]
    public void Counts_must_match()
    {
        AssertRefused("declares 2 outputs, but net has 1", () => Bind(Version1, ReadNetwork(Bytes(NNet))));
        AssertRefused("declares 2 inputs, but net has 3", () => Bind(Version1, ReadNetwork(RandomOnnx.Dense(1, 3, 2))));
    }

    [Fact]
    public void Comparisons_of_two_outputs_pass_through_a_softmax() => Assert.Equal(
        4, Bind(TwoByTwo + "(assert (and (<= (+ X_0 X_1) 1) (or (< Y_0 Y_1) (= (* 2 Y_1) (* 2 Y_0)))))", Classifier).Unsafe.Inequalities().Count());

    [Theory]
    [InlineData("(<= Y_0 0.5)")]
    [InlineData("(<= Y_0 0)")]
    [InlineData("(<= Y_0 (+ Y_1 0.1))")]
    [InlineData("(<= Y_0 (* 2 Y_1))")]
    [InlineData("(<= Y_0 X_0)")]
    public void Other_constraints_do_not(string assertion) =>
        Assert.Equal(2, AssertRefused("ends in a Softmax", () => Bind($"{TwoByTwo}(assert {assertion})", Classifier)).Line);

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
