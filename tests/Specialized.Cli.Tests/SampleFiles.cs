using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text;
using SkiaSharp;

namespace Specialized.Cli.Tests;

/// <summary>Writes samples and small classifiers without the tool's own writers.</summary>
internal static class SampleFiles
{
    /// <summary>An .npy file of version 1.0.</summary>
    public static byte[] Npy<T>(string type, int[] shape, T[] values, bool isColumnMajor = false)
        where T : unmanaged
    {
        var extents = string.Concat(shape.Select(extent => $"{extent},"));
        var header = $"{{'descr': '{type}', 'fortran_order': {isColumnMajor}, 'shape': ({extents}), }}".PadRight(117) + "\n";
        var items = MemoryMarshal.AsBytes(values.AsSpan()).ToArray().Chunk(Marshal.SizeOf<T>());
        var data = items.SelectMany(item => type[0] == '>' ? Enumerable.Reverse(item) : item);
        return [0x93, .. "NUMPY"u8, 1, 0, (byte)header.Length, 0, .. Encoding.ASCII.GetBytes(header), .. data];
    }

    public static byte[] Npz(params (string Name, byte[] Npy)[] arrays)
    {
        using var content = new MemoryStream();
        using (var archive = new ZipArchive(content, ZipArchiveMode.Create))
        {
            foreach (var (name, npy) in arrays)
            {
                using var entry = archive.CreateEntry($"{name}.npy").Open();
                entry.Write(npy);
            }
        }

        return content.ToArray();
    }

    public static byte[] Image(int side, Func<int, SKColor> colourOfPixel, SKEncodedImageFormat format = SKEncodedImageFormat.Png)
    {
        using var bitmap = new SKBitmap(side, side, SKColorType.Rgba8888, SKAlphaType.Unpremul);
        bitmap.Pixels = [.. Enumerable.Range(0, side * side).Select(colourOfPixel)];
        using var data = bitmap.Encode(format, quality: 100);
        return data.ToArray();
    }

    public static SKColor Grey(byte level) => new(level, level, level);

    /// <summary>A network whose scores are its first two inputs, so (a, b, …) is robust up to the radius |a − b| / 2.</summary>
    public static byte[] FirstTwoInputs(params int[] shape)
    {
        var inputs = Enumerable.Range(0, shape.Aggregate(1, (size, extent) => size * extent));
        float[] Picking(int picked) => [.. inputs.Select(input => input == picked ? 1f : 0f)];
        var onnx = new OnnxBuilder();
        return onnx.Build(onnx.Dense(onnx.Node("Flatten", onnx.Input("x", [1, .. shape])), [Picking(0), Picking(1)], [0, 0]));
    }

    public static string Write(this Workspace files, string name, byte[] content)
    {
        var path = files.Write(name, "");
        File.WriteAllBytes(path, content);
        return path;
    }

    /// <summary>The rows of a campaign's results.csv, without the seconds.</summary>
    public static string[] Results(this Workspace files, string folder = "out") =>
        [.. File.ReadLines(files.PathOf($"{folder}/results.csv")).Skip(1).Select(line => line[..line.LastIndexOf(',')])];
}
