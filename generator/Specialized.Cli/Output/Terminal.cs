using System.Text;

namespace Specialized.Cli;

/// <summary>Answers go to <see cref="Out"/>; words for people and the status line go to standard error.</summary>
/// <param name="output">Standard output.</param>
/// <param name="error">Standard error.</param>
/// <param name="columns">The width of the terminal that standard error is; null where it is none.</param>
internal sealed class Terminal(TextWriter output, TextWriter error, Func<int>? columns = null)
{
    private const int UsualColumns = 80;

    private readonly Lock _writing = new();
    private int _statusLength;

    public TextWriter Out { get; } = output;

    public TextWriter Error { get; } = error;

    public bool IsInteractive => columns is not null;

    /// <summary>The width that tables must fit, or null where the answer goes to a file or a pipe.</summary>
    public int? OutColumns => IsInteractive && !Console.IsOutputRedirected ? columns!() : null;

    public static Terminal OfProcess()
    {
        var isInteractive = !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb";
        return new Terminal(
            Console.IsOutputRedirected ? Utf8(Console.OpenStandardOutput()) : Console.Out,
            Console.IsErrorRedirected ? Utf8(Console.OpenStandardError()) : Console.Error,
            isInteractive ? () => Console.WindowWidth is > 1 and var width ? width : UsualColumns : null);
    }

    /// <summary>Writes a line for people, in place of the status line.</summary>
    public void Say(string line)
    {
        lock (_writing)
        {
            ShowStatus("");
            Error.WriteLine(Words.Printable(line));
        }
    }

    /// <summary>Replaces the status line; empty text removes it.</summary>
    public void ShowStatus(string text)
    {
        lock (_writing)
        {
            if (columns is null || (text.Length == 0 && _statusLength == 0))
            {
                return;
            }

            // A line that wraps could not be overwritten.
            var room = columns() - 1;
            var line = Words.Printable(text[..Math.Min(text.Length, room)]).Replace('\n', ' ');
            Error.Write($"\r{line.PadRight(Math.Min(_statusLength, room))}\r");
            _statusLength = line.Length;
        }
    }

    private static StreamWriter Utf8(Stream stream) => new(stream, new UTF8Encoding(false)) { AutoFlush = true, NewLine = "\n" };
}
