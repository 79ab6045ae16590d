using Microsoft.CodeAnalysis;
using Specialized.Generator.Emission;

namespace Specialized.Generator.Pipeline;

/// <summary>
/// Finds what a class already has that a generated member would collide with. Overloads do not collide.
/// </summary>
internal static class NameClashes
{
    public static Problem? Find(INamedTypeSymbol type) => GeneratedMembers.HasName(type.Name)
        ? Problem.NameTaken(type.Name, type.Name)
        : type.GetMembers().Select(member => Check(type, member)).FirstOrDefault(problem => problem is not null);

    private static Problem? Check(INamedTypeSymbol type, ISymbol member) => member switch
    {
        _ when !GeneratedMembers.HasName(member.Name) => null,
        IMethodSymbol method when HasGeneratedSignature(method) => Problem.SignatureTaken(type.Name, Signature(method)),
        IMethodSymbol method when GeneratedMembers.HasMethod(method.Name) => null,
        IMethodSymbol { Name: "get_Network", Parameters.Length: > 0 } => null,
        _ => Problem.NameTaken(type.Name, member.Name),
    };

    /// <summary>The return type, the parameters' names and <c>static</c> are no part of a signature.</summary>
    private static bool HasGeneratedSignature(IMethodSymbol method)
    {
        if (method.IsGenericMethod || method.Parameters.Any(parameter => parameter.RefKind != RefKind.None))
        {
            return false;
        }

        var types = ParameterTypes(method, SymbolDisplayFormat.FullyQualifiedFormat);
        return GeneratedMembers.Methods.Any(other => other.Name == method.Name && other.ParameterTypes.SequenceEqual(types));
    }

    private static string Signature(IMethodSymbol method) =>
        $"{method.Name}({string.Join(", ", ParameterTypes(method, SymbolDisplayFormat.MinimallyQualifiedFormat))})";

    private static string[] ParameterTypes(IMethodSymbol method, SymbolDisplayFormat format) =>
        [.. method.Parameters.Select(parameter => parameter.Type.ToDisplayString(format))];
}
