using System.Globalization;
using System.Text.RegularExpressions;

namespace Specialized.Cli;

/// <summary>Reads the numbers of one table. Whether 1,234 or 1.234 is a fraction follows from the table's other numbers.</summary>
/// <param name="fields">All the table's fields, which are only read if a number is in doubt.</param>
internal sealed partial class TableNumbers(IEnumerable<string> fields)
{
    private readonly Lazy<bool> _hasDecimalCommas =
        new(() => fields.Any(field => field.Contains(',') && IsNumber(field) && !MayBeThousands().IsMatch(field)));

    public static bool IsNumber(string text) => Parse(text) is not null;

    /// <summary>The number, with a comma or a point as its decimal mark; or null.</summary>
    public static double? Parse(string text) =>
        double.TryParse(text.Replace(',', '.').Replace('−', '-'), NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            ? number
            : null;

    /// <exception cref="InputException">The field is not a finite number, or could be either of two.</exception>
    public double Read(string path, Row row, int column)
    {
        var text = row[column];
        InputException Fault(string cause) => new(path, $"line {row.Line}, column {column + 1}", cause, row.Line);
        if (Parse(text) is not { } number || !double.IsFinite(number))
        {
            throw Fault(text == "" ? "the value is missing" : $"{InputFile.Quote(text)} is not a plain, finite number");
        }

        return MayBeThousands().IsMatch(text) && text.Contains(',') != _hasDecimalCommas.Value
            ? throw Fault($"{InputFile.Quote(text)} may be a fraction or have a thousands separator; "
                + "save the table with decimal points and without such separators")
            : number;
    }

    [GeneratedRegex("^[-+−]?[1-9][0-9]{0,2}[.,][0-9]{3}$")]
    private static partial Regex MayBeThousands();
}
