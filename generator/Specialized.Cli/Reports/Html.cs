using System.Net;

namespace Specialized.Cli;

/// <summary>The frame and the tables of a self-contained report. Text from users reaches one only through <see cref="Encode"/>.</summary>
internal static class Html
{
    /// <summary>The field that report.js reads to filter the table within the element "instances".</summary>
    public const string Filter = """<input type="search" id="filter" placeholder="Filter rows" aria-label="Filter rows">""";

    public static string Page(string title, string body, string style = "") => $"""
        <!DOCTYPE html>
        <html lang="en">
        <head>
        <meta charset="utf-8">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <title>{Encode(title)}: results</title>
        <style>
        {Resource("report.css")}{style}</style>
        </head>
        <body>
        <h1>{Encode(title)}</h1>
        {body}
        <script>
        {Resource("report.js")}</script>
        </body>
        </html>

        """;

    public static string Table(string[] headings, IEnumerable<string> rows) => $"""
        <div class="scroll"><table>
        <thead><tr>{string.Concat(headings.Select(heading => $"<th><button>{Encode(heading)}</button></th>"))}</tr></thead>
        <tbody>
        {string.Join('\n', rows.Select(cells => $"<tr>{cells}</tr>"))}
        </tbody>
        </table></div>
        """;

    public static string TextCell(string text) => $"<td>{Encode(text)}</td>";

    /// <summary>A cell that sorts by its value.</summary>
    public static string NumberCell(double value, string text) => $"""<td data-value="{Words.Number(value)}">{Encode(text)}</td>""";

    public static string CountCell(int count) => NumberCell(count, $"{count}");

    public static string TimeCell(double seconds) => NumberCell(seconds, Words.Duration(TimeSpan.FromSeconds(seconds)));

    public static string Encode(string text) => WebUtility.HtmlEncode(text);

    private static string Resource(string name)
    {
        using var reader = new StreamReader(typeof(Html).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }
}
