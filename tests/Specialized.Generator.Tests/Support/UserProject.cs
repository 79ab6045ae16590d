using System.Collections.Immutable;
using System.Reflection;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Text;

namespace Specialized.Generator.Tests;

/// <summary>
/// A user's project in memory, at its strictest: no global usings or unsafe code, checked arithmetic, every warning on.
/// </summary>
internal sealed class UserProject
{
    private static readonly MetadataReference[] References =
    [
        .. new[] { typeof(object).Assembly, Assembly.Load("System.Runtime"), Assembly.Load("netstandard"), typeof(Network).Assembly }
            .Select(assembly => MetadataReference.CreateFromFile(assembly.Location)),
    ];

    private readonly CSharpParseOptions _options;
    private GeneratorDriver _driver;

    public UserProject(string source, params AdditionalText[] bundles)
        : this(LanguageVersion.CSharp12, source, bundles)
    {
    }

    public UserProject(LanguageVersion language, string source, params AdditionalText[] bundles)
    {
        _options = new CSharpParseOptions(language, DocumentationMode.Diagnose);
        _driver = CSharpGeneratorDriver.Create(
            [new NetworkGenerator().AsSourceGenerator()], bundles, _options,
            driverOptions: new(default, trackIncrementalGeneratorSteps: true));
        Edit(source);
    }

    public Compilation Compilation { get; private set; } = null!;

    public GeneratorRunResult Result => _driver.GetRunResult().Results.Single();

    public ImmutableArray<Diagnostic> Diagnostics => Result.Diagnostics;

    public static AdditionalText Bundle(string include, byte[] content) =>
        Text(NetworkBundle.Format(include, "", $"/project/{include}", "", new() { [""] = content }));

    public static AdditionalText Text(string text) => new BundleText($"{Guid.NewGuid():N}{NetworkBundle.Extension}", text);

    public IncrementalStepRunReason[] Reasons(string step) =>
        [.. Result.TrackedSteps[step].SelectMany(run => run.Outputs).Select(output => output.Reason)];

    public void Edit(params string[] sources)
    {
        var compilation = CSharpCompilation.Create(
            "User",
            sources.Select((source, index) => CSharpSyntaxTree.ParseText(source, _options, index == 0 ? "User.cs" : $"User{index}.cs")),
            References,
            new(OutputKind.DynamicallyLinkedLibrary, optimizationLevel: OptimizationLevel.Release,
                checkOverflow: true, warningLevel: 9999));
        _driver = _driver.RunGeneratorsAndUpdateCompilation(compilation, out var generated, out _);
        Compilation = generated;
    }

    public void Replace(AdditionalText before, string text) =>
        _driver = _driver.ReplaceAdditionalText(before, new BundleText(before.Path, text));

    /// <summary>Compiles and loads the project, which must give no warning.</summary>
    public Assembly Build(params ResourceDescription[] resources)
    {
        Assert.Empty(Diagnostics);
        using var image = new MemoryStream();
        var result = Compilation.Emit(image, manifestResources: resources);
        Assert.DoesNotContain(result.Diagnostics, found => found.Severity >= DiagnosticSeverity.Warning);
        return Assembly.Load(image.ToArray());
    }

    private sealed class BundleText(string path, string text) : AdditionalText
    {
        public override string Path => path;

        public override SourceText GetText(CancellationToken cancellationToken = default) => SourceText.From(text);
    }
}
