using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Specialized.Cli;

/// <summary>
/// Every result that a folder's runs have found, one JSON object a line after a line with the format's version.
/// It is only ever appended to, so a kill can at worst cut its last line short.
/// While it is open, no other run can use the folder.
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

    /// <summary>The fingerprints of the results that earlier runs left, oldest first.</summary>
    public IEnumerable<string> Fingerprints => _places.OrderBy(pair => pair.Value.Offset).Select(pair => pair.Key);

    public bool Mentions(Instance instance) => _networks.Contains(instance.Network);

    public JournalEntry? Find(string fingerprint)
    {
        if (!_places.TryGetValue(fingerprint, out var place))
        {
            return null;
        }

        var line = new byte[place.Length];
        _file.Position = place.Offset;
        _file.ReadExactly(line);
        return Read(line, JournalEntry.From);
    }

    public void Add(JournalEntry entry) => Append(entry.ToJson());

    public void Dispose() => OutputFile.Guard(_path, _file.Dispose);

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
        var start = 0L;
        var line = new List<byte>();
        for (int next; (next = _file.ReadByte()) >= 0;)
        {
            if (next != '\n')
            {
                line.Add((byte)next);
                continue;
            }

            if (start == 0 && Read([.. line], header => header.GetProperty("format").GetInt32()) != Format)
            {
                throw new InputException(_path, null, $"this is not a journal of format {Format}, which this version reads; "
                    + "give another --out, or --fresh to replace it");
            }

            if (start > 0 && Read([.. line], JournalEntry.From) is { } entry)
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
}
