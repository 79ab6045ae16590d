namespace Specialized.Cli;

/// <summary>A place in a user's file, to blame for what is wrong there.</summary>
internal sealed record Origin(string File, string? Place = null)
{
    public static Origin AtLine(string file, int line) => new(file, $"line {line}");

    public InputException Fault(string cause) => new(File, Place, cause);

    /// <summary>Reads from the file, and reports a failure as bad input.</summary>
    public T Reading<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or InvalidDataException)
        {
            throw Fault(error switch
            {
                FileNotFoundException or DirectoryNotFoundException => "the file does not exist",
                EndOfStreamException => "the file is truncated",
                InvalidDataException => $"the file is damaged, or is not what its name says: {error.Message}",
                _ => $"it cannot be read: {error.Message}",
            });
        }
    }
}
