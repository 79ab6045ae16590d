using System.Security;
using Specialized.Generator.Planning;

namespace Specialized.Generator.Emission;

/// <summary>
/// A network's whole source: one file to read, with the members and the kernels, and one for the weights.
/// </summary>
internal static class SourceEmitter
{
    private const int BytesPerLine = 72;
    private const string Network = "global::Specialized.Network";
    private const string Holder = "private static partial class EmbeddedNetwork";

    /// <summary>
    /// The graph's weights go into the source, unless the program has them in a <paramref name="resource"/>.
    /// </summary>
    public static (string FileName, string Text)[] Emit(string name, Graph graph, HostClass host, WeightsFile? resource = null) =>
    [
        ($"{host.FileStem}.g.cs", Code(Literal(name), graph, host, resource)),
        ($"{host.FileStem}.Weights.g.cs", Weights(graph, host, resource)),
    ];

    private static string Code(string name, Graph graph, HostClass host, WeightsFile? resource)
    {
        var code = NewFile();
        var softmax = graph.EndsInSoftmax ? " after a softmax" : "";
        code.Line($"// Compiled from {name}, which maps {graph.InputCount} values to {graph.OutputCount}{softmax}.");
        for (var index = 1; index < graph.Layers.Length; index++)
        {
            var layer = graph.Layers[index];
            var terms = string.Join(" + ", layer.Terms.Select(Describe));
            code.Line($"//   Layer {index}: {layer.Size} {layer.Activation.Kind}, {terms}.");
        }

        code.Gap();
        host.Emit(code, $"The network in {SecurityElement.Escape(name)}, compiled.", () =>
        {
            EmitMembers(code, name, graph);
            EmitInstance(code, name, resource is null ? "Graph" : "typeof(EmbeddedNetwork).Assembly, Resource, Checksum");
        });
        code.Line("// The kernels have no use for the analysis of nulls, which would be a third of the time to compile them.");
        code.Line("#nullable disable");
        code.Gap();
        KernelsEmitter.Emit(code, graph, VectorWidth.All, "file");
        return code.ToString();
    }

    private static void EmitMembers(CodeWriter code, string name, Graph graph)
    {
        Member("The number of inputs.", $"public const int InputCount = {graph.InputCount};");
        Member("The number of outputs.", $"public const int OutputCount = {graph.OutputCount};");
        Member(
            $"The network in {SecurityElement.Escape(name)}, for verifying.",
            $"public static {Network} Network => EmbeddedNetwork.Instance;");
        foreach (var method in GeneratedMembers.Methods)
        {
            var parameters = method.ParameterTypes.Zip(method.ParameterNames, (type, parameter) => $"{type} {parameter}");
            Member(
                method.Summary,
                $"public static void {method.Name}({string.Join(", ", parameters)}) =>",
                $"    Network.{method.Name}({string.Join(", ", method.ParameterNames)});");
        }

        void Member(string summary, params string[] lines)
        {
            code.Lines([$"/// <summary>{summary}</summary>", .. lines]);
            code.Gap();
        }
    }

    private static void EmitInstance(CodeWriter code, string name, string weights)
    {
        code.Line("// A class of its own starts on first use, whatever the order of the other static fields.");
        using var holder = code.Block(Holder);
        code.Line($"public static readonly {Network} Instance = global::Specialized.Kernels.NetworkData.Load(");
        code.Line($"    {name}, {weights}, static data =>");
        foreach (var width in VectorWidth.All)
        {
            var create = $"new global::{KernelsEmitter.Namespace}.{KernelsEmitter.ClassName(width)}(data)";
            if (width == VectorWidth.All.Last())
            {
                code.Line($"    {create});");
                return;
            }

            code.Line($"    global::System.Runtime.Intrinsics.Vector{width.Bits}.IsHardwareAccelerated");
            code.Line($"        ? {create} :");
        }
    }

    private static string Weights(Graph graph, HostClass host, WeightsFile? resource)
    {
        var code = NewFile();
        host.Emit(code, summary: null, () =>
        {
            using var holder = code.Block(Holder);
            if (resource is null)
            {
                EmitLiteral(code, GraphSerializer.Write(graph));
                return;
            }

            code.Line("// The build embeds the layers and their weights, so that the compiler need not read them.");
            code.Line($"private const string Resource = {Literal(resource.ResourceName)};");
            code.Line($"private const ulong Checksum = 0x{resource.Checksum:x16};");
        });
        return code.ToString();
    }

    private static void EmitLiteral(CodeWriter code, byte[] bytes)
    {
        code.Line("// The layers and their weights, in base64. A UTF-8 literal is outside the limit on strings.");
        code.Line("private static global::System.ReadOnlySpan<byte> Graph => \"\"\"");
        for (var first = 0; first < bytes.Length; first += BytesPerLine)
        {
            code.Line($"    {Convert.ToBase64String(bytes, first, Math.Min(BytesPerLine, bytes.Length - first))}");
        }

        code.Line("    \"\"\"u8;");
    }

    private static CodeWriter NewFile()
    {
        var code = new CodeWriter();
        code.Lines(["// <auto-generated/>", "#nullable enable"]);
        code.Gap();
        return code;
    }

    private static string Describe(Term term)
    {
        var map = term.Map switch
        {
            DenseMap => "dense",
            ConvolutionMap => "a convolution",
            _ => $"{term.Map.Cost} non-zeros",
        };
        return term.Source == 0 ? $"{map} from the input" : $"{map} from layer {term.Source}";
    }

    /// <summary>A string literal in printable ASCII, which is also safe in a comment.</summary>
    private static string Literal(string text) => $"\"{string.Concat(text.Select(Escaped))}\"";

    private static string Escaped(char letter) =>
        letter is < ' ' or > '~' or '"' or '\\' ? $"\\u{(int)letter:x4}" : letter.ToString();
}
