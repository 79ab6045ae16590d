using static Specialized.Formats.Tests.Samples;

namespace Specialized.Formats.Tests;

public class OnnxErrorTests
{
    [Fact]
    public void Unsupported_functions_name_their_node()
    {
        Refuses("net, node 2 (Det): the operator 'Det' is not supported", (onnx, x) => onnx.Node("Det", onnx.Node("Relu", x)));
        Refuses("a cast from float64 to float32", (onnx, x) =>
            onnx.Node("Cast", [onnx.Node("Tanh", onnx.Node("Cast", [x], ("to", 11)))], ("to", 1)));
        Refuses("training mode", (onnx, x) =>
            onnx.Node("Dropout", x, "", onnx.Initializer([], ElementType.Bool, tensor => tensor.Integer(5, 1))));
    }

    [Fact]
    public void Unsupported_operators_are_listed_at_once_with_their_counts()
    {
        Refuses("node 2 (Det): 2 operators are not supported: 'Det' (2 nodes), 'Asinh' (1 node)", (onnx, x) =>
            onnx.Node("Det", onnx.Node("Asinh", onnx.Node("Det", onnx.Node("Div", x, x)))));
        Refuses("the operator 'Det' is not supported (2 nodes)", (onnx, x) => onnx.Node("Det", onnx.Node("Det", x)));
    }

    [Fact]
    public void A_model_without_standard_operators_is_not_called_damaged()
    {
        var node = new ProtoWriter().Text(1, "x").Text(2, "y").Text(4, "Binarizer").Text(7, "ai.onnx.ml");
        var opset = new ProtoWriter().Text(1, "ai.onnx.ml").Integer(2, 3);
        var model = new ProtoWriter().Integer(1, 8).Message(7, GraphOf(node)).Message(8, opset);
        AssertRefused("the operator 'ai.onnx.ml.Binarizer' is not supported", () => ReadNetwork(model.ToArray()));
    }

    [Fact]
    public void A_model_from_before_operator_sets_is_read()
    {
        var model = new ProtoWriter().Integer(1, 2).Message(7, GraphOf(new ProtoWriter().Text(1, "x").Text(2, "y").Text(4, "Relu")));
        Assert.Equal([0], ReadNetwork(model.ToArray()).Evaluate(-1));
    }

    [Fact]
    public void Unsigned_tensors_are_read_and_other_types_are_named()
    {
        static double[] Added(ElementType type, Func<ProtoWriter, ProtoWriter> data) => Lower([1], (onnx, x) =>
            onnx.Node("Add", x, onnx.Node("Cast", [onnx.Initializer([1], type, data)], ("to", 1)))).Evaluate(0);

        Assert.Equal([3L << 30], Added(ElementType.UInt32, tensor => tensor.Integer(11, 3L << 30)));
        Assert.Equal([3L << 30], Added(ElementType.UInt32, tensor => tensor.Bytes(9, [0, 0, 0, 0xC0])));
        Assert.Equal([Math.Pow(2, 63)], Added(ElementType.UInt64, tensor => tensor.Integer(11, long.MinValue)));
        AssertRefused("the element type complex64 is not supported", () => Added(ElementType.Complex64, tensor => tensor));
        AssertRefused("its element type is uint32", () => ReadNetwork(Model([1], (onnx, x) => x, type: ElementType.UInt32)));
    }

    [Fact]
    public void An_index_that_depends_on_rounding_is_refused() => Refuses("depends on how earlier constants round", (onnx, x) =>
    {
        var index = onnx.Node("Cast", [onnx.Node("Mul", onnx.Floats([], 0.01f), onnx.Floats([], 100))], ("to", 7));
        return onnx.Node("Gather", [x, index], ("axis", 1));
    });

    [Fact]
    public void Numbers_must_be_finite()
    {
        Refuses("tensor 't0': a weight is NaN", (onnx, x) => onnx.Dense(x, [[1, 2, float.NaN, 4]], [0]));
        Refuses("a weight is infinite", (onnx, x) => onnx.Dense(x, [[1, 2, float.NegativeInfinity, 4]], [0]));
        Refuses("a weight is infinite", (onnx, x) => onnx.Dense(x, [[1, 2, 3, 4]], [float.PositiveInfinity]));
        Refuses("divides by zero", (onnx, x) => onnx.Node("Div", x, onnx.Floats([], 0)));
    }

