using System.Runtime.InteropServices;
using NumSharp;

namespace Specialized.Cli;

/// <summary>The .npy format, by way of NumSharp. Only headers go through it, since it would hold a whole array in memory.</summary>
internal static class NpyFormat
{
    /// <summary>Leaves the stream at the first value.</summary>
    /// <exception cref="InputException">The stream has no valid header.</exception>
    public static NpyHeader ReadHeader(Stream stream, Origin origin)
    {
        try
        {
            var (shape, isColumnMajor, type) = origin.Reading(() => np.lib.format.read_magic(stream) is (1, _)
                ? np.lib.format.read_array_header_1_0(stream)
                : np.lib.format.read_array_header_2_0(stream));
            var extents = Array.ConvertAll(shape, extent => checked((int)(uint)extent));
            return new NpyHeader(extents, isColumnMajor, np.lib.format.dtype_to_descr(type));
        }
        catch (NotSupportedException)
        {
            // Such an array is no fault in an archive where another has the samples.
            return new NpyHeader([], IsColumnMajor: false, Type: "");
        }
        catch (Exception error) when (error is ValueError or FormatException or OverflowException)
        {
            throw origin.Fault($"this is not an .npy file, or its header is damaged: {InputFile.Quote(error.Message)}");
        }
    }

    /// <summary>The content of a file of doubles.</summary>
    public static byte[] Write(int[] shape, double[] values)
    {
        using var content = new MemoryStream();
        np.lib.format.write_array_header_1_0(content, new Dictionary<string, object>
        {
            ["descr"] = BitConverter.IsLittleEndian ? "<f8" : ">f8",
            ["fortran_order"] = false,
            ["shape"] = Array.ConvertAll(shape, extent => (long)extent),
        });
        content.Write(MemoryMarshal.AsBytes(values.AsSpan()));
        return content.ToArray();
    }
}
