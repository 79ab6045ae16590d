using System.Globalization;

namespace Specialized.Numerics;

/// <summary>Writes a program in CPLEX's LP format, in the subset that other solvers read too.</summary>
internal static class LpFormat
{
    // Some readers stop at 255 characters a line.
    private const int EntriesPerLine = 4;

    public static void Write(LinearProgram program, TextWriter text)
    {
        text.Write("Minimize\n objective:");
        WriteSum(program, program.Objective, text);
        text.Write("\nSubject To\n");
        foreach (var (name, entries, sense, side) in program.Rows.SelectMany(Sides))
        {
            text.Write($" {name}:");
            WriteSum(program, entries, text);
            text.Write($" {sense switch { 'E' => "=", 'G' => ">=", _ => "<=" }} {Number(side)}\n");
        }

        text.Write("Bounds\n");
        foreach (var column in program.Columns.Where(column => !column.IsBinary))
        {
            text.Write($" {Number(column.Bounds.Lower)} <= {column.Name} <= {Number(column.Bounds.Upper)}\n");
        }

        var binaries = string.Concat(program.Columns.Where(column => column.IsBinary).Select(column => $" {column.Name}\n"));
        text.Write(binaries.Length > 0 ? $"Binary\n{binaries}End\n" : "End\n");
    }

    /// <summary>The shortest text that reads back as the same double.</summary>
    public static string Number(double value) => (value + 0.0).ToString("R", CultureInfo.InvariantCulture);

    /// <summary>A row as an equation, or as one inequality for each finite side: readers disagree on rows with two.</summary>
    public static IEnumerable<(string Name, Entry[] Entries, char Sense, double Side)> Sides(Row row) =>
        (double.IsFinite(row.Lower), double.IsFinite(row.Upper)) switch
        {
            (true, true) when row.Lower == row.Upper => [(row.Name, row.Entries, 'E', row.Lower)],
            (true, true) => [($"{row.Name}_min", row.Entries, 'G', row.Lower), ($"{row.Name}_max", row.Entries, 'L', row.Upper)],
            (true, false) => [(row.Name, row.Entries, 'G', row.Lower)],
            (false, true) => [(row.Name, row.Entries, 'L', row.Upper)],
            _ => [],
        };

    private static void WriteSum(LinearProgram program, Entry[] entries, TextWriter text)
    {
        foreach (var (index, (variable, weight)) in (entries.Length > 0 ? entries : [new Entry(0, 0)]).Index())
        {
            var gap = index > 0 && index % EntriesPerLine == 0 ? "\n   " : " ";
            text.Write($"{gap}{(weight < 0 ? '-' : '+')} {Number(Math.Abs(weight))} {program.Columns[variable].Name}");
        }
    }
}
