using Specialized.Testing;

namespace Specialized.Survey;

/// <summary>
/// The user's folder of networks and benchmarks. A benchmark is a folder under benchmarks/ with an expected.csv of
/// network, property and verdict.
/// </summary>
internal sealed class DataFolder(string root)
{
    public const string Argument = "FOLDER";

    private readonly Dictionary<string, Network> _networks = [];

    public static DataFolder Of(Invocation call) =>
        (call.Value(Argument)?.Text ?? Environment.GetEnvironmentVariable(SharedData.Variable)) is { Length: > 0 } root
            ? new DataFolder(root)
            : throw new UsageException($"name the folder of networks and benchmarks, or set {SharedData.Variable}");

    public Network Compile(params string[] parts)
    {
        var path = Path.Combine([root, .. parts]);
        return _networks.TryGetValue(path, out var known)
            ? known
            : _networks[path] = NetworkCompiler.Compile(path, NetworkReader.Read(path));
    }

    /// <summary>Up to <paramref name="most"/> of a benchmark's instances that are known to hold, at even steps through its list.</summary>
    public Question[] Holding(string benchmark, int most, string? property = null)
    {
        var list = Path.Combine(root, "benchmarks", benchmark, "expected.csv");
        var rows = DelimitedText.Rows(InputFile.DecodeText(list, InputFile.ReadBytes(list)), fields => fields.Length >= 3)
            .FindAll(row => row[2] == "unsat" && (property is null || Stem(row[1]) == property));
        if (rows.Count == 0)
        {
            var which = property is null ? "" : $" for {property}";
            throw new InputException(list, null, $"no row{which} has the verdict 'unsat' in its third column");
        }

        var count = Math.Min(most, rows.Count);
        return
        [
            .. Enumerable.Range(0, count).Select(step => rows[(2 * step + 1) * rows.Count / (2 * count)]).Select(row => new Question(
                $"{Stem(row[0])}, {Stem(row[1])}",
                Compile("benchmarks", benchmark, row[0]),
                Property.Load(Path.Combine(root, "benchmarks", benchmark, row[1])),
                Verdict.Holds)),
        ];
    }

    private static string Stem(string name) =>
        Path.GetFileNameWithoutExtension(name.EndsWith(".gz", StringComparison.Ordinal) ? name[..^3] : name);
}
