using System.IO.Compression;

namespace Specialized.Cli;

/// <summary>The array of an .npy file, or one of an .npz file's, read a row at a time so that it need not fit in memory.</summary>
internal sealed class NpyArray
{
    private const string Extension = ".npy";
    private const int BatchValues = 1 << 19;

    private readonly string _path;
    private readonly string? _entry;
    private readonly NpyHeader _header;

    private NpyArray(string path, string? entry)
    {
        _path = path;
        _entry = entry;
        using var archive = OpenArchive();
        using var stream = Open(archive);
        _header = NpyFormat.ReadHeader(stream, Origin);
    }

    /// <summary>Its name in an .npz file; otherwise empty.</summary>
    public string Name => Path.ChangeExtension(_entry, null) ?? "";

    public Origin Origin => new(_entry is null ? _path : $"{_path}:{Name}");

    public int[] Shape => _header.Shape;

    public long Size => Shape.Aggregate(1L, (size, extent) => size * extent);

    /// <summary>The text is FILE.npy, FILE.npz or FILE.npz:NAME.</summary>
    public static bool IsNamedBy(string text) => Path.GetExtension(Split(text).Path).ToUpperInvariant() is ".NPY" or ".NPZ";

    /// <summary>The file, and the name of an array in it if the text gives one.</summary>
    public static (string Path, string? Name) Split(string text)
    {
        const string Mark = ".npz:";
        var end = text.LastIndexOf(Mark, StringComparison.OrdinalIgnoreCase) + Mark.Length;
        return end < Mark.Length || Path.Exists(text) ? (text, null) : (text[..(end - 1)], text[end..]);
    }

    /// <summary>The arrays in a file.</summary>
    public static NpyArray[] AllIn(string path)
    {
        if (path.EndsWith(Extension, StringComparison.OrdinalIgnoreCase))
        {
            return [new NpyArray(path, null)];
        }

        using var archive = new Origin(path).Reading(() => ZipFile.OpenRead(path));
        return new Origin(path).Reading(() => archive.Entries)
            .Where(entry => entry.FullName.EndsWith(Extension, StringComparison.Ordinal))
            .Select(entry => new NpyArray(path, entry.FullName))
            .ToArray();
    }

    /// <summary>The array that the user named, or else the only one that suits.</summary>
    public static NpyArray Choose(string text, NpyArray[] arrays, Func<NpyArray, bool> suits, string purpose)
    {
        var (path, name) = Split(text);
        var candidates = name is not null ? Array.FindAll(arrays, array => array.Name == name)
            : arrays.Length == 1 ? arrays
            : Array.FindAll(arrays, array => array._header.IsNumeric && suits(array));
        var listed = string.Join(", ", arrays.Select(array => $"{InputFile.Quote(array.Name)} [{string.Join(',', array.Shape)}]"));
        return candidates is [var only]
            ? only.RequireNumbers()
            : throw new InputException(path, null, arrays is []
                ? "it has no arrays"
                : $"say which array has the {purpose}, as {Path.GetFileName(path)}:NAME; it has {listed}");
    }

    public NpyArray RequireNumbers() =>
        _header.IsNumeric ? this : throw Origin.Fault("its values are not plain real numbers; convert them, as with astype(float)");

    /// <summary>The values in row-major order, cut into rows of one length: that of the first axis's elements, or of all.</summary>
    public IEnumerable<double[]> Rows(int length) => _header.IsColumnMajor ? ColumnMajorRows(length) : RowMajorRows(length);

    private ZipArchive? OpenArchive() => _entry is null ? null : Origin.Reading(() => ZipFile.OpenRead(_path));

    private Stream Open(ZipArchive? archive) => Origin.Reading(() => archive?.GetEntry(_entry!)?.Open() ?? File.OpenRead(_path));

    private IEnumerable<double[]> RowMajorRows(int length)
    {
        using var archive = OpenArchive();
        using var stream = Open(archive);
        NpyFormat.ReadHeader(stream, Origin);
        for (var row = 0L; row < Size / length; row++)
        {
            yield return Next(stream, length);
        }
    }

    /// <summary>A row's values lie far apart, so each pass over the file gathers a batch of rows.</summary>
    private IEnumerable<double[]> ColumnMajorRows(int length)
    {
        var count = (int)(Size / length);
        var axes = count == 1 ? Shape : Shape[1..];
        var most = Math.Max(1, BatchValues / length);
        for (var start = 0; start < count; start += most)
        {
            double[][] batch = [.. Enumerable.Range(0, Math.Min(most, count - start)).Select(_ => new double[length])];
            using var archive = OpenArchive();
            using var stream = Open(archive);
            NpyFormat.ReadHeader(stream, Origin);
            for (var column = 0; column < length; column++)
            {
                Skip(stream, column == 0 ? start : count - batch.Length);
                var place = RowMajorIndex(column, axes);
                foreach (var (row, value) in Next(stream, batch.Length).Index())
                {
                    batch[row][place] = value;
                }
            }

            foreach (var row in batch)
            {
                yield return row;
            }
        }
    }

    private static int RowMajorIndex(int columnMajor, int[] axes)
    {
        var index = 0;
        foreach (var extent in axes)
        {
            index = index * extent + columnMajor % extent;
            columnMajor /= extent;
        }

        return index;
    }

    private void Skip(Stream stream, int count)
    {
        if (stream.CanSeek)
        {
            stream.Position += (long)count * _header.ItemBytes;
        }
        else
        {
            NextBytes(stream, count);
        }
    }

    private double[] Next(Stream stream, int count) => _header.Decode(NextBytes(stream, count));

    private byte[] NextBytes(Stream stream, int count) => Origin.Reading(() =>
    {
        var bytes = new byte[(long)count * _header.ItemBytes];
        stream.ReadExactly(bytes);
        return bytes;
    });
}
