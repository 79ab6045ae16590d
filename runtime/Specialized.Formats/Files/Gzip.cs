using System.IO.Compression;

namespace Specialized.Formats;

internal static class Gzip
{
    private const int FrameBytes = 18;

    // A file's own word for its unpacked size is taken up to this; anything larger is measured before memory is set aside.
    private const int TrustedBytes = 1 << 26;

    public static bool IsPacked(byte[] content) => content.Length >= 2 && content[0] == 0x1F && content[1] == 0x8B;

    public static byte[] Unpack(string name, byte[] packed)
    {
        try
        {
            var stated = packed.Length >= FrameBytes ? BitConverter.ToUInt32(packed, packed.Length - 4) : throw new InvalidDataException();
            if (stated <= TrustedBytes && Inflate(packed, (int)stated) is { } content)
            {
                return content;
            }

            // GZipStream ends quietly on a truncated file, so the trailer is checked here. It describes the last member only.
            var length = Measure(name, packed);
            return stated > 0 && stated <= length && Inflate(packed, length) is { } whole
                && (stated == length || Crc32(whole, length - (int)stated) == BitConverter.ToUInt32(packed, packed.Length - 8))
                ? whole
                : throw new InvalidDataException();
        }
        catch (Exception error) when (error is InvalidDataException or IOException)
        {
            throw new InputException(name, null, "the gzip data is truncated or damaged");
        }
    }

    private static GZipStream Open(byte[] packed) => new(new MemoryStream(packed), CompressionMode.Decompress);

    /// <summary>The content, or null if it has another length.</summary>
    private static byte[]? Inflate(byte[] packed, int length)
    {
        using var stream = Open(packed);
        var content = new byte[length];
        var filled = 0;
        while (filled < length && stream.Read(content, filled, length - filled) is > 0 and var count)
        {
            filled += count;
        }

        return filled == length && stream.ReadByte() < 0 ? content : null;
    }

    private static int Measure(string name, byte[] packed)
    {
        using var stream = Open(packed);
        var scratch = new byte[1 << 16];
        var length = 0;
        while (stream.Read(scratch, 0, scratch.Length) is > 0 and var count)
        {
            length += count;
            if (length > Limits.FileBytes)
            {
                throw new InputException(name, null, $"the unpacked file is larger than the limit of {Limits.FileBytes} bytes");
            }
        }

        return length;
    }

    private static uint Crc32(byte[] bytes, int start)
    {
        var crc = uint.MaxValue;
        for (var index = start; index < bytes.Length; index++)
        {
            crc ^= bytes[index];
            for (var bit = 0; bit < 8; bit++)
            {
                crc = (crc >> 1) ^ ((crc & 1) * 0xEDB88320);
            }
        }

        return ~crc;
    }
}
