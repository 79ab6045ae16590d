using Specialized.Cli.Compilation;

namespace Specialized.Tests;

/// <summary>Each model maps nine inputs between 1 and 2 to outputs between 1 and 2, by way of a huge constant.</summary>
public sealed class HugeConstantTests
{
    private static readonly int[] Image = [1, 1, 3, 3];

    private static readonly string[] Kinds =
        ["pad", "convolve, pad", "mask", "convolve, mask, transpose", "clip", "mask, clip", "mask, relu"];

    public static IEnumerable<object[]> Models =>
        from kind in Kinds from huge in new[] { -1e9f, -3.4e38f, float.MinValue } select new object[] { kind, huge };

    [Theory]
    [MemberData(nameof(Models))]
    [InlineData("pad", float.NegativeInfinity)]
    [InlineData("convolve, pad", float.NegativeInfinity)]
    [InlineData("pad, transpose", float.NegativeInfinity)]
    [InlineData("mask", -1e4f)]
    public void A_huge_constant_costs_no_accuracy(string kind, float huge)
    {
        var onnx = new OnnxBuilder();
        var model = onnx.Build(Build(onnx, onnx.Input("x", Image), kind, huge));
        var graph = NetworkReader.Read("net", model, null);
        using var reference = new OnnxRuntimeModel(model);
        var box = string.Concat(Enumerable.Range(0, 9).Select(input => $"(<= 1 X_{input} 2)"));

        // A close upper bound on a pool of nine takes a long search, with or without a huge constant.
        var ceiling = kind.Contains("pad") ? "8" : "2.01";
        var outputs = Enumerable.Range(0, graph.OutputCount).Select(output => $"Y_{output}");
        var outside = string.Concat(outputs.Select(output => $"(<= {output} 0.99) (>= {output} {ceiling})"));
        var random = new Random(3);
        foreach (var network in new[] { Handmade.Loaded(graph), NetworkCompiler.Compile("net", graph) })
        {
            for (var trial = 0; trial < 20; trial++)
            {
                float[] input = [.. Enumerable.Range(0, 9).Select(_ => 8 * random.NextSingle() - 4)];
                var output = new float[graph.OutputCount];
                network.Forward(input, output);
                Assert.Equal(reference.Evaluate(input), output, (expected, actual) => Math.Abs(expected - actual) < 2e-6);
            }

            foreach (var arithmetic in new[] { Arithmetic.Real, Arithmetic.Float32 })
            {
                Assert.StartsWith("holds: proven", network.Decide($"{box} (or {outside})", arithmetic).ToString());
                Assert.Equal(Verdict.Violated, network.Decide($"{box} (>= Y_0 1.4)", arithmetic).Verdict);
            }
        }
    }

    [Fact]
    public void A_finite_padding_still_wins_against_lower_values()
    {
        var onnx = new OnnxBuilder();
        var network = Handmade.Loaded(
            NetworkReader.Read("net", onnx.Build(Build(onnx, onnx.Input("x", Image), "pad", float.MinValue)), null));
        var output = new double[9];

        network.Forward([.. Enumerable.Repeat(2.0 * float.MinValue, 9)], output);

        Assert.Equal((float.MinValue, 2.0 * float.MinValue), (output[0], output[4]));
    }

    [Theory]
    [InlineData("Relu", "only a MaxPool or a Softmax can")]
    [InlineData("GlobalAveragePool", "only a MaxPool or a Softmax can")]
    [InlineData("Flatten", "an output is infinite")]
    [InlineData("MaxPool", "wholly in the padding")]
    public void Minus_infinity_is_refused_where_it_would_survive(string reader, string expected)
    {
        var onnx = new OnnxBuilder();
        var padded = Pad(onnx, onnx.Input("x", Image), float.NegativeInfinity);
        var model = onnx.Build(onnx.Node(reader, [padded], ("kernel_shape", new[] { 1, 1 })));

        Assert.Contains(expected, Assert.Throws<InputException>(() => NetworkReader.Read("net", model, null)).Message);
    }

    [Theory]
    [InlineData(Arithmetic.Real)]
    [InlineData(Arithmetic.Float32)]
    public void Huge_input_limits_of_a_nnet_file_cost_no_accuracy(Arithmetic arithmetic)
    {
        // y = x₀ + x₁, where only x₁ has limits that matter.
        var file = "1,2,1,2\n2,1\n0\n-3.4e38,0\n3.4e38,1\n0,0,0\n1,1,1\n1,1\n0\n"u8.ToArray();
        var network = Handmade.Loaded(NetworkReader.Read("net", file, null, new NetworkReadOptions { PhysicalUnits = true }));
        const string Box = "(<= 1 X_0 2) (<= -5 X_1 5)";

        Assert.Equal(Verdict.Holds, network.Decide($"{Box} (or (<= Y_0 0.99) (>= Y_0 3.01))", arithmetic).Verdict);
        Assert.Equal(Verdict.Violated, network.Decide($"{Box} (>= Y_0 2.99)", arithmetic).Verdict);
    }

    private static string Pad(OnnxBuilder onnx, string x, float fill) =>
        onnx.Node("Pad", x, onnx.List(0, 0, 1, 1, 0, 0, 1, 1), onnx.Floats([], fill));

    private static string Build(OnnxBuilder onnx, string x, string kind, float huge)
    {
        foreach (var step in kind.Split(", "))
        {
            x = step switch
            {
                "convolve" => onnx.Node("Conv", x, onnx.Floats([1, 1, 1, 1], 0.5f), onnx.Floats([1], 0.75f)),
                "pad" => Pad(onnx, x, huge),
                "mask" => onnx.Node("Add", x, onnx.Floats(Image, 0, huge, huge, huge, huge, 0, 0, huge, huge)),
                "transpose" => onnx.Node("Transpose", [x], ("perm", new[] { 0, 1, 3, 2 })),
                "relu" => onnx.Node("ReduceMean", onnx.Node("Mul", onnx.Node("Relu", x), onnx.Floats([], 3))),
                _ when kind == "clip" => onnx.Node("Clip", x, onnx.Floats([], huge), onnx.Floats([], -huge)),

                // The masked elements become −1000, which the shift takes to 1.
                _ => onnx.Node(
                    "Add",
                    onnx.Node("Clip", x, onnx.Floats([], -1000)),
                    onnx.Floats(Image, 0, 1001, 1001, 1001, 1001, 0, 0, 1001, 1001)),
            };
        }

        var kernel = kind.Contains("pad") ? 3 : 2;
        return kind.EndsWith("clip", StringComparison.Ordinal) || kind.EndsWith("relu", StringComparison.Ordinal)
            ? x
            : onnx.Node("MaxPool", [x], ("kernel_shape", new[] { kernel, kernel }));
    }
}