    [Fact]
    public void Shapes_must_fit()
    {
        Refuses("the shapes [1,4] and [3,2] cannot be multiplied", (onnx, x) => onnx.Node("MatMul", x, onnx.Weights(3, 2)));
        Refuses("the shapes [1,4] and [3] do not broadcast", (onnx, x) => onnx.Node("Add", x, onnx.Weights(3)));
        Refuses("the shape [1,4] cannot become [3,-1]", (onnx, x) => onnx.Node("Reshape", x, onnx.List(3, -1)));
        Refuses("its shape needs 16 bytes, but it has 4", (onnx, x) => onnx.Node("Add", x, onnx.Floats([4], 1)));
        AssertRefused("input 'x': more than one of its extents is left open", () => Lower([-1, 3, -2], (onnx, x) => x));
    }

    [Fact]
    public void The_graph_must_be_connected_and_acyclic()
    {
        Refuses("no tensor named 'ghost'", (onnx, x) => onnx.Node("Add", x, "ghost"));
        Refuses("depends on its own output", (onnx, x) => onnx.NamedNode("Add", [x, onnx.Node("Relu", "loop")], ["loop"])[0]);
        Refuses("'x' is defined twice", (onnx, x) => onnx.NamedNode("Relu", [x], [x])[0]);
    }

    [Fact]
    public void Sizes_past_the_limits_are_refused_before_allocating()
    {
        var before = GC.GetAllocatedBytesForCurrentThread();
        AssertRefused("past the limit of 16777216 elements", () => Lower([100_000, 100_000], (onnx, x) => x));
        Refuses("past the limit of 134217728 elements", (onnx, x) => onnx.Node("MatMul", x, onnx.Floats([4, 2_000_000_000])));
        Refuses("past the limit", (onnx, x) => onnx.Node("Add", x, onnx.Node("ConstantOfShape", onnx.List(1 << 30, 4))));
        Refuses("(ConstantOfShape): the shape [33554432,4] is past the limit", (onnx, x) =>
            onnx.Node("Add", x, onnx.Node("ConstantOfShape", onnx.List(1 << 25, 4))));
        Refuses("(Expand): the shape", (onnx, x) => onnx.Node("Add", x, onnx.Node("Expand", onnx.Weights(4), onnx.List(1 << 25, 4))));
        Refuses("past the limit", (onnx, x) => onnx.Node("Expand", x, onnx.List(1 << 23, 4)));
        Refuses("past the limit", (onnx, x) => onnx.Node("Pad", x, onnx.List(1 << 20, 1 << 20, 0, 0)));
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 1 << 20);
    }

    [Fact]
    public void Every_truncation_is_noticed()
    {
        var model = RandomOnnx.Dense(1, 3, 4, 2);
        Assert.All(Enumerable.Range(1, model.Length - 1), length => AssertRefused("truncated", () => ReadNetwork(model[..length])));
    }

    [Fact]
    public void Options_for_the_other_format_are_refused()
    {
        AssertRefused("only .nnet files have physical units", () => ReadNetwork(RandomOnnx.Dense(1, 2, 2), new() { PhysicalUnits = true }));
        AssertRefused("hidden nodes need an ONNX network", () =>
            ReadNetwork(Bytes(NNet), new() { Hidden = [new(new TensorInfo("H", [1]), "h")] }));
    }

    /// <summary>One node from x, a float32 number, to y.</summary>
    private static ProtoWriter GraphOf(ProtoWriter node)
    {
        var type = new ProtoWriter().Message(1, new ProtoWriter().Integer(1, 1).Message(2, new ProtoWriter()));
        var input = new ProtoWriter().Text(1, "x").Message(2, type);
        return new ProtoWriter().Message(1, node).Message(11, input).Message(12, new ProtoWriter().Text(1, "y"));
    }

    private static void Refuses(string expected, Func<OnnxBuilder, string, string> body) =>
        AssertRefused(expected, () => Lower([1, 4], body));
}
