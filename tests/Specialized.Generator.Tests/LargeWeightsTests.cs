using System.Reflection;
using Microsoft.CodeAnalysis;
using Specialized.Generator.Emission;
using Specialized.Generator.Planning;
using static Specialized.Generator.Tests.RandomGraphs;

namespace Specialized.Generator.Tests;

/// <summary>
/// Large weights bypass the generator: the build writes them beside the bundle, and embeds them as a resource.
/// </summary>
public sealed class LargeWeightsTests : IDisposable
{
    private const string Source = """[Specialized.Network("net.onnx")] partial class Net;""";

    private static readonly byte[] Model = RandomOnnx.Dense(1, 2, 300, 300, 2);

    private readonly string _folder = Directory.CreateTempSubdirectory().FullName;

    private string BundlePath => Path.Combine(_folder, "bundle");

    private string WeightsPath => BundlePath + ".weights";

    public void Dispose() => Directory.Delete(_folder, recursive: true);

    [Fact]
    public void The_program_and_the_gate_get_the_weights_that_the_generator_never_sees()
    {
        var text = Bundle(Model);
        var project = new UserProject(Source, UserProject.Text(text));
        var network = NetworkOf(project.Build(Resource()));

        using var reference = new OnnxRuntimeModel(Model);
        PassCheck.EveryPass(network, reference.Evaluate);
        Assert.Equal(GraphSerializer.Write(network.Graph), GraphSerializer.Write(new NetworkBundle(text).Read(new NetworkReadOptions())));
        Assert.InRange(text.Length, 0, 2000);
        Assert.InRange(project.Result.GeneratedSources[1].SourceText.Length, 0, 1000);
    }

    [Fact]
    public void Other_weights_or_none_are_refused()
    {
        var text = Bundle(Model);
        Bundle(RandomOnnx.Dense(2, 2, 300, 300, 2));
        var project = new UserProject(Source, UserProject.Text(text));

        Assert.Contains("net.onnx, is stale or damaged", Failure(project.Build(Resource())));
        Assert.Contains("net.onnx, is missing", Failure(project.Build()));
        Assert.Throws<InputException>(() => new NetworkBundle(text).Read(new NetworkReadOptions()));

        static string Failure(Assembly program) => Assert.ThrowsAny<Exception>(() => NetworkOf(program)).GetBaseException().Message;
    }

    [Fact]
    public void A_network_that_becomes_small_leaves_no_weights_to_embed()
    {
        Bundle(Model);
        Assert.True(File.Exists(WeightsPath));
        Bundle(RandomOnnx.Dense(1, 2, 2));
        Assert.False(File.Exists(WeightsPath));
    }

    [Fact]
    public void An_outline_gives_the_same_kernels_as_its_graph()
    {
        var make = new RandomGraphs(1);
        var graph = make.Chain(
            make.Convolution(1, 2, 1, Axis(1, 1), Axis(40, 2)),
            make.Sparse(300, 78, 0, 3),
            make.Dense(300, 300),
            make.Sparse(8, 300, 4, 4),
            make.Sparse(3, 8, 0, 3));
        var outline = BundledGraph.Of(() => graph, WeightsPath).Structure();

        Assert.All(outline.Layers.SelectMany(layer => layer.Terms), term => Assert.DoesNotContain(term.Map.Weights, weight => weight != 0));
        Assert.Equal(Kernels(graph), Kernels(outline));
    }

    private static string Kernels(Graph graph)
    {
        var code = new CodeWriter();
        KernelsEmitter.Emit(code, graph, VectorWidth.All, "file");
        return code.ToString();
    }

    private static Network NetworkOf(Assembly program) => (Network)program.GetType("Net")!.GetProperty("Network")!.GetValue(null)!;

    private string Bundle(byte[] model)
    {
        var path = Path.Combine(_folder, "net.onnx");
        File.WriteAllBytes(path, model);
        NetworkBundle.Write("net.onnx", "", path, BundlePath);
        return File.ReadAllText(BundlePath);
    }

    private ResourceDescription Resource() => new(Path.GetFileName(WeightsPath), () => File.OpenRead(WeightsPath), isPublic: true);
}
