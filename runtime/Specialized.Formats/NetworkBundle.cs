using System.Text;

namespace Specialized.Formats;

/// <summary>
/// A network file and its external data as one text, because the compiler gives a generator nothing but text. The build writes it.
/// Each line is base64: the item's names, the reason why the file could not be read if it could not, then each file's name and content.
/// </summary>
internal sealed class NetworkBundle
{
    public const string Extension = ".specialized-network";

    // The compiler holds a bundle, and then the emitted source, as single strings.
    private const int MostBytes = 200_000_000;
    private const int HeaderLines = 4;

    private readonly string[] _lines;

    public NetworkBundle(string text)
    {
        _lines = text.Split('\n');
        if (_lines.Length < HeaderLines || _lines.Length % 2 != 0)
        {
            throw new FormatException("The bundle is incomplete.");
        }

        (Include, Link, FullPath, Failure) = (TextAt(0), TextAt(1), TextAt(2), TextAt(3));
    }

    /// <summary>The file as the project names it.</summary>
    public string Include { get; }

    public string Link { get; }

    public string FullPath { get; }

    /// <summary>Why the build could not read the file, or empty.</summary>
    public string Failure { get; }

    /// <summary>Bundles a file, and returns the paths whose change would change the bundle. Specialized.Networks.targets calls this by name.</summary>
    public static string[] Write(string include, string link, string fullPath, string bundlePath)
    {
        var watched = new List<string> { fullPath, fullPath + ".gz" };
        var files = new List<(string Name, byte[] Content)>();
        var failure = "";
        try
        {
            files.Add(("", InputFile.ReadStored(include, InputFile.Locate(fullPath))));
            foreach (var name in ExternalFiles(include, files[0].Content))
            {
                watched.Add(Path.Combine(Path.GetDirectoryName(fullPath) ?? "", name));
                files.AddRange(ExternalData.ReadBeside(fullPath, name) is { } content ? [(name, content)] : []);
            }

            if (files.Sum(file => (long)file.Content.Length) > MostBytes)
            {
                throw new InputException(include, null, $"the network is larger than the {MostBytes} bytes that a program can embed; use Network.Load");
            }
        }
        catch (InputException error)
        {
            (failure, files) = (error.Message, []);
        }

        var draft = $"{bundlePath}.{Guid.NewGuid():N}.tmp";
        File.WriteAllText(draft, Format(include, link, fullPath, failure, files));
        File.Delete(bundlePath);
        File.Move(draft, bundlePath);
        return [.. watched];
    }

    /// <summary>The text of a bundle whose first file is the network.</summary>
    public static string Format(string include, string link, string fullPath, string failure, IEnumerable<(string Name, byte[] Content)> files) =>
        string.Join(
            "\n",
            new[] { include, link, fullPath, failure }.Select(Encoding.UTF8.GetBytes)
                .Concat(files.SelectMany(file => new[] { Encoding.UTF8.GetBytes(file.Name), file.Content }))
                .Select(bytes => Convert.ToBase64String(bytes)));

    public Graph Read(NetworkReadOptions options) => NetworkReader.Read(Include, Content("") ?? [], Content, options);

    /// <summary>A file that does not parse has none here; the generator reports its fault when it reads it.</summary>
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

    private byte[]? Content(string name)
    {
        for (var line = HeaderLines; line < _lines.Length; line += 2)
        {
            if (TextAt(line) == name)
            {
                return Convert.FromBase64String(_lines[line + 1]);
            }
        }

        return null;
    }

    private string TextAt(int line) => Encoding.UTF8.GetString(Convert.FromBase64String(_lines[line]));
}
