using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Specialized.Cli;

/// <summary>
/// Every result that a folder's runs have found, one JSON object a line after a line with the format's version. It is only ever appended to,
/// so a kill can at worst cut its last line short. While it is open, no other run can use the folder.
/// </summary>
internal sealed class Journal : IDisposable
{
    public const string FileName = "journal.jsonl";

    private const int Format = 1;

    private readonly string _path;
    private readonly FileStream _file;

    // Counterexamples stay on disk until they are wanted.
    private readonly Dictionary<string, (long Offset, int Length)> _places = [];
    private readonly HashSet<string> _networks = [];

    public Journal(string folder, bool fresh)
    {
        _path = Path.Combine(folder, FileName);
        OutputFile.Guard(folder, () => Directory.CreateDirectory(folder));
        Existed = File.Exists(_path);
        try
        {
            _file = new FileStream(_path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException(folder, null, $"another run is using this folder, or it cannot be written: {error.Message}");
        }

        try
        {
            _file.SetLength(fresh ? 0 : Scan());
            if (_file.Length == 0)
            {
                Append(new JsonObject { ["format"] = Format });
            }
        }
        catch
        {
            _file.Dispose();
            throw;
        }
    }

    /// <summary>An earlier run wrote to this folder.</summary>
    public bool Existed { get; }

    /// <summary>How many results earlier runs left.</summary>
    public int Count => _places.Count;

    public bool Mentions(Instance instance) => _networks.Contains(instance.Network);

    /// <summary>The outcome stored under a fingerprint, and its answer as verify prints it.</summary>
    public (Outcome Outcome, string Answer)? Find(string fingerprint)
    {
        if (!_places.TryGetValue(fingerprint, out var place))
        {
            return null;
        }

        var line = new byte[place.Length];
        _file.Position = place.Offset;
        _file.ReadExactly(line);
        return Parse(line) is { } entry ? (entry.Outcome, entry.Answer) : null;
    }

    public void Add(string fingerprint, Instance instance, ChosenAlgorithm algorithm, Outcome outcome, string answer) => Append(new JsonObject
    {
        ["fingerprint"] = fingerprint,
        ["network"] = instance.Network,
        ["property"] = instance.Property,
        ["algorithm"] = algorithm.Spelling,
        ["verdict"] = outcome.Verdict,
        ["arithmetic"] = outcome.Arithmetic,
        ["detail"] = outcome.Detail,
        ["seconds"] = outcome.Seconds,
        ["prepare_seconds"] = outcome.PrepareSeconds,
        ["answer"] = answer,
    });

    public void Dispose() => OutputFile.Guard(_path, _file.Dispose);

    private static Entry? Parse(byte[] line) => Read(line, entry =>
    {
        string Text(string name) => entry.GetProperty(name).GetString() ?? throw new JsonException();
        double Number(string name) => entry.GetProperty(name).GetDouble();
        var outcome = new Outcome(Text("verdict"), Text("detail"), Number("seconds"), Number("prepare_seconds")) { Arithmetic = Text("arithmetic") };
        return new Entry(Text("fingerprint"), Text("network"), outcome, Text("answer"));
    });

    /// <summary>What a line holds, or the default where it is damaged.</summary>
    private static T? Read<T>(byte[] line, Func<JsonElement, T> read)
    {
        try
        {
            using var document = JsonDocument.Parse(line);
            return read(document.RootElement);
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or KeyNotFoundException or FormatException)
        {
            return default;
        }
    }

    /// <summary>Indexes the file, and returns where its last whole line ends.</summary>
    private long Scan()
    {
        var (start, line) = (0L, new List<byte>());
        for (int next; (next = _file.ReadByte()) >= 0;)
        {
            if (next != '\n')
            {
                line.Add((byte)next);
                continue;
            }

            if (start == 0 && Read([.. line], header => header.GetProperty("format").GetInt32()) != Format)
            {
                throw new InputException(
                    _path, null, $"this is not a journal of format {Format}, which this version reads; give another --out, or --fresh to replace it");
            }

            if (start > 0 && Parse([.. line]) is { } entry)
            {
                _places[entry.Fingerprint] = (start, line.Count);
                _networks.Add(entry.Network);
            }

            start += line.Count + 1;
            line.Clear();
        }

        return start;
    }

    private void Append(JsonObject line) => OutputFile.Guard(_path, () =>
    {
        _file.Seek(0, SeekOrigin.End);
        _file.Write(Encoding.UTF8.GetBytes(line.ToJsonString() + "\n"));
        _file.Flush();
    });

    private sealed record Entry(string Fingerprint, string Network, Outcome Outcome, string Answer);
}
