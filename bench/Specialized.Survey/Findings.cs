namespace Specialized.Survey;

/// <summary>What an experiment found, to be written as Markdown.</summary>
internal sealed record Findings(string Caption, string[] Header, string[][] Rows, string[] Disagreements)
{
    /// <summary>Why some cells have no answer.</summary>
    public string[] Notes { get; init; } = [];

    public static string Time(TimeSpan time) => time.TotalMicroseconds switch
    {
        < 999.5 and var micro => $"{Figure(micro)} µs",
        < 999_500 => $"{Figure(time.TotalMilliseconds)} ms",
        _ => $"{Figure(time.TotalSeconds)} s",
    };

    /// <summary>At least three significant digits, and no exponent.</summary>
    public static string Figure(double value) => value switch
    {
        < 9.995 => FormattableString.Invariant($"{value:0.00}"),
        < 99.95 => FormattableString.Invariant($"{value:0.0}"),
        _ => FormattableString.Invariant($"{value:N0}"),
    };

    public void Write(TextWriter output, string conditions)
    {
        output.WriteLine($"{Caption} {conditions}");
        output.WriteLine();
        foreach (var row in (string[][])[Header, [.. Header.Select(_ => "---")], .. Rows])
        {
            output.WriteLine($"| {string.Join(" | ", row.Select(Plain))} |");
        }

        output.WriteLine();
        var disagreements = Disagreements.Select(each => $"**DISAGREEMENT** {Plain(each)}");
        foreach (var line in Notes.Select(Plain).Concat(disagreements.DefaultIfEmpty("No disagreement.")))
        {
            output.WriteLine($"- {line}");
        }
    }

    private static string Plain(string text) =>
        string.Concat(Words.Printable(text).ReplaceLineEndings(" ")
            .Select(character => "\\|*`<[".Contains(character) ? $"\\{character}" : $"{character}"));
}
