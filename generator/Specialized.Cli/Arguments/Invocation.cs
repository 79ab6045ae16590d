using System.CommandLine;
using System.CommandLine.Parsing;

namespace Specialized.Cli;

/// <summary>One use of a command: what was typed, where to answer, and the signal to stop.</summary>
internal sealed class Invocation
{
    private readonly Dictionary<string, string[]> _given = [];

    public Invocation(ParseResult parsed, Catalog catalog, Terminal terminal, CancellationToken cancellation)
    {
        Catalog = catalog;
        Terminal = terminal;
        Cancellation = cancellation;
        var words = new List<string>();
        foreach (var child in parsed.CommandResult.Children)
        {
            string[] tokens = [.. child.Tokens.Select(token => token.Value)];
            if (child is OptionResult { Implicit: false } option)
            {
                _given[option.Option.Name] = tokens;
            }
            else if (child is ArgumentResult argument)
            {
                _given[argument.Argument.Name] = tokens;
                words.AddRange(tokens);
            }
        }

        // The parser takes a misspelt option for a file, and then complains of the real file.
        var unknown = words.Concat(parsed.UnmatchedTokens)
            .FirstOrDefault(word => word.StartsWith("--", StringComparison.Ordinal) && !File.Exists(word));
        var fault = unknown is not null ? $"there is no option {InputFile.Quote(unknown)}."
            : parsed.UnmatchedTokens is [var extra, ..] ? $"{InputFile.Quote(extra)} was not expected."
            : parsed.Errors is [var first, ..] ? first.Message
            : null;
        if (fault is not null)
        {
            throw new UsageException($"{fault} See 'specialized {parsed.CommandResult.Command.Name} --help'.");
        }
    }

    public Catalog Catalog { get; }

    public Terminal Terminal { get; }

    /// <summary>Cancelled by Ctrl-C.</summary>
    public CancellationToken Cancellation { get; }

    public bool WantsJson => Has("--json");

    public bool Has(string flag) => _given.ContainsKey(flag);

    /// <summary>The value of an option or a positional argument, or null where it was not given.</summary>
    public FlagValue? Value(string name) => Values(name) is [.., var last] ? last : null;

    /// <summary>The values of an option that may be repeated.</summary>
    public FlagValue[] Values(string name) => Array.ConvertAll(_given.GetValueOrDefault(name, []), text => new FlagValue(name, text));

    /// <summary>The path that a required option or argument gives.</summary>
    public string Path(string name) =>
        Value(name) is { Text.Length: > 0 } value ? value.Text : throw new UsageException($"{name} needs a path");
}
