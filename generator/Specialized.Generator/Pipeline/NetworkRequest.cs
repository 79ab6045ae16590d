using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Specialized.Generator.Emission;

namespace Specialized.Generator.Pipeline;

/// <summary>
/// What one [Network] attribute asks for. It holds no syntax or symbol, so an edit elsewhere leaves it equal.
/// </summary>
internal sealed record NetworkRequest(HostClass Host, string File, bool PhysicalUnits, Problem? Problem)
{
    /// <summary>The attribute's list of outputs, as it is written.</summary>
    public string? Outputs { get; init; }

    public NetworkReadOptions ReadOptions => new() { PhysicalUnits = PhysicalUnits, Outputs = NetworkReadOptions.Names(Outputs) };

    /// <summary>
    /// Null for an attribute that the compiler itself reports: one without its argument, or a second one on a class.
    /// </summary>
    public static NetworkRequest? From(GeneratorAttributeSyntaxContext context)
    {
        var attribute = context.Attributes[0];
        if (context.TargetSymbol is not INamedTypeSymbol type
            || attribute.ConstructorArguments.Length != 1
            || !IsFirstOfItsKind(attribute, type))
        {
            return null;
        }

        var nesting = context.TargetNode.AncestorsAndSelf().OfType<TypeDeclarationSyntax>().Reverse().ToList();
        var host = new HostClass(
            FileStem(type),
            type.ContainingNamespace.IsGlobalNamespace ? null : type.ContainingNamespace.ToDisplayString(),
            string.Join("\n", nesting.Select(Declaration)));
        var isOld = context.TargetNode.SyntaxTree.Options is CSharpParseOptions { LanguageVersion: < LanguageVersion.CSharp12 };
        var problem = isOld
            ? Problem.OldLanguageVersion
            : nesting.Select(CheckDeclaration).FirstOrDefault(found => found is not null) ?? NameClashes.Find(type);
        var file = attribute.ConstructorArguments[0] is { Kind: TypedConstantKind.Primitive, Value: string text } ? text : "";
        var physicalUnits = attribute.NamedArguments.Any(named => named is { Key: "PhysicalUnits", Value.Value: true });
        var outputs = attribute.NamedArguments
            .FirstOrDefault(named => named is { Key: "Outputs", Value.Kind: TypedConstantKind.Primitive });
        return new(host, file, physicalUnits, problem) { Outputs = outputs.Value.Value as string };
    }

    private static bool IsFirstOfItsKind(AttributeData attribute, INamedTypeSymbol type) =>
        attribute == type.GetAttributes()
            .First(other => SymbolEqualityComparer.Default.Equals(other.AttributeClass, attribute.AttributeClass));

    private static string Declaration(TypeDeclarationSyntax type)
    {
        var keyword = type.IsKind(SyntaxKind.RecordStructDeclaration) ? "record struct" : type.Keyword.Text;
        return $"partial {keyword} {HostClass.Identifier(type.Identifier.ValueText)}";
    }

    /// <summary>
    /// The compiler ignores case in file names, so a hash keeps apart classes that differ in case alone.
    /// </summary>
    private static string FileStem(INamedTypeSymbol type) =>
        $"{type.Name}.{type.ToDisplayString().Aggregate(2166136261, (hash, letter) => (hash ^ letter) * 16777619):x8}";

    private static Problem? CheckDeclaration(TypeDeclarationSyntax type)
    {
        var requirement =
            !type.Modifiers.Any(SyntaxKind.PartialKeyword) ? "be partial" :
            type.TypeParameterList is not null ? "not be generic" :
            type.Modifiers.Any(SyntaxKind.FileKeyword) ? "not be local to its file" : null;
        return requirement is null ? null : Problem.Unsuitable(type.Identifier.ValueText, requirement);
    }
}
