using System.Globalization;

namespace Specialized.Cli;

/// <summary>
/// Writes results.csv and N.result. With several algorithms each has a subfolder of those files, and the results.csv above them has
/// the algorithm as a last column.
/// </summary>
internal sealed class ResultFolder(string folder, ResultTable table)
{
    private const string ResultsName = "results.csv";

    private static readonly string[] Headings = ["network", "property", "verdict", "seconds", "prepare_seconds"];

    private bool HasSubfolders => table.Algorithms.Length > 1;

    private IEnumerable<string> Folders => table.Columns.Select(FolderOf).Append(folder).Distinct();

    public bool WouldOverwrite(string path) =>
        Folders.Any(each => Path.GetFullPath(Path.Combine(each, ResultsName)) == Path.GetFullPath(path));

    /// <summary>Removes the answers of an earlier run that this one has not taken over, and the drafts of one that was killed.</summary>
    public void RemoveStaleFiles() => OutputFile.Guard(folder, () =>
    {
        var current = table.Instances
            .SelectMany(instance => table.Columns.Where(algorithm => table[instance, algorithm] is not null)
                .Select(algorithm => AnswerPath(instance, algorithm)))
            .ToHashSet();
        foreach (var path in Folders.Where(Directory.Exists).SelectMany(Directory.GetFiles))
        {
            var isStale = Path.GetFileName(path).Split('.') switch
            {
                [var number, "result"] => number.All(char.IsAsciiDigit) && !current.Contains(path),
                [_, "result" or "csv" or "html", var process, "tmp"] => process.All(char.IsAsciiDigit),
                _ => false,
            };
            if (isStale)
            {
                File.Delete(path);
            }
        }
    });

    public void WriteAnswer(Instance instance, int algorithm, string answer) => OutputFile.Write(AnswerPath(instance, algorithm), answer);

    /// <summary>Adds one row to the tables that <see cref="WriteTables"/> began.</summary>
    public void AppendRow(Instance instance, int algorithm)
    {
        Append(FolderOf(algorithm), Line(instance, algorithm, named: false));
        if (HasSubfolders)
        {
            Append(folder, Line(instance, algorithm, named: true));
        }
    }

    /// <summary>Writes every known row, in the list's order.</summary>
    public void WriteTables()
    {
        foreach (var algorithm in table.Columns)
        {
            var lines = table.Instances.Select(instance => Line(instance, algorithm, named: false));
            OutputFile.Write(Path.Combine(FolderOf(algorithm), ResultsName), DelimitedText.Line(Headings) + string.Concat(lines));
        }

        if (HasSubfolders)
        {
            var lines = table.Instances.SelectMany(instance => table.Columns.Select(algorithm => Line(instance, algorithm, named: true)));
            OutputFile.Write(Path.Combine(folder, ResultsName), DelimitedText.Line([.. Headings, "algorithm"]) + string.Concat(lines));
        }
    }

    private static void Append(string folder, string line)
    {
        var path = Path.Combine(folder, ResultsName);
        OutputFile.Guard(path, () => File.AppendAllText(path, line));
    }

    private static string Seconds(double seconds) => seconds.ToString("0.000000", CultureInfo.InvariantCulture);

    private string Line(Instance instance, int algorithm, bool named)
    {
        if (table[instance, algorithm] is not { } outcome)
        {
            return "";
        }

        string[] fields =
            [instance.Network, instance.Property, outcome.Verdict, Seconds(outcome.Seconds), Seconds(outcome.PrepareSeconds)];
        return DelimitedText.Line(named ? [.. fields, table.Algorithms[algorithm].Algorithm.Name] : fields);
    }

    private string FolderOf(int algorithm) => HasSubfolders ? Path.Combine(folder, table.Algorithms[algorithm].Algorithm.Name) : folder;

    private string AnswerPath(Instance instance, int algorithm) => Path.Combine(FolderOf(algorithm), $"{instance.Number}.result");
}
