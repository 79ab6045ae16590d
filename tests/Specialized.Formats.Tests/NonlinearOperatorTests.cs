using System.Numerics;
using static Specialized.Formats.Tests.OnnxRuntimeAgreementTests;
using static Specialized.Formats.Tests.Samples;

namespace Specialized.Formats.Tests;

public class NonlinearOperatorTests
{
    [Fact]
    public void Random_graphs_agree_with_ONNX_Runtime() => Assert.All(Enumerable.Range(0, 1500), seed =>
    {
        var model = RandomGraph.OfNonlinearOperators(seed);
        using var oracle = new OnnxRuntimeModel(model);
        AssertAgrees(ReadNetwork(model), oracle, seed);
    });

    [Fact]
    public void Products_that_are_one_function_become_one_layer()
    {
        AssertKinds("Pow", (onnx, z) => onnx.Node("Mul", z, z));
        AssertKinds("Pow", (onnx, z) => onnx.Node("Mul", onnx.Node("Mul", z, z), z));
        AssertKinds("Silu", (onnx, z) => onnx.Node("Mul", onnx.Node("Sigmoid", z), z));
        AssertKinds(
            "Step Identity",
            (onnx, z) => onnx.Node("Sign", onnx.Node("Add", onnx.Node("Sign", z), onnx.Floats([], 0.1f))));
        AssertKinds("Step Identity", (onnx, z) =>
            onnx.Node("Where", onnx.Node("Less", z, onnx.Floats([], 0)), onnx.Floats([], 2), onnx.Floats([], 5)));
    }

    [Fact]
    public void Products_that_only_look_alike_stay_products()
    {
        AssertKinds(
            "Identity Sigmoid Product", (onnx, z) => onnx.Node("Mul", z, onnx.Node("Sigmoid", onnx.Node("Neg", z))));
        AssertKinds("Identity Product", (onnx, z) => onnx.Node("Mul", z, onnx.Node("Transpose", z)));
    }

    [Fact]
    public void A_divisor_is_inverted_once_and_stays_visible_under_a_zero()
    {
        var graph = Lower([1, 4], (onnx, x) =>
            onnx.NamedNode("Div", [onnx.Floats([4], 0, 0, 0, 0), onnx.Node("ReduceSum", x)], ["ratio"])[0]);
        var layer = Assert.Single(graph.Layers, layer => layer.Activation.Kind == "Reciprocal");
        Assert.Equal(("ratio", 1), (layer.Name, layer.Size));
    }

    [Theory]
    [InlineData("Relu", 1f, 1)]
    [InlineData("Abs", 1f, 1)]
    [InlineData("Relu", -1f, 0)]
    [InlineData("Tanh", 1f, 0)]
    public void A_square_root_knows_when_its_argument_cannot_be_negative(string op, float weight, int parameter)
    {
        var graph = Lower([1, 2], (onnx, x) => onnx.Node("Sqrt", onnx.Dense(onnx.Node(op, x), [[2, weight]], [0])));
        Assert.Equal(new Activation("Sqrt", parameter), graph.Layers[^1].Activation);
    }

    [Theory]
    [InlineData("Exp", 1f, "2.718281828459045235360287471352662")]
    [InlineData("Log", 2f, "0.693147180559945309417232121458177")]
    [InlineData("Sin", 1f, "0.841470984807896506652502321630299")]
    [InlineData("Cos", 1f, "0.540302305868139717400936607442977")]
    [InlineData("Atan", 1f, "0.785398163397448309615660845819876")]
    [InlineData("Tanh", 1f, "0.761594155955764888119458282604794")]
    [InlineData("Sigmoid", 1f, "0.731058578630004879251159241821836")]
    public void A_folded_curve_encloses_its_real_value(string op, float argument, string digits)
    {
        var (value, error) =
            Lower([1], (onnx, x) => onnx.Node("Add", x, onnx.Node(op, onnx.Floats([], argument)))).Enclose(0)[0];
        var real = new Rational(
            BigInteger.Parse(digits.Replace(".", ""), provider: null), BigInteger.Pow(10, digits.Length - 2));
        Assert.True(value - error < real && real < value + error);
        Assert.InRange(error.ToDouble(), 0, 1e-13);
    }

    [Fact]
    public void Folded_weights_that_underflow_are_still_taken()
    {
        var model = Model(
            [1, 2], (onnx, x) => onnx.Node("MatMul", x, onnx.Node("Softmax", onnx.Floats([2, 2], 0, -1e4f, 1, 2))));
        using var oracle = new OnnxRuntimeModel(model);
        AssertAgrees(ReadNetwork(model), oracle, seed: 0);
    }

    [Fact]
    public void The_shape_idiom_of_an_expansion_folds()
    {
        var graph = Lower([1, 2], (onnx, x) =>
        {
            var shape = onnx.List(2, -1);
            return onnx.Node(
                "Expand", x, onnx.Node("Where", onnx.Node("Equal", shape, onnx.List(-1, -1)), onnx.List(1, 1), shape));
        });
        Assert.Equal([3, 4, 3, 4], graph.Evaluate(3, 4));
    }

