using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Specialized.Generator.Emission;
using Specialized.Generator.Planning;

namespace Specialized.Cli.Compilation;

/// <summary>The one place where the tool touches Roslyn, so that a run which compiles nothing never loads it.</summary>
internal static class KernelCompilation
{
    private static readonly MetadataReference[] References =
    [
        MetadataReference.CreateFromFile(typeof(object).Assembly.Location),
        MetadataReference.CreateFromFile(Path.Combine(Path.GetDirectoryName(typeof(object).Assembly.Location)!, "System.Runtime.dll")),
        MetadataReference.CreateFromFile(typeof(Network).Assembly.Location),
    ];

    /// <summary>An assembly with the network's kernels at one vector width.</summary>
    public static byte[] Build(Graph graph, VectorWidth width)
    {
        var code = new CodeWriter();
        KernelsEmitter.Emit(code, graph, [width], "public");
        var compilation = CSharpCompilation.Create(
            KernelsEmitter.Namespace,
            [CSharpSyntaxTree.ParseText(code.ToString())],
            References,
            new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary, optimizationLevel: OptimizationLevel.Release));
        using var image = new MemoryStream();
        var result = compilation.Emit(image);
        var errors = result.Diagnostics.Where(found => found.Severity == DiagnosticSeverity.Error).Take(3);
        return result.Success
            ? image.ToArray()
            : throw new InvalidOperationException($"The emitted kernels do not compile: {string.Join("; ", errors)}");
    }
}
