using System.Reflection;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Specialized.Tests;

/// <summary>
/// Each folder of the runtime may use only those before it. Public types share a namespace, so files decide.
/// </summary>
public sealed class LayeringTests
{
    private static readonly string[] Folders =
        ["Numerics", "Sets", "Kernels", "Operators", "Passes", "Problems", "Search", "Algorithms", "Api"];

    private static readonly string[] ImplicitUsings =
        ["System", "System.Collections.Generic", "System.IO", "System.Linq", "System.Threading", "System.Threading.Tasks"];

    private static readonly string Root = typeof(LayeringTests).Assembly.GetCustomAttributes<AssemblyMetadataAttribute>()
        .Single(metadata => metadata.Key == "RuntimeSource").Value!;

    [Fact]
    public void NoFolderUsesOneBelowIt()
    {
        var files = Directory.EnumerateFiles(Root, "*.cs", SearchOption.AllDirectories)
            .Select(path => Path.GetRelativePath(Root, path))
            .Where(path => FolderOf(path) is not ("bin" or "obj"))
            .ToArray();
        Assert.All(files, path => Assert.Contains(FolderOf(path), Folders));

        var uses = UsesOfLaterFolders(files.Select(path => Parse(path, File.ReadAllText(Path.Combine(Root, path)))));
        Assert.True(uses.Length == 0, string.Join('\n', uses));
    }

    [Fact]
    public void AUseThroughAnExtensionMethodIsFound()
    {
        SyntaxTree[] files =
        [
            Parse("Passes/Pass.cs", "static class Pass { public static int Run() => 1.Twice(); }"),
            Parse("Search/Doubling.cs", "static class Doubling { public static int Twice(this int n) => 2 * n + Pass.Run(); }"),
        ];
        Assert.Equal(["Passes/Pass.cs uses Twice of Search/Doubling.cs"], UsesOfLaterFolders(files));
    }

    private static string FolderOf(string path) => path.Split('/', '\\')[0];

    private static int Rank(SyntaxTree file) => Array.IndexOf(Folders, FolderOf(file.FilePath));

    private static SyntaxTree Parse(string path, string text) => CSharpSyntaxTree.ParseText(text, path: path);

    private static string[] UsesOfLaterFolders(IEnumerable<SyntaxTree> files)
    {
        var compilation = Compile([.. files]);
        var uses =
            from file in compilation.SyntaxTrees
            let model = compilation.GetSemanticModel(file)
            from node in file.GetRoot().DescendantNodes()
            where node is SimpleNameSyntax or BaseObjectCreationExpressionSyntax
            let symbol = model.GetSymbolInfo(node).Symbol
            where symbol is not (null or INamespaceSymbol)
            from declaration in symbol.OriginalDefinition.Locations
            where declaration.IsInSource && Rank(declaration.SourceTree!) > Rank(file)
            select $"{file.FilePath} uses {symbol.Name} of {declaration.SourceTree!.FilePath}";
        return [.. uses.Distinct().Order(StringComparer.Ordinal)];
    }

    private static CSharpCompilation Compile(SyntaxTree[] files)
    {
        var namespaces = Folders[..^1].Append("Formats").Select(folder => $"Specialized.{folder}").ToArray();
        var usings = ImplicitUsings.Concat(namespaces).Select(name => $"global using {name};");
        var preamble = Parse("Numerics/Usings.cs", string.Concat([.. usings, .. namespaces.Select(name => $"namespace {name} {{ }}")]));
        var references = ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!).Split(Path.PathSeparator)
            .Where(path => Path.GetFileName(path) is var name && (name.StartsWith("System.", StringComparison.Ordinal)
                || name is "netstandard.dll" or "Specialized.Formats.dll"))
            .Select(path => MetadataReference.CreateFromFile(path));
        var options = new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary, allowUnsafe: true);
        var compilation = CSharpCompilation.Create("Specialized", [preamble, .. files], references, options);

        // A name that did not bind would go unchecked.
        Assert.Equal("", string.Join('\n', compilation.GetDiagnostics().Where(found => found.Severity == DiagnosticSeverity.Error)));
        return compilation;
    }
}
