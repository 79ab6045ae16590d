using static Specialized.Cli.Html;

namespace Specialized.Cli;

/// <summary>
/// report.html, with the accuracies and the first samples. Further samples go on further pages, each written when it is full,
/// so neither the tool nor a browser has to hold every picture.
/// </summary>
internal sealed class RobustnessReport(string folder, RobustnessStudy study, Accuracy accuracy)
{
    private const int PageCharacters = 1 << 19;
    private const int LeastPageRows = 20;

    private readonly SampleRow _row = new(study);
    private readonly List<string> _firstRows = [];
    private readonly List<string> _laterRows = [];
    private readonly List<string> _pageStarts = [];
    private int _characters;

    public string Path => PathOf(1);

    private int Pages => _pageStarts.Count;

    private List<string> OpenRows => Pages <= 1 ? _firstRows : _laterRows;

    private string Title => $"{System.IO.Path.GetFileName(study.Engines.Name)} on {study.Samples.Options.Path}";

    public void Add(SampleResult result)
    {
        if (Pages == 0 || (_characters >= PageCharacters && OpenRows.Count >= LeastPageRows))
        {
            WriteLaterPage(hasNext: true);
            _laterRows.Clear();
            _characters = 0;
            _pageStarts.Add(result.Sample.Name);
        }

        OpenRows.Add(_row.Cells(result));
        _characters += OpenRows[^1].Length;
    }

    /// <summary>Brings the pages up to date with the samples that are done.</summary>
    public void Write()
    {
        WriteLaterPage(hasNext: false);
        var links = _pageStarts.Select((name, index) => Link(index + 1, name)).Skip(1);
        var body = $"""
            <p class="quiet">{Encode(Description())}.
            <b>unsat</b> means that every input within the radius gets the label, and <b>sat</b> that one does not.</p>
            {string.Join('\n', Alerts().Select(alert => $"""<p class="alert">{Encode(alert)}</p>"""))}
            {string.Join('\n', study.Notes.Select(note => $"<p>Note: {Encode(note)}.</p>"))}
            {(accuracy.Samples > 0 ? Summary() : "")}
            {Samples(_firstRows, Pages > 1 ? $"Further pages start at the samples {string.Join(", ", links)}." : "")}
            """;
        OutputFile.Write(Path, Page(Title, body, SampleRow.Style));
    }

    private static string NameOf(int page) => page == 1 ? "report.html" : $"report-{page}.html";

    private static string Link(int page, string text) => $"""<a href="{NameOf(page)}">{Encode(text)}</a>""";

    private string PathOf(int page) => System.IO.Path.Combine(folder, NameOf(page));

    private void WriteLaterPage(bool hasNext)
    {
        if (Pages > 1)
        {
            var links = $"{Link(1, "Summary")} · {Link(Pages - 1, "Previous page")}{(hasNext ? $" · {Link(Pages + 1, "Next page")}" : "")}";
            OutputFile.Write(PathOf(Pages), Page($"{Title}, page {Pages}", Samples(_laterRows, links), SampleRow.Style));
        }
    }

    private string Description() => string.Join("; ", new[]
    {
        Words.Count(study.Samples.Count, "sample") + (study.Samples.Options.Scale is { } scale ? $" divided by {Words.Number(scale)}" : ""),
        $"norm {study.NormName}",
        study.Limits.IsFinite ? $"inputs {study.Limits}" : "no limits on the inputs",
        $"{study.Algorithm.Name} in {Words.Of(study.Arithmetic)} arithmetic",
        study.Settings.Options.Timeout is { } limit ? $"at most {Words.Number(limit.TotalSeconds)} s each" : "no time limit",
        Words.Count(study.Settings.Options.Threads, "thread"),
        $"{Tool.Name} {Tool.Version}",
    });

    private IEnumerable<string> Alerts() => study.Samples.Count - accuracy.Samples is > 0 and var missing
        ? accuracy.Alerts().Prepend($"Unfinished, with {Words.Count(missing, "sample")} to come. Run the same command to resume.")
        : accuracy.Alerts();

    private string Summary()
    {
        string Share(int count) => NumberCell(count, accuracy.Describe(count));
        var rows = accuracy.Radii.Select(tally => NumberCell(tally.Radius, Words.Number(tally.Radius))
            + Share(accuracy.Correct) + Share(tally.Certified) + Share(tally.Unbroken)
            + string.Concat(Outcome.Verdicts.Select(verdict => CountCell(tally.Count(verdict)))) + TimeCell(tally.Seconds));
        return $"""
            <h2>Accuracy</h2>
            <p class="quiet">Clean counts the samples that get their label, certified those proven to keep it, and attacked those with no
            known counterexample. The true accuracy at a radius lies between the last two.</p>
            {Table(["radius", "clean", "certified", "attacked", .. Outcome.Verdicts, "analysis"], rows)}
            {AccuracyPlot.Of(accuracy)}
            """;
    }

    private string Samples(List<string> rows, string links)
    {
        var pictures = study.Samples.Image is { } image
            ? $" Inputs are drawn as {image.Width} × {image.Height} pixels, {_row.Shades}. A counterexample's link has its exact numbers."
            : "";
        return $"""
            <h2>Samples</h2>
            <p>{Filter} <span class="quiet">A heading sorts its column. Point at a verdict for its reason.{pictures}</span></p>
            {(links == "" ? "" : $"<p>{links}</p>")}
            <div id="instances">{Table(_row.Headings, rows)}</div>
            """;
    }
}
