using static Specialized.Numerics.LpFormat;

namespace Specialized.Numerics;

/// <summary>Writes a program in free MPS format.</summary>
internal static class MpsFormat
{
    public static void Write(LinearProgram program, TextWriter text)
    {
        var rows = program.Rows.SelectMany(Sides).Prepend((Name: "objective", Entries: program.Objective, Sense: 'N', Side: 0)).ToArray();
        text.Write("NAME network\nROWS\n");
        Array.ForEach(rows, row => text.Write($" {row.Sense} {row.Name}\n"));

        text.Write("COLUMNS\n");
        var uses = rows
            .SelectMany(row => row.Entries, (row, entry) => (row.Name, entry))
            .ToLookup(use => use.entry.Variable, use => (use.Name, use.entry.Weight));
        foreach (var (variable, column) in program.Columns.Index())
        {
            // A variable that no row names must still be declared.
            foreach (var (row, weight) in uses[variable].DefaultIfEmpty(("objective", 0)))
            {
                text.Write($" {column.Name} {row} {Number(weight)}\n");
            }
        }

        text.Write("RHS\n");
        foreach (var row in rows.Where(row => row.Side != 0))
        {
            text.Write($" side {row.Name} {Number(row.Side)}\n");
        }

        text.Write("BOUNDS\n");
        foreach (var column in program.Columns)
        {
            text.Write(column.IsBinary
                ? $" BV bound {column.Name}\n"
                : $" LO bound {column.Name} {Number(column.Bounds.Lower)}\n UP bound {column.Name} {Number(column.Bounds.Upper)}\n");
        }

        text.Write("ENDATA\n");
    }
}
