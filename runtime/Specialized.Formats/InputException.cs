namespace Specialized;

/// <summary>A network or property that cannot be used. The message names the file, the place and the cause.</summary>
public sealed class InputException : Exception
{
    internal InputException(string file, string? place, string cause, int line = 0, Exception? inner = null)
        : base(place is null ? $"{file}: {cause}" : $"{file}, {place}: {cause}", inner)
    {
        File = file;
        Place = place;
        Line = line;
        Cause = cause;
    }

    /// <summary>The file at fault, as the caller named it.</summary>
    public string File { get; }

    /// <summary>The line at fault, counted from 1, or 0 where the fault has no line.</summary>
    public int Line { get; }

    /// <summary>What is wrong, without the file and the place.</summary>
    public string Cause { get; }

    internal string? Place { get; }

    /// <summary>The fault is only that an input lacks a limit.</summary>
    internal bool IsUnboundedInput { get; init; }

    internal static InputException AtLine(string file, int line, string cause) => new(file, $"line {line}", cause, line);
}