    [Theory]
    [InlineData(ElementType.Int8)]
    [InlineData(ElementType.UInt8)]
    internal void A_narrowing_cast_of_integers_wraps(ElementType type)
    {
        var model = Model([6], (onnx, x) =>
            new[] { ElementType.Int32, type, ElementType.Float32 }
                .Aggregate(x, (value, to) => onnx.Node("Cast", [value], ("to", (int)to))));
        using var oracle = new OnnxRuntimeModel(model);
        double[] input = [-129.5, -128, -0.5, 128, 256, 1000.75];
        Assert.Equal(oracle.Evaluate(input), ReadNetwork(model).Evaluate(input));
    }

    // ONNX Runtime does not take this layout, so it is given the same sequences in the usual one.
    [Fact]
    public void A_recurrence_takes_the_batch_first()
    {
        byte[] Lstm(int layout) => Model([2, 3, 4], opset: 14, body: (onnx, x) =>
        {
            string Swapped(string tensor, params int[] axes) =>
                layout == 1 ? tensor : onnx.Node("Transpose", [tensor], ("perm", axes));
            var outputs = onnx.NamedNode(
                "LSTM",
                [Swapped(x, 1, 0, 2), onnx.Weights(2, 20, 4), onnx.Weights(2, 20, 5), "", "", Swapped(onnx.Weights(2, 2, 5), 1, 0, 2)],
                ["all", "hidden", "cell"],
                ("hidden_size", 5), ("direction", "bidirectional"), ("layout", layout));
            string[] parts =
                [Swapped(outputs[0], 2, 0, 1, 3), Swapped(outputs[1], 1, 0, 2), Swapped(outputs[2], 1, 0, 2)];
            return onnx.Node("Concat", [.. parts.Select(part => onnx.Node("Flatten", part))], ("axis", 1));
        });
        using var oracle = new OnnxRuntimeModel(Lstm(layout: 0));
        AssertAgrees(ReadNetwork(Lstm(layout: 1)), oracle, seed: 0);
    }

    [Fact]
    public void What_has_no_fixed_real_function_is_refused_by_name()
    {
        void Refused(string cause, Func<OnnxBuilder, string, string> body) =>
            AssertRefused(cause, () => Lower([1, 4], body));
        static string Bytes(OnnxBuilder onnx, string x) => onnx.Node("Cast", [x], ("to", (int)ElementType.Int8));
        Refused("'RandomNormalLike'", (onnx, x) => onnx.Node("RandomNormalLike", x));
        Refused("'If'", (onnx, x) => onnx.Node("If", onnx.Node("Greater", x, x)));
        Refused(
            "(Gather): its input 2 must be a constant",
            (onnx, x) => onnx.Node("Gather", x, onnx.Node("ArgMax", [x], ("axis", 1))));
        Refused("(Gather): its input 2 must be a constant", (onnx, x) =>
            onnx.Node("Gather", x, onnx.Node("Floor", onnx.Node("Mul", onnx.Floats([], 0.01f), onnx.Floats([], 100)))));
        Refused(
            "(Add): arithmetic in int8 may wrap round", (onnx, x) => onnx.Node("Add", Bytes(onnx, x), Bytes(onnx, x)));
        Refused("(Add): arithmetic in int8 may wrap round", (onnx, x) =>
        {
            var hundred = Bytes(onnx, onnx.Floats([], 100));
            return onnx.Node("Add", x, onnx.Node("Cast", [onnx.Node("Add", hundred, hundred)], ("to", (int)ElementType.Float32)));
        });
        Refused(
            "(Log): it takes the logarithm", (onnx, x) => onnx.Node("Add", x, onnx.Node("Log", onnx.Floats([], -1))));
        Refused(
            "(QuantizeLinear): its scale must be positive",
            (onnx, x) => onnx.Node("QuantizeLinear", x, onnx.Floats([], 0)));
        Refused("(Einsum): the term 'i'", (onnx, x) => onnx.Node("Einsum", [x], ("equation", "i->i")));
        Refused(
            "(Softmax): all the scores",
            (onnx, x) => onnx.Node("Softmax", onnx.Node("Add", x, onnx.Floats([], float.NegativeInfinity))));
        Refused("(RNN): each sequence must have the full length", (onnx, x) => onnx.Node(
            "RNN", onnx.Node("Reshape", x, onnx.List(4, 1, 1)), onnx.Weights(1, 1, 1), onnx.Weights(1, 1, 1), "", onnx.List(3)));
    }

    private static void AssertKinds(string expected, Func<OnnxBuilder, string, string> body)
    {
        var model = Model([3, 3], (onnx, x) => body(onnx, onnx.Node("MatMul", x, onnx.Weights(3, 3))));
        var graph = ReadNetwork(model);
        using var oracle = new OnnxRuntimeModel(model);
        AssertAgrees(graph, oracle, seed: 0);
        Assert.Equal(expected, string.Join(' ', graph.Layers.Skip(1).Select(layer => layer.Activation.Kind)));
    }
}
