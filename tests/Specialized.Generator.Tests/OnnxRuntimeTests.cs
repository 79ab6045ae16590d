using Specialized.Cli.Compilation;
using Specialized.Generator.Planning;

namespace Specialized.Generator.Tests;

public sealed class OnnxRuntimeTests
{
    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, Thoroughness.IsFull ? 90 : 12)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Random_graphs_agree(int seed)
    {
        var model = RandomOnnx.Graph(seed);
        using var reference = new OnnxRuntimeModel(model);
        var network = NetworkCompiler.Compile(
            $"seed {seed}", NetworkReader.Read("random", model, null), VectorWidth.All[seed % 3], cache: null);
        PassCheck.EveryPass(network, reference.Evaluate);
        MapCheck.EveryMap(network);
    }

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
}
