using System.IO.Compression;
using System.Text;

namespace Specialized.Cli;

/// <summary>Streams the rows of a table from its file: plain or gzipped, and in any common text encoding.</summary>
internal static class TableFile
{
    private const int HeadBytes = 256;

    /// <inheritdoc cref="DelimitedText.Rows(TextReader, Func{string[], bool})"/>
    public static IEnumerable<Row> Rows(string path, Func<string[], bool> looksRight)
    {
        var origin = new Origin(path);
        using var reader = origin.Reading(() => OpenText(origin));
        using var rows = DelimitedText.Rows(reader, looksRight).GetEnumerator();
        while (origin.Reading(rows.MoveNext))
        {
            yield return rows.Current;
        }
    }

    private static StreamReader OpenText(Origin origin)
    {
        var isPacked = Gzip.IsPacked(Head(origin, isPacked: false));
        var head = Head(origin, isPacked);
        InputFile.RefuseLfsPointer(origin.File, head);
        if (head is [(byte)'P', (byte)'K', 3, 4, ..])
        {
            throw origin.Fault("this is a workbook or an archive, where a table was expected; save it as CSV");
        }

        // This refuses a binary file. A byte-order mark overrides the encoding that is chosen here.
        InputFile.DecodeText(origin.File, head);
        return new StreamReader(Open(origin, isPacked), head switch
        {
            [> 0, 0, ..] => Encoding.Unicode,
            [0, > 0, ..] => Encoding.BigEndianUnicode,
            _ => Encoding.UTF8,
        });
    }

    private static byte[] Head(Origin origin, bool isPacked)
    {
        using var stream = Open(origin, isPacked);
        var head = new byte[HeadBytes];
        return head[..stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false)];
    }

    private static Stream Open(Origin origin, bool isPacked)
    {
        // A spreadsheet may still have the file open.
        var file = new FileStream(InputFile.Locate(origin.File), FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        if (!file.CanSeek)
        {
            file.Dispose();
            throw origin.Fault("this is a pipe, but it has to be read more than once; save it as a file");
        }

        return isPacked ? new GZipStream(file, CompressionMode.Decompress) : file;
    }
}
