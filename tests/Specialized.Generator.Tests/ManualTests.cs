using System.Reflection;
using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Specialized.Generator.Tests;

/// <summary>
/// The C# blocks of each page make one program, which must compile, run beside the files of models/, and print what its
/// comments say.
/// </summary>
public sealed partial class ManualTests
{
    private const string Surroundings = """
        global using System;
        global using System.Linq;
        global using System.Threading;

        public static class Console
        {
            public static System.Collections.Generic.List<string> Lines { get; } = [];

            public static void WriteLine(object? line) => Lines.Add(FormattableString.Invariant($"{line}"));
        }
        """;

    private static readonly string Manual = Path.Combine(AppContext.BaseDirectory, "manual");

    public static TheoryData<string> Pages =>
        [.. Directory.GetFiles(Manual, "*.md")
            .Where(page => CodeBlock().IsMatch(File.ReadAllText(page)))
            .Select(page => Path.GetFileName(page))];

    [Theory]
    [MemberData(nameof(Pages))]
    public void The_code_of_a_page_runs(string page)
    {
        var blocks = CodeBlock().Matches(File.ReadAllText(Path.Combine(Manual, page))).Select(block => block.Groups[1].Value).ToList();

        var program = Build(blocks);
        program.EntryPoint!.Invoke(null, [Array.Empty<string>()]);

        var printed = (List<string>)program.GetType("Console")!.GetProperty("Lines")!.GetValue(null)!;
        var promised = blocks.SelectMany(block => Promise().Matches(block)).Select(promise => promise.Groups[1].Value.Trim()).ToList();
        Assert.Equal(promised.Count, printed.Count);
        Assert.All(promised.Zip(printed), pair => Assert.Matches($"^{Regex.Escape(pair.First).Replace("…", ".*")}$", pair.Second));
    }

    private static Assembly Build(List<string> blocks)
    {
        var units = blocks.ConvertAll(block => SyntaxFactory.ParseCompilationUnit(block));
        var members = units.SelectMany(unit => unit.Members)
            .ToLookup(member => member is GlobalStatementSyntax, member => member.ToFullString());
        var source = string.Join('\n', ["using Specialized;", "_ = args;", .. members[true], .. members[false]]);
        var compilation = CSharpCompilation.Create(
            "Page",
            [CSharpSyntaxTree.ParseText(source), CSharpSyntaxTree.ParseText(Surroundings)],
            ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!).Split(Path.PathSeparator)
                .Select(path => MetadataReference.CreateFromFile(path)),
            new(OutputKind.ConsoleApplication, nullableContextOptions: NullableContextOptions.Enable));
        var networks = Directory.GetFiles(AppContext.BaseDirectory, "*.onnx")
            .Select(path => UserProject.Bundle(Path.GetFileName(path), File.ReadAllBytes(path)));
        CSharpGeneratorDriver.Create([new NetworkGenerator().AsSourceGenerator()], networks)
            .RunGeneratorsAndUpdateCompilation(compilation, out var generated, out var diagnostics);

        using var image = new MemoryStream();
        Assert.DoesNotContain(diagnostics.Concat(generated.Emit(image).Diagnostics), found => found.Severity >= DiagnosticSeverity.Warning);
        return Assembly.Load(image.ToArray());
    }

    [GeneratedRegex(@"^```csharp\r?\n(.*?)^```", RegexOptions.Singleline | RegexOptions.Multiline)]
    private static partial Regex CodeBlock();

    [GeneratedRegex(@"Console\.WriteLine\(.*\);\s*// (.*)")]
    private static partial Regex Promise();
}
