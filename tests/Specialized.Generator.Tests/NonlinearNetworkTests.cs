using Specialized.Cli.Compilation;
using Specialized.Generator.Planning;

namespace Specialized.Generator.Tests;

public sealed class NonlinearNetworkTests
{
    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, Thoroughness.IsFull ? 150 : 12)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Emitted_code_agrees_with_ONNX_Runtime(int seed)
    {
        var model = RandomGraph.OfNonlinearOperators(seed);
        using var reference = new OnnxRuntimeModel(model);
        var graph = NetworkReader.Read("random", model, null);
        PassCheck.EveryPass(
            NetworkCompiler.Compile($"seed {seed}", graph, VectorWidth.All[seed % 3], cache: null), reference.Evaluate);
    }

    [Fact]
    public void The_loaded_engine_agrees_with_ONNX_Runtime() => Assert.All(Enumerable.Range(0, 500), seed =>
    {
        var model = RandomGraph.OfNonlinearOperators(seed);
        using var reference = new OnnxRuntimeModel(model);
        PassCheck.EveryPass(
            Network.FromGraph($"seed {seed}", NetworkReader.Read("random", model, null)), reference.Evaluate);
    });

    [Theory]
    [InlineData(ElementType.Int8, -128, 0.017609879f)]
    [InlineData(ElementType.Int8, 5, 0.25f)]
    [InlineData(ElementType.UInt8, 131, 0.1f)]
    internal void Quantisation_is_ONNX_Runtimes_to_the_bit(ElementType type, int zero, float step)
    {
        // Every tie and its neighbours, past both ends of the range, and magnitudes that absorb any shift.
        float[] input =
        [
            .. Enumerable.Range(-300, 600).Select(level => (level + 0.5f) * step)
                .SelectMany(tie => new[] { float.BitDecrement(tie), tie, float.BitIncrement(tie) }),
            0, 1e9f, -1e9f, 1e30f, -1e30f,
        ];
        var onnx = new OnnxBuilder();
        string[] parameters =
            [onnx.Floats([], step), onnx.Initializer([], type, tensor => tensor.Bytes(9, [unchecked((byte)zero)]))];
        string Requantised(string x) =>
            onnx.Node("DequantizeLinear", [onnx.Node("QuantizeLinear", [x, .. parameters]), .. parameters]);
        var model =
            onnx.Build(Requantised(onnx.Input("x", input.Length)), Requantised(onnx.Floats([input.Length], input)));
        using var reference = new OnnxRuntimeModel(model);
        Assert.All(BothEngines("quantiser", NetworkReader.Read("quantiser", model, null)), network =>
        {
            var output = new float[network.OutputCount];
            network.Forward(input, output);
            Assert.Equal(reference.Evaluate(input), output);
            network.ForwardBatch(input, output);
            Assert.Equal(reference.Evaluate(input), output);
        });
    }

    [Theory]
    [InlineData("Softmax", 3)]
    [InlineData("Softmax", 40)]
    [InlineData("LogSoftmax", 3)]
    public void An_inner_softmax_takes_scores_that_are_far_apart(string op, int classes)
    {
        var onnx = new OnnxBuilder();
        var scores = onnx.Node("Mul", onnx.Input("x", 2, classes), onnx.Floats([], 128));
        var model = onnx.Build(onnx.Node(op, scores));
        using var reference = new OnnxRuntimeModel(model);
        Assert.All(
            BothEngines(op, NetworkReader.Read(op, model, null)),
            network => PassCheck.EveryPass(network, reference.Evaluate));
    }

    [SharedTheory]
    [InlineData("users")]
    [InlineData("cgan")]
    [InlineData("lsnc")]
    [InlineData("ml4acopf")]
    [InlineData("nn4sys")]
    [InlineData("vit")]
    [InlineData("traffic_signs")]
    public void Challenge_networks_agree_with_ONNX_Runtime(string folder)
    {
        var files =
            Directory.GetFiles(SharedData.PathOf($"challenges/{folder}/onnx")).Order(StringComparer.Ordinal).ToList();
        Assert.NotEmpty(files);
        Assert.All(Thoroughness.IsFull ? files : files.Take(1), file =>
        {
            using var reference = OnnxRuntimeModel.FromFile(file);
            Assert.All(
                BothEngines(file, NetworkReader.Read(file)),
                network => PassCheck.EveryPass(network, reference.Evaluate));
        });
    }

    private static Network[] BothEngines(string name, Graph graph) =>
        [Network.FromGraph(name, graph), NetworkCompiler.Compile(name, graph, NetworkCompiler.HostWidth, cache: null)];
}
