using System.Text;

namespace Specialized.Cli;

/// <summary>A line of a table, counted from 1. A field that it lacks is empty.</summary>
internal sealed record Row(int Line, string[] Fields)
{
    public string this[int column] => Fields.ElementAtOrDefault(column) ?? "";
}

/// <summary>Reads and writes CSV. In reading, semicolons, tabs, bars or spaces may stand for the commas.</summary>
internal static class DelimitedText
{
    private const string Delimiters = "\t;|, ";

    /// <summary>
    /// The rows with anything in them, less '#' comments. The delimiter is the one that gives the most rows that
    /// look right.
    /// </summary>
    public static List<Row> Rows(string text, Func<string[], bool> looksRight)
    {
        var lines = text.Split('\n').Select((line, index) => (Text: line.Trim(' ', '\uFEFF', '\x1A'), Number: index + 1))
            .Where(line => line.Text.Trim() is not ("" or ['#', ..]) && !line.Text.StartsWith("sep=", StringComparison.OrdinalIgnoreCase))
            .ToList();

        // On a tie a space yields, since names may contain it, and then a comma, which may be a decimal one.
        int Splits(char delimiter, int fields) => lines.Count(line => Split(line.Text, delimiter).Count(field => field != "") >= fields);
        var chosen = Delimiters.MaxBy(delimiter => (
            lines.Count(line => looksRight(Split(line.Text, delimiter))),
            delimiter != ' ' && Splits(delimiter, 2) > 0,
            Splits(delimiter, 3),
            Splits(delimiter, 2)));
        return [.. lines.Select(line => new Row(line.Number, Split(line.Text, chosen))).Where(row => row.Fields.Any(field => field != ""))];
    }

    /// <summary>One line of CSV. A field that a spreadsheet would run as a formula gets an apostrophe before it.</summary>
    public static string Line(IEnumerable<string> fields) => string.Join(',', fields.Select(field =>
    {
        var text = field.TrimStart() is ['=' or '+' or '-' or '@', ..] ? $"'{field}" : field;
        return text.Any(",;\"\t\r\n".Contains) ? $"\"{text.Replace("\"", "\"\"")}\"" : text;
    })) + "\n";

    private static string[] Split(string line, char delimiter)
    {
        var fields = new List<string>();
        var field = new StringBuilder();
        var isQuoted = false;
        for (var index = 0; index < line.Length; index++)
        {
            var character = line[index];
            if (isQuoted && character == '"' && line.AsSpan(index + 1).StartsWith('"'))
            {
                field.Append(line[++index]);
            }
            else if (character == '"' && (isQuoted || field.Length == 0))
            {
                isQuoted = !isQuoted;
            }
            else if (!isQuoted && (delimiter == ' ' ? char.IsWhiteSpace(character) && field.Length > 0 : character == delimiter))
            {
                fields.Add(field.ToString().Trim());
                field.Clear();
            }
            else if (field.Length > 0 || !char.IsWhiteSpace(character))
            {
                field.Append(character);
            }
        }

        return [.. fields, field.ToString().Trim()];
    }
}
