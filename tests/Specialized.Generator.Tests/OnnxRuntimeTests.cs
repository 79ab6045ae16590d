using Specialized.Cli.Compilation;
using Specialized.Generator.Planning;

namespace Specialized.Generator.Tests;

public sealed class OnnxRuntimeTests
{
    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, Thoroughness.IsFull ? 90 : 12)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Random_graphs_agree(int seed) => AssertCompiledAgrees(RandomOnnx.Graph(seed), seed);

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Random_graphs_of_linear_operators_agree(int seed) => AssertCompiledAgrees(RandomGraph.OfLinearOperators(seed), seed);

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Random_pipelines_agree(int seed) => AssertCompiledAgrees(RandomGraph.OfPipelines(seed), seed);

    [Fact]
    public void The_loaded_engine_agrees_on_linear_operators_and_pipelines() => Assert.All(Enumerable.Range(0, 400), seed =>
    {
        var model = seed % 2 == 0 ? RandomGraph.OfLinearOperators(seed) : RandomGraph.OfPipelines(seed);
        using var reference = new OnnxRuntimeModel(model);
        PassCheck.EveryPass(Network.FromGraph($"seed {seed}", NetworkReader.Read("random", model, null)), reference.Evaluate);
    });

    [Theory]
    [InlineData(512)]
    [InlineData(256)]
    [InlineData(128)]
    public void Awkward_widths_agree(int bits)
    {
        var model = RandomOnnx.Dense(bits, 7, 257, 17, 50, 50, 1);
        using var reference = new OnnxRuntimeModel(model);
        var width = VectorWidth.All.Single(width => width.Bits == bits);
        PassCheck.EveryPass(
            NetworkCompiler.Compile("awkward", NetworkReader.Read("awkward", model, null), width, cache: null),
            reference.Evaluate);
    }

    private static void AssertCompiledAgrees(byte[] model, int seed)
    {
        using var reference = new OnnxRuntimeModel(model);
        var network = NetworkCompiler.Compile(
            $"seed {seed}", NetworkReader.Read("random", model, null), VectorWidth.All[seed % 3], cache: null);
        PassCheck.EveryPass(network, reference.Evaluate);
        MapCheck.EveryMap(network);
    }
}
