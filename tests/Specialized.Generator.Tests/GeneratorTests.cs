using System.Reflection;
using Microsoft.CodeAnalysis;
using Specialized.Cli.Compilation;

namespace Specialized.Generator.Tests;

public sealed class GeneratorTests
{
    private const string Source = """[Specialized.Network("net.onnx")] partial class Net;""";

    private static readonly byte[] Model = RandomOnnx.Dense(1, 2, 2, 2);

    [Fact]
    public void A_class_gets_members_that_need_no_file()
    {
        const string Name = "models/\"odd\" <&> \u2028 */.onnx";
        var project = new UserProject(
            """
            class Unsafe; class Dense;
            namespace @event.System
            {
                /// <summary>Holds the network.</summary>
                public partial record struct Outer
                {
                    /// <summary>The network.</summary>
                    [global::Specialized.Network("\"odd\" <&> \u2028 */.onnx")]
                    public static partial class @class
                    {
                        internal static readonly int Early = Network.InputCount + InputCount + OutputCount;
                    }
                }
            }
            """,
            UserProject.Bundle(Name, Model));
        var type = project.Build().GetType("event.System.Outer+class", throwOnError: true)!;
        using var reference = new OnnxRuntimeModel(Model);
        Assert.Equal(6, type.GetField("Early", BindingFlags.NonPublic | BindingFlags.Static)!.GetValue(null));
        PassCheck.EveryPass(NetworkOf(type), reference.Evaluate);

        var forward = type.GetMethod("Forward", [typeof(ReadOnlySpan<float>), typeof(Span<float>)])!
            .CreateDelegate<PassCheck.Pass<float>>();
        Assert.Equal(
            reference.Evaluate([0.5, -1.0]),
            PassCheck.Run(forward, [0.5, -1.0], 2),
            (left, right) => Math.Abs(left - right) < 1e-6);
        Assert.Throws<ArgumentException>(() => PassCheck.Run(forward, [0.5], 2));
    }

    [Fact]
    public void A_long_name_is_not_broken_like_code()
    {
        var name = string.Concat(Enumerable.Repeat("(a, b + \"c\") ", 20));
        var project = new UserProject("");
        var files = NetworkCompiler.EmitSource(name, new RandomGraphs(1).DenseChain(1, 1), "Net", null);
        project.Edit([.. files.Select(file => file.Text)]);
        Assert.Equal(name, NetworkOf(project.Build().GetType("Net")!).Name);
    }

    [Fact]
    public void Physical_units_are_an_option()
    {
        // The layers give 3x + 1.
        // In physical units x is (input − 2) / 4, and the output is scaled by 10 and moved by 5.
        var file = "1,1,1,1,\n1,1,\n0,\n-100,\n100,\n2,5,\n4,10,\n3,\n1,\n"u8.ToArray();
        var assembly = new UserProject(
            """
            [Specialized.Network("line.nnet")] partial class Line;
            [Specialized.Network("line.nnet", PhysicalUnits = true)] partial class LINE;
            """,
            UserProject.Bundle("line.nnet", file)).Build();
        Assert.Equal([19], PassCheck.Run<double>(NetworkOf(assembly.GetType("Line")!).Forward, [6], 1));
        Assert.Equal([45], PassCheck.Run<double>(NetworkOf(assembly.GetType("LINE")!).Forward, [6], 1));
    }

    [Fact]
    public void Standalone_source_compiles_without_the_generator()
    {
        var make = new RandomGraphs(1);
        var graph = make.Chain(
            make.Convolution(1, 2, 1, RandomGraphs.Axis(1, 1), RandomGraphs.Axis(40, 2)),
            make.Sparse(17, 78, 0, 3),
            make.Dense(2, 17),
            make.Sparse(2, 2, 0, 0));
        var project = new UserProject("");
        project.Edit([.. NetworkCompiler.EmitSource("net.onnx", graph, "Net", "My.Models").Select(file => file.Text)]);
        var network = NetworkOf(project.Build().GetType("My.Models.Net")!);
        Assert.Equal(GraphSerializer.Write(graph), GraphSerializer.Write(network.Graph));
        MapCheck.EveryMap(network);
    }

    [Theory]
    [InlineData("Net {} class X", null)]
    [InlineData("Forward", null)]
    [InlineData("Net", "My..Models")]
    public void Standalone_source_refuses_a_bad_name(string className, string? ns) =>
        Assert.Throws<InputException>(() => NetworkCompiler.EmitSource("net.onnx", new RandomGraphs(1).DenseChain(1, 1), className, ns));

