using static Specialized.Cli.Html;

namespace Specialized.Cli;

/// <summary>One self-contained page about a run. Text from users reaches it only through <see cref="Encode"/>.</summary>
internal static class HtmlReport
{
    public static string Of(string list, ResultTable table, Settings settings, JournalEntry[] earlier)
    {
        var tallies = table.Columns.Select(algorithm => new Tally(table, algorithm)).ToArray();
        return Page(list, $"""
            <p class="quiet">{Words.Count(table.Instances.Length, "instance")}; {Describe(settings)}; {Tool.Name} {Encode(Tool.Version)}.
            <b>unsat</b> means that the property holds, and <b>sat</b> that it is violated.</p>
            {Alerts(table)}
            {Disagreements(table)}
            <h2>Summary</h2>
            {Table(["algorithm", "arithmetic", "solved", .. Outcome.Verdicts, "analysis", "preparation"], tallies.Select(SummaryRow))}
            <h2>Cactus plot</h2>
            {CactusPlot.Of(tallies, table.Instances.Length)}
            <h2>Instances</h2>
            <p>{Filter}
            <span class="quiet">A heading sorts its column. Point at a verdict for its reason or counterexample.</span></p>
            <div id="instances">{Instances(table, table.Instances)}</div>
            {Warnings(table)}
            {Earlier(earlier)}
            """);
    }

    private static string Describe(Settings settings) => string.Join("; ", new[]
    {
        settings.Options.Timeout is { } cap ? $"at most {Words.Number(cap.TotalSeconds)} s each" : "the list's time limits",
        Words.Count(settings.Options.Threads, "thread"),
        $"seed {Words.Number(settings.Options.Seed)}",
        $"engine {settings.Engine.ToString().ToLowerInvariant()}{(settings.PhysicalUnits ? "; physical units" : "")}"
            + (settings.Outputs.Length > 0 ? $"; outputs {Encode(string.Join(", ", settings.Outputs))}" : ""),
    });

    private static string Alerts(ResultTable table)
    {
        var alerts = Attention.Phrases(table).Reverse().ToList();
        if (table.Instances.Length * table.Algorithms.Length - table.All().Count() is > 0 and var missing)
        {
            alerts.Insert(0, $"Unfinished, with {Words.Count(missing, "result")} to come. Run the same command to resume.");
        }

        return string.Join('\n', alerts.Select(alert => $"""<p class="alert">{Encode(alert)}</p>"""));
    }

    private static string Warnings(ResultTable table)
    {
        var rows = table.Instances.SelectMany(table.WarningsOf, (instance, warning) => Names(instance) + ProseCell(warning)).ToList();
        return rows is [] ? "" : $"<h2>Warnings</h2>\n{Table(["no.", "network", "property", "warning"], rows)}";
    }

    private static string Earlier(JournalEntry[] entries)
    {
        var rows = entries.Select(entry => PathCell(entry.Network) + PathCell(entry.Property) + TextCell(entry.Algorithm)
            + TextCell(entry.Outcome.Arithmetic) + OutcomeCells(entry.Outcome));
        return entries is [] ? "" : $"""
            <h2>Earlier results</h2>
            <details><summary>{Words.Count(entries.Length, "result")} for other files, options or builds of the tool,
            kept in {Journal.FileName} and not counted above</summary>
            {Table(["network", "property", "algorithm", "arithmetic", "verdict", "time"], rows)}
            </details>
            """;
    }

    private static string Disagreements(ResultTable table) =>
        table.Algorithms.Length == 1 ? ""
        : table.Disagreements.ToArray() is { Length: > 0 } disputed
            ? $"""
                <h2>Disagreements</h2>
                <p class="alert">On {Words.Count(disputed.Length, "instance")} one algorithm says sat and another unsat.
                Every counterexample has been replayed, so the unsat is the one to doubt.</p>
                {Instances(table, disputed)}
                """
            : "<p>The algorithms do not disagree on any instance.</p>";

    private static string SummaryRow(Tally tally) =>
        TextCell(tally.Algorithm.Spelling) + TextCell(string.Join(", ", tally.Arithmetics)) + CountCell(tally.SolvedSeconds.Length)
        + string.Concat(Outcome.Verdicts.Select(verdict => CountCell(tally.Count(verdict))))
        + TimeCell(tally.Seconds) + TimeCell(tally.PrepareSeconds);

    private static string Instances(ResultTable table, Instance[] instances)
    {
        var isAlone = table.Algorithms.Length == 1;
        string Cells(Outcome? outcome) => outcome is null
            ? string.Concat(Enumerable.Repeat("<td></td>", isAlone ? 3 : 2))
            : OutcomeCells(outcome) + (isAlone ? ProseCell(outcome.Verdict == "sat" ? "" : outcome.Detail) : "");

        var headings = table.Algorithms.SelectMany(each => new[] { each.Algorithm.Name, "time" });
        return Table(
            ["no.", "network", "property", .. isAlone ? headings.Append("detail") : headings],
            instances.Select(instance => Names(instance)
                + string.Concat(table.Columns.Select(algorithm => Cells(table[instance, algorithm])))));
    }

    private static string Names(Instance instance) =>
        CountCell(instance.Number)
        + (NamedPath.ListIn(instance.Network) is null ? PathCell(instance.Network) : TextCell(instance.NetworkTitle))
        + PathCell(instance.Property);

    private static string OutcomeCells(Outcome outcome)
    {
        var verdict = Encode(outcome.Verdict);
        var style = outcome.IsVacuous ? "vacuous" : verdict;
        var text = outcome.IsVacuous ? $"{verdict} (vacuous)" : verdict;
        return $"""<td class="{style}" title="{Encode(outcome.Detail)}">{text}</td>{TimeCell(outcome.Seconds)}""";
    }

    /// <summary>The style sheet cuts a long folder short. The filter and the tooltip have all of it.</summary>
    private static string PathCell(string path)
    {
        var name = path.LastIndexOfAny(['/', '\\']) + 1;
        var folder = name == 0 ? "" : $"""<span class="folder"><bdi>{Encode(path[..name])}</bdi></span>""";
        return $"""<td class="path" title="{Encode(path)}">{folder}{Encode(path[name..])}</td>""";
    }

    private static string ProseCell(string text) => $"""<td class="prose">{Encode(text)}</td>""";
}
