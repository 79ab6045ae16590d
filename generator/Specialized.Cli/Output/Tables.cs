using Specialized.Problems;
using Spectre.Console;

namespace Specialized.Cli;

/// <summary>Writes an answer in columns: wrapped to fit a terminal, and one row a line anywhere else.</summary>
internal static class Tables
{
    private const int Unlimited = 100_000;

    /// <summary>A row for each axis of a box: its name, and its bounds rounded outward.</summary>
    public static IEnumerable<string[]> Rows(Box box, Func<int, string> name) =>
        box.Lower.Select((lower, axis) => new[] { name(axis), BoundText.Lower(lower), BoundText.Upper(box.Upper[axis]) });

    public static void Write(Terminal terminal, string[] headings, IEnumerable<string[]> rows)
    {
        var table = new Table().NoBorder();
        foreach (var heading in headings)
        {
            table.AddColumn(new TableColumn(new Text(heading)).Padding(0, 0, 2, 0));
        }

        foreach (var row in rows)
        {
            table.AddRow(row.Select(cell => new Text(Words.Printable(cell))));
        }

        using var text = new StringWriter { NewLine = "\n" };
        var console = AnsiConsole.Create(new AnsiConsoleSettings
        {
            Ansi = AnsiSupport.No,
            Out = new AnsiConsoleOutput(text),
            Enrichment = new ProfileEnrichment { UseDefaultEnrichers = false },
        });
        console.Profile.Width = terminal.OutColumns ?? Unlimited;
        console.Write(table);
        terminal.Out.WriteLine(string.Join(terminal.Out.NewLine, text.ToString().TrimEnd().Split('\n').Select(line => line.TrimEnd())));
    }
}
