using System.Globalization;
using System.Text.RegularExpressions;
using CsvHelper;
using CsvHelper.Configuration;

namespace Specialized.Cli;

/// <summary>A line of a table, counted from 1. A field that it lacks is empty.</summary>
internal sealed record Row(int Line, string[] Fields)
{
    public string this[int column] => Fields.ElementAtOrDefault(column) ?? "";
}

/// <summary>Reads and writes CSV. In reading, semicolons, tabs, bars or spaces may stand for the commas.</summary>
internal static partial class DelimitedText
{
    private const string Delimiters = "\t;|, ";
    private const int SampledLines = 100;
    private const int SampledCharacters = 1 << 20;

    private static readonly char[] WhiteSpace = [.. Enumerable.Range(0, 0x3001).Select(code => (char)code).Where(char.IsWhiteSpace)];
    private static readonly Dictionary<char, CsvConfiguration> Dialects = Delimiters.ToDictionary(delimiter => delimiter, Dialect);

    /// <summary>
    /// The rows with anything in them, less '#' comments. The delimiter is the one that gives the most rows that
    /// look right.
    /// </summary>
    public static List<Row> Rows(string text, Func<string[], bool> looksRight)
    {
        var lines = Lines(new StringReader(text)).ToList();
        return [.. Split(lines, Detect(lines, looksRight))];
    }

    /// <summary>
    /// The same rows one at a time, for a text too large to hold. Its first lines alone choose the delimiter.
    /// The caller opens the reader, and keeps it open until the last row.
    /// </summary>
    public static IEnumerable<Row> Rows(TextReader reader, Func<string[], bool> looksRight)
    {
        var sample = new List<(int Number, string Text)>();
        var characters = 0L;
        using var lines = Lines(reader).GetEnumerator();
        while (sample.Count < SampledLines && characters < SampledCharacters && lines.MoveNext())
        {
            sample.Add(lines.Current);
            characters += lines.Current.Text.Length;
        }

        foreach (var row in Split(sample.Concat(Rest()), Detect(sample, looksRight)))
        {
            yield return row;
        }

        IEnumerable<(int, string)> Rest()
        {
            while (lines.MoveNext())
            {
                yield return lines.Current;
            }
        }
    }

    /// <summary>One line of CSV. A field that a spreadsheet would run as a formula gets an apostrophe before it.</summary>
    public static string Line(IEnumerable<string> fields) => string.Join(',', fields.Select(field =>
    {
        var text = field.TrimStart() is ['=' or '+' or '-' or '@', ..] ? $"'{field}" : field;
        return text.Any(",;\"\t\r\n".Contains) ? $"\"{text.Replace("\"", "\"\"")}\"" : text;
    })) + "\n";

    private static IEnumerable<(int Number, string Text)> Lines(TextReader reader)
    {
        for (var number = 1; reader.ReadLine() is { } line; number++)
        {
            var text = line.Trim(' ', '\uFEFF', '\x1A');
            if (text.AsSpan().Trim() is not ([] or ['#', ..]) && !text.StartsWith("sep=", StringComparison.OrdinalIgnoreCase))
            {
                yield return (number, text);
            }
        }
    }

    private static char Detect(List<(int Number, string Text)> lines, Func<string[], bool> looksRight) => Delimiters.MaxBy(delimiter =>
    {
        var rows = lines.ConvertAll(line => Fields(line.Text, delimiter));
        int WithFields(int least) => rows.Count(fields => fields.Count(field => field != "") >= least);

        // On a tie a space yields, since names may contain it, and then a comma, which may be a decimal one.
        return (rows.Count(looksRight), delimiter != ' ' && WithFields(2) > 0, WithFields(3), WithFields(2));
    });

    private static IEnumerable<Row> Split(IEnumerable<(int Number, string Text)> lines, char delimiter) =>
        lines.Select(line => new Row(line.Number, Fields(line.Text, delimiter))).Where(row => row.Fields.Any(field => field != ""));

    /// <summary>Each line is parsed alone, so that a quote left open spoils one row and not all those after it.</summary>
    private static string[] Fields(string line, char delimiter)
    {
        var text = delimiter == ' ' ? UnquotedGap().Replace(line.Trim(), gap => gap.Value[0] == '"' ? gap.Value : " ") : line;
        var dialect = Dialects[delimiter] with { BufferSize = text.Length + 1, ProcessFieldBufferSize = 64 };
        using var parser = new CsvParser(new StringReader(text), dialect);
        return parser.Read() ? Array.ConvertAll(parser.Record!, field => field.Trim()) : [];
    }

    private static CsvConfiguration Dialect(char delimiter) => new(CultureInfo.InvariantCulture)
    {
        Delimiter = delimiter.ToString(),
        TrimOptions = TrimOptions.Trim,
        WhiteSpaceChars = [.. WhiteSpace.Except([delimiter, '\r', '\n'])],
        BadDataFound = null,
    };

    [GeneratedRegex("""(?<!\S)("[^"]*")+|\s+""")]
    private static partial Regex UnquotedGap();
}
