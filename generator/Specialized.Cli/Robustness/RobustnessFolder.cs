using System.Globalization;
using System.Text.RegularExpressions;

namespace Specialized.Cli;

/// <summary>Writes results.csv and the counterexamples as the samples are decided. Both can be made again from the journal.</summary>
internal sealed partial class RobustnessFolder(string folder, RobustnessStudy study)
{
    private const string Counterexamples = "counterexamples";

    private readonly string _results = Path.Combine(folder, "results.csv");

    /// <summary>Where a sample's counterexample is, within the folder.</summary>
    public static string CounterexampleOf(SampleResult result) => $"{Counterexamples}/{result.Number}.csv";

    public void RequireApartFromSamples()
    {
        foreach (var path in new[] { study.Samples.Options.Path, study.Samples.Options.LabelsPath }.OfType<string>())
        {
            if (IsWritten(path))
            {
                throw new InputException(path, null, "the results would replace this file; give another --out");
            }
        }
    }

    /// <summary>Starts the table.</summary>
    /// <param name="removeEarlier">Removes what an earlier run wrote, which may be about other samples.</param>
    public void Begin(bool removeEarlier) => OutputFile.Guard(folder, () =>
    {
        string[] folders = removeEarlier ? [folder, Path.Combine(folder, Counterexamples)] : [];
        foreach (var path in folders.Where(Directory.Exists).SelectMany(Directory.EnumerateFiles).Where(IsWritten))
        {
            File.Delete(path);
        }

        OutputFile.Write(_results, DelimitedText.Line(["sample", "radius", "label", "predicted", "verdict", "seconds"]));
    });

    public void Add(SampleResult result)
    {
        if (result.Adversarial is { } found)
        {
            new CounterexampleFile(Path.Combine(folder, CounterexampleOf(result))).Write(study.Graph, found.Input);
        }

        var lines = study.Radii.Zip(result.Outcomes, (radius, outcome) => DelimitedText.Line(
        [
            result.Sample.Name,
            Words.Number(radius),
            $"{result.Label}",
            $"{result.Predicted}",
            outcome.Verdict,
            outcome.Seconds.ToString("0.000000", CultureInfo.InvariantCulture),
        ]));
        OutputFile.Guard(_results, () => File.AppendAllText(_results, string.Concat(lines)));
    }

    [GeneratedRegex(@"^(results\.csv|report(-[0-9]+)?\.html|" + Counterexamples + @"[/\\][0-9]+\.csv)(\.[0-9]+\.tmp)?$")]
    private static partial Regex WrittenNames();

    private bool IsWritten(string path) => WrittenNames().IsMatch(Path.GetRelativePath(folder, path));
}
