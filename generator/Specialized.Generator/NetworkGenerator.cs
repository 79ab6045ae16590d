using System.Text;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Text;
using Specialized.Generator.Pipeline;

namespace Specialized.Generator;

/// <summary>Adds a network's members and kernels to each class with a [Network] attribute.</summary>
[Generator(LanguageNames.CSharp)]
internal sealed class NetworkGenerator : IIncrementalGenerator
{
    public const string BundleStep = "Bundle";
    public const string EmitStep = "Emit";

    public void Initialize(IncrementalGeneratorInitializationContext context)
    {
        var bundles = context.AdditionalTextsProvider
            .Where(static file => file.Path.EndsWith(NetworkBundle.Extension, StringComparison.Ordinal))
            .Select(ReadBundle)
            .WithTrackingName(BundleStep)
            .Where(static bundle => bundle is not null)
            .Select(static (bundle, _) => bundle!)
            .Collect();

        var attributes = context.SyntaxProvider
            .ForAttributeWithMetadataName(
                "Specialized.NetworkAttribute",
                static (node, _) => node.Kind() is SyntaxKind.ClassDeclaration or SyntaxKind.RecordDeclaration,
                static (syntax, cancellation) => (Request: NetworkRequest.From(syntax), Location: Locate(syntax, cancellation)))
            .Where(static attribute => attribute.Request is not null);

        // Locations change with every edit above them, so they bypass the expensive step and meet its problems
        // afterwards.
        var outcomes = attributes
            .Select(static (attribute, _) => attribute.Request!)
            .Combine(bundles)
            .Select(static (pair, _) => NetworkJob.Match(pair.Left, pair.Right))
            .Select(static (job, _) => job.Run())
            .WithTrackingName(EmitStep);

        context.RegisterSourceOutput(outcomes, static (output, outcome) =>
        {
            foreach (var (fileName, text) in outcome.Files)
            {
                output.AddSource(fileName, SourceText.From(text, Encoding.UTF8));
            }
        });

        context.RegisterSourceOutput(
            outcomes.Where(static outcome => outcome.Problem is not null).Combine(attributes.Collect()),
            static (output, pair) => output.ReportDiagnostic(
                pair.Left.Problem!.At(pair.Right.First(attribute => attribute.Request == pair.Left.Request).Location)));
    }

    private static Location Locate(GeneratorAttributeSyntaxContext syntax, CancellationToken cancellation) =>
        syntax.Attributes[0].ApplicationSyntaxReference!.GetSyntax(cancellation).GetLocation();

    /// <summary>A damaged bundle counts as absent, and the class that wants it gets the diagnostic.</summary>
    private static NetworkBundle? ReadBundle(AdditionalText file, CancellationToken cancellation)
    {
        try
        {
            return new NetworkBundle(file.GetText(cancellation)?.ToString() ?? "");
        }
        catch (FormatException)
        {
            return null;
        }
    }
}
