using System.Globalization;

namespace Specialized.Cli;

/// <summary>Reads rows of network, property and time limit, as people and spreadsheets save them. Paths are relative to the list.</summary>
internal static class InstanceList
{
    private static readonly string[][] Headings =
    [
        ["network", "onnx", "nnet", "model", "net"],
        ["property", "vnnlib", "vnn-lib", "spec", "query", "prop"],
        ["time", "limit", "seconds"],
    ];

    public static Instance[] Read(string path)
    {
        var content = InputFile.ReadBytes(path);
        if (InputFile.KindOf(content) == FileKind.Onnx)
        {
            throw NoInstances(path);
        }

        var rows = DelimitedText.Rows(InputFile.DecodeText(path, content), fields => fields.Count(HasKnownExtension) >= 2);
        var folder = Path.GetDirectoryName(path) ?? "";
        bool NamesFile(Row row) =>
            row.Fields.Any(field => File.Exists(InputFile.Locate(Resolve(folder, field))) || HasKnownExtension(field));

        // Whatever comes before the first file name is a title or a header.
        var preamble = rows.TakeWhile(row => !NamesFile(row)).ToList();
        var header = preamble.FindLastIndex(row => ColumnsOf(row) is not null);
        var columns = header >= 0 ? ColumnsOf(preamble[header])! : [0, 1, 2];
        var body = rows.Skip(header + 1).SkipWhile(row => !NamesFile(row) && Seconds(row[columns[2]]) is null)
            .Where(row => header < 0 || !row.Fields.SequenceEqual(preamble[header].Fields));

        var seen = new Dictionary<(string, string), int>();
        var instances = new List<Instance>();
        foreach (var row in preamble.Count < rows.Count ? body : [])
        {
            var network = row[columns[0]];
            var property = row[columns[1]];
            var timeout = row[columns[2]];
            var repeat = seen[(network, property)] = seen.GetValueOrDefault((network, property), -1) + 1;
            var seconds = Seconds(timeout);
            var cause = network == "" || property == "" ? "a row needs a network and a property, and may give a time limit in seconds"
                : timeout != "" && seconds is null
                    ? $"the time limit {InputFile.Quote(timeout)} is not a plain number of seconds, such as 1200 or 0.5"
                : header < 0 && row.Fields.Length > 3 && Seconds(row[3]) is not null
                    ? "the time limit runs into a fourth column; write it as 1200 or 0.5"
                : null;
            var files = NamedPath.ListIn(network) ?? [new NamedPath(null, network)];
            instances.Add(new Instance(instances.Count + 1, network, property)
            {
                Files = Array.ConvertAll(files, file => file with { Path = Resolve(folder, file.Path) }),
                PropertyPath = Resolve(folder, property),
                Timeout = seconds is { } limit ? Settings.TimeLimit(limit) : null,
                Repeat = repeat,
                Fault = cause is null ? null : InputException.AtLine(path, row.Line, cause),
            });
        }

        return instances.Exists(instance => instance.Property != "") ? [.. instances] : throw NoInstances(path);
    }

    private static InputException NoInstances(string path) =>
        new(path, null, "this lists no instances; each row should be like 'network.onnx,property.vnnlib,60'");

    private static bool HasKnownExtension(string field) =>
        Path.GetExtension(field).ToLowerInvariant() is ".onnx" or ".nnet" or ".vnnlib" or ".gz" || NamedPath.ListIn(field) is not null;

    /// <summary>Where a header puts the network, the property and the time limit; null if the row is no header.</summary>
    private static int[]? ColumnsOf(Row row)
    {
        var columns = Array.ConvertAll(
            Headings,
            words => Array.FindIndex(row.Fields, field => words.Any(word => field.Contains(word, StringComparison.OrdinalIgnoreCase))));
        if (columns[0] < 0 || columns[1] < 0 || columns[0] == columns[1])
        {
            return null;
        }

        return columns is [0, 1, < 0] ? [0, 1, 2] : columns;
    }

    // A decimal comma is read where it cannot be a thousands separator.
    private static double? Seconds(string text)
    {
        var plain = text.Split(',') is [var whole, var fraction] && (fraction.Length != 3 || whole == "0") ? $"{whole}.{fraction}" : text;
        return double.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out var seconds) && seconds >= 0 ? seconds : null;
    }

    private static string Resolve(string folder, string name)
    {
        var path = Path.Combine(folder, name);
        return File.Exists(InputFile.Locate(path)) ? path : Path.Combine(folder, name.Replace('\\', '/'));
    }
}