    [Theory]
    [InlineData("static void Forward(ReadOnlySpan<float> x, Span<float> y) { }")]
    [InlineData("int ForwardBatch(scoped ReadOnlySpan<Double> x, params Span<double> y) => 0;")]
    [InlineData("static partial void Bound(ReadOnlySpan<float> a, ReadOnlySpan<float> b, Span<float> c, Span<float> d);")]
    [InlineData("int Forward => 0;")]
    [InlineData("class Bound;")]
    [InlineData("event Action OutputCount;")]
    [InlineData("void Network() { }")]
    [InlineData("void get_Network() { }")]
    [InlineData("enum EmbeddedNetwork;")]
    public void A_member_that_would_collide_is_reported_and_nothing_is_generated(string member)
    {
        var project = new UserProject($"using System; {Source} partial class Net {{ {member} }}", UserProject.Bundle("net.onnx", Model));
        Assert.Equal("SPEC006", Assert.Single(project.Diagnostics).Id);
        Assert.Empty(project.Result.GeneratedSources);
    }

    [Fact]
    public void Overloads_of_the_generated_methods_compile()
    {
        const string Overloads = """
            partial class Net
            {
                static float Forward(float x) => x;
                static void Forward(float[] x, float[] y) { }
                static void Forward(ReadOnlySpan<float> x, Span<double> y) { }
                static void Forward(ReadOnlySpan<float> x, ref Span<float> y) { }
                static void ForwardBatch<T>(ReadOnlySpan<float> x, Span<float> y) { }
                static void Bound(ReadOnlySpan<float> x, Span<float> y) { }
                static void get_Network(int index) { }
            }
            """;
        var assembly = new UserProject($"using System; {Source} {Overloads}", UserProject.Bundle("net.onnx", Model)).Build();
        Assert.Equal(2, NetworkOf(assembly.GetType("Net")!).InputCount);
    }

    [Fact]
    public void Editing_other_code_reruns_no_expensive_step()
    {
        var project = new UserProject(Source, UserProject.Bundle("net.onnx", Model));
        project.Edit("class Above;\n" + Source.Replace(";", " { int _field; }", StringComparison.Ordinal), "class Elsewhere;");
        Assert.Equal([IncrementalStepRunReason.Cached], project.Reasons(NetworkGenerator.BundleStep));
        Assert.Equal([IncrementalStepRunReason.Cached], project.Reasons(NetworkGenerator.EmitStep));
        Assert.Equal(2, project.Result.GeneratedSources.Length);
    }

    [Fact]
    public void Changing_one_network_regenerates_that_one_alone()
    {
        const string Both = Source + """[Specialized.Network("other.onnx")] partial class Other;""";
        var other = UserProject.Bundle("other.onnx", Model);
        var project = new UserProject(Both, UserProject.Bundle("net.onnx", Model), other);
        project.Replace(other, UserProject.Bundle("other.onnx", RandomOnnx.Dense(2, 2, 2, 2)).GetText()!.ToString());
        project.Edit(Both);
        Assert.Equal([IncrementalStepRunReason.Cached, IncrementalStepRunReason.Modified], project.Reasons(NetworkGenerator.EmitStep));
    }

    [Fact]
    public void A_bundle_carries_external_data()
    {
        var folder = Directory.CreateTempSubdirectory().FullName;
        try
        {
            var onnx = new OnnxBuilder();
            var model = Path.Combine(folder, "net.onnx");
            var data = Path.Combine(folder, "weights.bin");
            var bundle = Path.Combine(folder, "bundle");
            File.WriteAllBytes(model, onnx.Build(onnx.Node("MatMul", onnx.Input("x", 1, 1), onnx.External([1, 1], "weights.bin"))));
            File.WriteAllBytes(data, BitConverter.GetBytes(2.5f));
            Assert.Contains(data, NetworkBundle.Write("net.onnx", "", model, bundle));
            var graph = new NetworkBundle(File.ReadAllText(bundle)).Read(new NetworkReadOptions());
            Assert.Equal([5], PassCheck.Run<double>(Network.FromGraph("net", graph).Forward, [2], 1));

            File.Delete(model);
            NetworkBundle.Write("net.onnx", "", model, bundle);
            Assert.Equal("SPEC003", Assert.Single(new UserProject(Source, UserProject.Text(File.ReadAllText(bundle))).Diagnostics).Id);
        }
        finally
        {
            Directory.Delete(folder, recursive: true);
        }
    }

    private static Network NetworkOf(Type type) => (Network)type.GetProperty("Network")!.GetValue(null)!;
}
