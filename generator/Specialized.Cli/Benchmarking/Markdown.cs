namespace Specialized.Cli.Benchmarking;

/// <summary>How the summaries show times and tables.</summary>
internal static class Markdown
{
    public static string Time(double nanoseconds) => nanoseconds switch
    {
        < 1e3 => $"{nanoseconds:F0} ns",
        < 1e6 => $"{nanoseconds / 1e3:G3} us",
        < 1e9 => $"{nanoseconds / 1e6:G3} ms",
        _ => $"{nanoseconds / 1e9:F2} s",
    };

    public static void WriteTable(TextWriter output, string[] header, IEnumerable<string[]> body)
    {
        List<string[]> rows = [header, [.. header.Select(_ => "---")], .. body];
        var widths = header.Select((_, column) => rows.Max(row => row[column].Length)).ToArray();
        output.WriteLine();
        foreach (var row in rows)
        {
            var cells = row.Select((cell, column) => column < 2 ? cell.PadRight(widths[column]) : cell.PadLeft(widths[column]));
            output.WriteLine($"| {string.Join(" | ", cells)} |");
        }
    }
}
