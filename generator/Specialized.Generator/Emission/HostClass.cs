using Microsoft.CodeAnalysis.CSharp;

namespace Specialized.Generator.Emission;

/// <summary>The partial class that receives a network's members.</summary>
/// <param name="FileStem">What the names of the emitted files start with.</param>
/// <param name="Namespace">Its namespace as C#, or null for the global one.</param>
/// <param name="Declarations">The partial declarations, outermost first, one a line: a string compares by value.</param>
internal sealed record HostClass(string FileStem, string? Namespace, string Declarations)
{
    /// <summary>No other part of the class can carry its documentation.</summary>
    public bool IsStandalone { get; private init; }

    /// <summary>A class that no other source declares, for the network in <paramref name="file"/>.</summary>
    public static HostClass Standalone(string file, string className, string? ns)
    {
        var names = string.IsNullOrEmpty(ns) ? [] : ns!.Split('.');
        if (names.Append(className).FirstOrDefault(name => !SyntaxFacts.IsValidIdentifier(name)) is { } invalid)
        {
            throw new InputException(file, null, $"{InputFile.Quote(invalid)} cannot name a class or namespace in C#");
        }

        if (GeneratedMembers.HasName(className))
        {
            throw new InputException(file, null, $"the class cannot be called '{className}', since one of its members is");
        }

        var escapedNamespace = names.Length == 0 ? null : string.Join(".", names.Select(Identifier));
        return new(className, escapedNamespace, $"public static partial class {Identifier(className)}") { IsStandalone = true };
    }

    /// <summary>
    /// Keywords need the '@', and it also quiets the warning that a name in lower case may become one.
    /// </summary>
    public static string Identifier(string name) =>
        SyntaxFacts.GetKeywordKind(name) != SyntaxKind.None || name.All(letter => letter is >= 'a' and <= 'z')
            ? $"@{name}"
            : name;

    /// <summary>Writes the namespace and the declarations around the members.</summary>
    public void Emit(CodeWriter code, string? summary, Action members)
    {
        var scopes = new Stack<CodeWriter.Scope>(Namespace is null ? [] : [code.Block($"namespace {Namespace}")]);
        code.Lines(IsStandalone && summary is not null ? [$"/// <summary>{summary}</summary>"] : []);
        foreach (var declaration in Declarations.Split('\n'))
        {
            scopes.Push(code.Block(declaration));
        }

        members();
        while (scopes.Count > 0)
        {
            scopes.Pop().Dispose();
        }
    }
}
