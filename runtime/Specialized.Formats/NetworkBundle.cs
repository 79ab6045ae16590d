using System.Text;

namespace Specialized.Formats;

/// <summary>
/// What the build read from a network file, as base64, because the compiler gives a generator nothing but text.
/// The build cannot see the attributes, so it reads the network both with physical units and without. For an attribute that
/// chooses outputs of its own the file is read again, and must be the one that the build saw.
/// </summary>
internal sealed class NetworkBundle
{
    public const string Extension = ".specialized-network";

    private const int Version = 3;

    // The build and the program each hold a network as a single array.
    private const int MostBytes = 200_000_000;

    private readonly string _outputs;
    private readonly ulong _checksum;
    private readonly BundledGraph _plain;
    private readonly BundledGraph _physical;

    /// <exception cref="FormatException">The text is not a whole bundle of this version.</exception>
    public NetworkBundle(string text)
    {
        using var reader = new BinaryReader(new MemoryStream(Convert.FromBase64String(text)));
        try
        {
            if (reader.ReadInt32() != Version)
            {
                throw new FormatException("The bundle is of another version.");
            }

            Include = reader.ReadString();
            Link = reader.ReadString();
            FullPath = reader.ReadString();
            Failure = reader.ReadString();
            _outputs = reader.ReadString();
            _checksum = reader.ReadUInt64();
            _plain = BundledGraph.Read(reader);
            _physical = BundledGraph.Read(reader);
        }
        catch (IOException error)
        {
            throw new FormatException("The bundle is incomplete.", error);
        }
    }

    /// <summary>The file as the project names it.</summary>
    public string Include { get; }

    public string Link { get; }

    public string FullPath { get; }

    /// <summary>Why the build could not read the file, or empty.</summary>
    public string Failure { get; }

    /// <summary>
    /// Bundles a file, and returns the paths whose change would change the bundle.
    /// Specialized.Networks.targets calls this by name.
    /// </summary>
    public static string[] Write(string include, string link, string fullPath, string bundlePath, string outputs = "")
    {
        List<string> watched = [fullPath, fullPath + ".gz"];
        Dictionary<string, byte[]> files = [];
        var failure = "";
        try
        {
            files = ReadFiles(include, fullPath, watched);
        }
        catch (InputException error)
        {
            failure = error.Message;
        }

        // The bundle goes first and comes back last, so that one which exists has its own weights beside it.
        File.Delete(bundlePath);
        File.Delete(WeightsPath(bundlePath, physicalUnits: false));
        File.Delete(WeightsPath(bundlePath, physicalUnits: true));
        WriteWhole(bundlePath, Encoding.ASCII.GetBytes(Format(include, link, fullPath, failure, files, bundlePath, outputs)));
        return [.. watched];
    }

    /// <summary>
    /// The text of a bundle. The file with the empty name is the network, and the others are its external data.
    /// Large weights are written beside <paramref name="bundlePath"/>, or stay in the text if there is none.
    /// </summary>
    public static string Format(
        string include, string link, string fullPath, string failure, Dictionary<string, byte[]> files,
        string? bundlePath = null, string outputs = "")
    {
        using var stream = new MemoryStream();
        using var writer = new BinaryWriter(stream);
        writer.Write(Version);
        writer.Write(include);
        writer.Write(link);
        writer.Write(fullPath);
        writer.Write(failure);
        writer.Write(outputs);
        writer.Write(ChecksumOf(files));
        foreach (var physicalUnits in new[] { false, true })
        {
            var options = new NetworkReadOptions { PhysicalUnits = physicalUnits, Outputs = NetworkReadOptions.Names(outputs) };
            var weightsPath = bundlePath is null ? null : WeightsPath(bundlePath, physicalUnits);
            BundledGraph.Of(() => Read(include, files, options), weightsPath).Write(writer);
        }

        return Convert.ToBase64String(stream.ToArray());
    }

    public static void WriteWhole(string path, byte[] content)
    {
        var draft = $"{path}.{Guid.NewGuid():N}.tmp";
        File.WriteAllBytes(draft, content);
        File.Delete(path);
        File.Move(draft, path);
    }

    /// <summary>The network as a class with these options has it. If they choose no outputs, the item does.</summary>
    public BundledGraph Reading(NetworkReadOptions options) =>
        options.Outputs.Length > 0 && !options.Outputs.SequenceEqual(NetworkReadOptions.Names(_outputs))
            ? BundledGraph.Of(() => ReadAgain(options), weightsPath: null)
            : options.PhysicalUnits ? _physical : _plain;

    /// <summary>The very graph that a class with these options embeds.</summary>
    public Graph Read(NetworkReadOptions options) => Reading(options).Whole();

    private Graph ReadAgain(NetworkReadOptions options)
    {
        var files = ReadFiles(Include, FullPath, watched: []);
        return ChecksumOf(files) == _checksum
            ? Read(Include, files, options)
            : throw new InputException(Include, null, "the file has changed since the build read it; build again");
    }

    private static Graph Read(string include, Dictionary<string, byte[]> files, NetworkReadOptions options)
    {
        byte[]? Content(string name) => files.TryGetValue(name, out var content) ? content : null;
        return NetworkReader.Read(include, Content("") ?? [], Content, options);
    }

    private static ulong ChecksumOf(Dictionary<string, byte[]> files) =>
        Checksum.Of([.. files.Values.SelectMany(content => BitConverter.GetBytes(Checksum.Of(content)))]);

    /// <summary>Specialized.Networks.targets looks for these names.</summary>
    private static string WeightsPath(string bundlePath, bool physicalUnits) =>
        bundlePath + (physicalUnits ? ".physical.weights" : ".weights");

    private static Dictionary<string, byte[]> ReadFiles(string include, string fullPath, List<string> watched)
    {
        var network = InputFile.ReadStored(include, InputFile.Locate(fullPath));
        var files = new Dictionary<string, byte[]> { [""] = network };
        foreach (var name in ExternalFiles(include, network))
        {
            watched.Add(Path.Combine(Path.GetDirectoryName(fullPath) ?? "", name));
            if (ExternalData.ReadBeside(fullPath, name) is { } content)
            {
                files[name] = content;
            }
        }

        return files.Values.Sum(content => (long)content.Length) <= MostBytes
            ? files
            : throw new InputException(
                include, null, $"the network is larger than the {MostBytes} bytes that a program can embed; use Network.Load");
    }

    /// <summary>A file that does not parse has none here; its fault comes up again when it is read.</summary>
    private static string[] ExternalFiles(string name, byte[] content)
    {
        try
        {
            return NetworkReader.ExternalFiles(name, content);
        }
        catch (InputException)
        {
            return [];
        }
    }
}
