using System.Globalization;
using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis.CSharp;
using Specialized.Generator.Emission;
using Specialized.Generator.Planning;
using static Specialized.Generator.Tests.RandomGraphs;

namespace Specialized.Generator.Tests;

public sealed class SnapshotTests
{
    [Fact]
    public Task Members()
    {
        var onnx = new OnnxBuilder();
        var hidden = onnx.Node("Relu", onnx.Dense(onnx.Input("x", 1, 2), [[1, 1], [1, -1]], [0, 0]));
        var model = onnx.Build(onnx.Dense(hidden, [[1, 2]], [0.5f]));
        var project = new UserProject(
            """namespace Demo; [Specialized.Network("net.onnx")] partial class Net;""",
            UserProject.Bundle("net.onnx", model));
        var files = project.Result.GeneratedSources
            .Select(file => $"// {file.HintName}\n{file.SourceText}".Split($"namespace {KernelsEmitter.Namespace}")[0]);
        return Snapshot(Regex.Replace(string.Concat(files), "(?s)\"\"\".*\"\"\"", "\"(base64)\""));
    }

    [Fact]
    public Task Dense() => Kernels(new RandomGraphs(1).DenseChain(2, 2, 2), VectorWidth.Bits256);

    [Fact]
    public Task Sparse() => Kernels(new RandomGraphs(1).Chain(new SparseMap(3, [0, 2, 3], [0, 2, 1], [1, -1, 2])), VectorWidth.Bits512);

    [Fact]
    public Task Convolution()
    {
        var make = new RandomGraphs(1);
        return Kernels(make.Chain(make.Convolution(1, 2, 1, Axis(1, 1), Axis(3, 2))), VectorWidth.Bits512);
    }

    [Fact]
    public Task Diagnostics()
    {
        const string Source = """
            using Specialized;
            [Network("absent.onnx")] partial class Absent;
            [Network(null)] partial class Null;
            [Network("net.onnx")] partial class Ambiguous;
            [Network("gone.onnx")] partial class Gone;
            [Network("cut.onnx")] partial class Cut;
            [Network("text.onnx")] partial class Unsupported;
            [Network("a/net.onnx", PhysicalUnits = true)] partial class Units;
            [Network("a/net.onnx")] class Whole;
            class Closed { [Network("a/net.onnx")] partial class Inner; }
            [Network("a/net.onnx")] partial class Generic<T>;
            [Network("a/net.onnx")] file partial class Local;
            [Network("a/net.onnx")] partial class Taken { int InputCount; }
            [Network("a/net.onnx")] partial class Forward;
            [Network] partial class Unfinished;
            [Network("absent.onnx")] partial class Twice;
            [Network("a/net.onnx")] partial class Twice;
            [Network("a/net.onnx")] partial class Own { void Forward(System.ReadOnlySpan<float> x, System.Span<float> y) { } }
            """;
        var (model, onnx) = (RandomOnnx.Dense(1, 2, 2), new OnnxBuilder());
        var project = new UserProject(
            Source,
            UserProject.Bundle("a/net.onnx", model),
            UserProject.Bundle("b/net.onnx", model),
            UserProject.Bundle("cut.onnx", model[..^9]),
            UserProject.Bundle("text.onnx", onnx.Build(onnx.Node("StringNormalizer", onnx.Input("x", 1, 2)))),
            UserProject.Text(NetworkBundle.Format("gone.onnx", "", "/project/gone.onnx", "gone.onnx: the file does not exist", [])),
            UserProject.Text("not a bundle"));
        var old = new UserProject(
            LanguageVersion.CSharp11, """[Specialized.Network("net.onnx")] partial class Old { }""", UserProject.Bundle("net.onnx", model));
        Assert.Empty(project.Result.GeneratedSources);
        var lines = project.Diagnostics.Concat(old.Diagnostics)
            .Select(found => CSharpDiagnosticFormatter.Instance.Format(found, CultureInfo.InvariantCulture));
        return Snapshot(string.Join("\n", lines));
    }

    [Fact]
    public void Kernels_do_not_grow_with_depth_or_with_zeros()
    {
        static int Size(Graph graph) => Emit(graph, VectorWidth.Bits256).Length;
        var make = new RandomGraphs(1);

        // A further layer of the same shape is a field, its binding and two calls.
        var further = Size(make.DenseChain([.. Enumerable.Repeat(50, 34)])) - Size(make.DenseChain(50, 50, 50, 50));
        Assert.InRange(further / 30, 0, 400);
        Assert.InRange(Size(make.Chain(make.Sparse(2000, 2000, 1, 4))), 0, 1.2 * Size(make.Chain(make.Sparse(100, 100, 1, 4))));
    }

    [Fact]
    public void Emitted_lines_are_short_enough_to_read()
    {
        var make = new RandomGraphs(1);
        var graph = make.Chain(
            make.Convolution(3, 40, 1, Axis(4, 3), Axis(4, 3)), make.Dense(500, 160), make.Dense(9, 500), make.Sparse(3, 9, 5, 9));
        var files = SourceEmitter.Emit("net.onnx", graph, HostClass.Standalone("net.onnx", "Net", "My.Models"));
        Assert.All(files.SelectMany(file => file.Text.Split('\n')), line => Assert.True(line.Length <= 140, line));
    }

    private static string Emit(Graph graph, VectorWidth width)
    {
        var code = new CodeWriter();
        KernelsEmitter.Emit(code, graph, [width], "file");
        return code.ToString();
    }

    private static Task Kernels(Graph graph, VectorWidth width) => Snapshot(Emit(graph, width));

    private static Task Snapshot(string text) => Verify(text).UseDirectory("Snapshots");
}
