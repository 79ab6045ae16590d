using static Specialized.Cli.Html;

namespace Specialized.Cli;

/// <summary>A sample's row in the report: its verdicts, and any counterexample beside the original.</summary>
internal sealed class SampleRow(RobustnessStudy study)
{
    public const string Style = """
        figure { display: inline-block; margin: .2rem .6rem .2rem 0; color: var(--quiet); font-size: 13px; }
        figure img { display: block; width: 112px; image-rendering: pixelated; outline: 1px solid var(--rule); }

        """;

    public string[] Headings =>
        ["sample", "label", "predicted", .. study.Radii.Select(radius => $"at {radius:G4}"), "time", "counterexample"];

    /// <summary>The values that are drawn black and white.</summary>
    public ValueRange Shades => study.Limits.IsFinite ? study.Limits : study.Samples.Range;

    public string Cells(SampleResult result) =>
        TextCell(result.Sample.Name) + CountCell(result.Label) + CountCell(result.Predicted)
        + string.Concat(result.Outcomes.Select(VerdictCell)) + TimeCell(result.Outcomes.Sum(outcome => outcome.Seconds))
        + $"<td>{Evidence(result)}</td>";

    private static string VerdictCell(Outcome outcome) =>
        $"""<td class="{Encode(outcome.Verdict)}" title="{Encode(outcome.Detail)}">{Encode(outcome.Verdict)}</td>""";

    private string Evidence(SampleResult result)
    {
        var original = result.Sample.Values;
        if (result.Adversarial is not { } found)
        {
            return result.IsCorrect ? "" : $"{Figure(original, Shades, $"original: {result.Predicted}")}<div>misclassified as it is</div>";
        }

        double[] change = [.. found.Input.Zip(original, (after, before) => after - before)];
        var most = change.Max(Math.Abs);
        return Figure(original, Shades, $"original: {result.Label}")
            + Figure(found.Input, Shades, $"changed: {found.Rival}")
            + Figure(change, new ValueRange(-most, most), $"change: ±{most:G3}")
            + $"""<div><a href="{RobustnessFolder.CounterexampleOf(result)}">class {found.Rival} within {found.Radius:G4}</a></div>""";
    }

    private string Figure(double[] values, ValueRange shades, string caption)
    {
        if (study.Samples.Image is not { } shape)
        {
            return "";
        }

        var png = Convert.ToBase64String(ImageFile.ToPng(shape, values, shades));
        return $"""<figure><img alt="{caption}" src="data:image/png;base64,{png}"><figcaption>{caption}</figcaption></figure>""";
    }
}
