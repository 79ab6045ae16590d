using System.Text.RegularExpressions;

namespace Specialized.Cli;

/// <summary>A network's file, with the name that a query knows it by, if that was given.</summary>
internal sealed partial record NamedPath(string? Name, string Path)
{
    private const string Quoted = """('(?<text>[^']*)'|"(?<text>[^"]*)")""";

    /// <summary>What one --network gives: FILE, NAME=FILE, or a list.</summary>
    public static NamedPath[] Of(FlagValue value)
    {
        // A path may contain '=' too.
        var text = value.Text is "" ? throw new UsageException("--network needs a path") : value.Text;
        return File.Exists(InputFile.Locate(text)) ? [new(null, text)]
            : ListIn(text) is { } list ? list
            : text.Split('=', 2) is [var name, { Length: > 0 } path] && !name.AsSpan().ContainsAny('/', '\\') ? [new(name, path)]
            : [new(null, text)];
    }

    /// <summary>VNN-COMP's list, [('f', 'a.onnx'), ('g', 'b.onnx')]; null for any other text.</summary>
    public static NamedPath[]? ListIn(string text) => text.StartsWith('[') && List().Match(text) is { Success: true } match
        ? [.. match.Groups["text"].Captures.Chunk(2).Select(pair => new NamedPath(pair[0].Value, pair[1].Value))]
        : null;

    [GeneratedRegex($@"^\[(\s*\(\s*{Quoted}\s*,\s*{Quoted}\s*\)\s*,?)+\s*\]$")]
    private static partial Regex List();
}
