using System.Text;

namespace Specialized.Formats;

/// <summary>Reads files as people keep them: plain or gzipped, and in any common text encoding.</summary>
internal static class InputFile
{
    private const string LfsPointer = "version https://git-lfs";
    private const int SniffedBytes = 1 << 16;

    /// <summary>The unpacked content of the file, or of PATH.gz where only that exists.</summary>
    public static byte[] ReadBytes(string path) => Unpack(path, ReadStored(path, Locate(path)));

    /// <summary>The file that a name stands for: itself, or NAME.gz where only that exists.</summary>
    public static string Locate(string path) =>
        !File.Exists(path) && !Directory.Exists(path) && File.Exists(path + ".gz") ? path + ".gz" : path;

    /// <summary>The bytes at <paramref name="path"/> as they are stored. Errors call the file <paramref name="name"/>.</summary>
    public static byte[] ReadStored(string name, string path)
    {
        if (Directory.Exists(path))
        {
            throw new InputException(name, null, "this is a folder, not a file");
        }

        try
        {
            using var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
            return ReadToEnd(name, stream, stream.CanSeek ? stream.Length : 0);
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new InputException(name, null, "the file does not exist");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException or NotSupportedException)
        {
            throw new InputException(name, null, $"the file cannot be read: {error.Message}");
        }
    }

    /// <summary>Undoes gzip, and refuses a Git LFS pointer.</summary>
    public static byte[] Unpack(string name, byte[] content)
    {
        content = Gzip.IsPacked(content) ? Gzip.Unpack(name, content) : content;
        RefuseLfsPointer(name, content);
        return content;
    }

    public static void RefuseLfsPointer(string name, byte[] content)
    {
        if (content.Length >= LfsPointer.Length && Encoding.ASCII.GetString(content, 0, LfsPointer.Length) == LfsPointer)
        {
            throw new InputException(name, null, "this is a Git LFS pointer, not the file itself; run 'git lfs pull'");
        }
    }

    /// <summary>The text of a file in UTF-8, UTF-16 or UTF-32, without a byte-order mark and with every line ended by '\n'.</summary>
    public static string DecodeText(string name, byte[] content)
    {
        var text = Decode(content, content.Length);
        if (text.IndexOf('\0') >= 0)
        {
            throw new InputException(name, null, "this is a binary file, where text was expected");
        }

        return text.IndexOf('\r') < 0 ? text : text.Replace("\r\n", "\n").Replace('\r', '\n');
    }

    /// <summary>Tells the format from the first characters.</summary>
    public static FileKind KindOf(byte[] content)
    {
        const byte OnnxVersionField = 0x08;
        if (content.Length > 0 && content[0] == OnnxVersionField)
        {
            return FileKind.Onnx;
        }

        return Decode(content, Math.Min(content.Length, SniffedBytes)).TrimStart() switch
        {
            "" => content.Length <= SniffedBytes ? FileKind.Empty : FileKind.Unknown,
            var text when text[0] is '(' or ';' => FileKind.Property,
            var text when text[0] is '/' or (>= '0' and <= '9') => FileKind.NNet,
            _ => FileKind.Unknown,
        };
    }

    /// <summary>Text from a file, made short and printable for a message.</summary>
    public static string Quote(string text)
    {
        const int Longest = 80;
        var shown = new StringBuilder("'");
        for (var index = 0; index < Math.Min(text.Length, Longest); index++)
        {
            shown.Append(char.IsControl(text[index]) ? '?' : text[index]);
        }

        return shown.Append(text.Length > Longest ? "...'" : "'").ToString();
    }

    private static string Decode(byte[] content, int length)
    {
        int At(int index) => index < length ? content[index] : -1;
        var encoding = (At(0), At(1), At(2), At(3)) switch
        {
            (0xFF, 0xFE, 0, 0) => Encoding.UTF32,
            (0, 0, 0xFE, 0xFF) => new UTF32Encoding(bigEndian: true, byteOrderMark: false),
            (0xFF, 0xFE, _, _) or ( > 0, 0, _, _) => Encoding.Unicode,
            (0xFE, 0xFF, _, _) or (0, > 0, _, _) => Encoding.BigEndianUnicode,
            _ => Encoding.UTF8,
        };
        return encoding.GetString(content, 0, length).TrimStart('\uFEFF');
    }

    private static byte[] ReadToEnd(string name, Stream stream, long expected)
    {
        InputException TooLarge() => new(name, null, $"the file is larger than the limit of {Limits.FileBytes} bytes");
        var buffer = expected <= Limits.FileBytes ? new byte[expected] : throw TooLarge();
        var length = 0;
        while (true)
        {
            if (length == buffer.Length)
            {
                var next = stream.ReadByte();
                if (next < 0)
                {
                    return buffer;
                }

                Array.Resize(
                    ref buffer,
                    length < Limits.FileBytes ? (int)Math.Min(2L * length + 4096, Limits.FileBytes) : throw TooLarge());
                buffer[length++] = (byte)next;
                continue;
            }

            var count = stream.Read(buffer, length, buffer.Length - length);
            if (count == 0)
            {
                Array.Resize(ref buffer, length);
                return buffer;
            }

            length += count;
        }
    }
}

internal enum FileKind
{
    Unknown,
    Empty,
    Onnx,
    NNet,
    Property,
}
