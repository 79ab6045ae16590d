using System.Globalization;

namespace Specialized.Cli;

/// <summary>How the tool spells numbers, lists and the library's enumerations.</summary>
internal static class Words
{
    /// <summary>The shortest text that reads back as the same double.</summary>
    public static string Number(double value) => value.ToString("R", CultureInfo.InvariantCulture);

    /// <summary>The same with a decimal point and no exponent, as VNN-LIB wants it.</summary>
    public static string Literal(double value)
    {
        var parts = Number(Math.Abs(value)).Split('E');
        var digits = parts[0].Replace(".", "");
        var point = parts[0].Split('.')[0].Length + (parts.Length > 1 ? int.Parse(parts[1], CultureInfo.InvariantCulture) : 0);
        var plain = point <= 0 ? $"0.{new string('0', -point)}{digits}"
            : point >= digits.Length ? $"{digits.PadRight(point, '0')}.0"
            : digits.Insert(point, ".");
        return value < 0 ? $"-{plain}" : plain;
    }

    public static string Duration(TimeSpan time) => time.TotalSeconds switch
    {
        < 0.01 => FormattableString.Invariant($"{time.TotalMilliseconds:0.00} ms"),
        < 1 => FormattableString.Invariant($"{time.TotalMilliseconds:0} ms"),
        var seconds => FormattableString.Invariant($"{seconds:0.0} s"),
    };

    public static string Count(long count, string noun) => FormattableString.Invariant($"{count:N0} {noun}{(count == 1 ? "" : "s")}");

    /// <summary>"a, b or c".</summary>
    public static string List(IEnumerable<string> items) =>
        items.ToArray() is [_, _, ..] all ? $"{string.Join(", ", all[..^1])} or {all[^1]}" : string.Concat(items);

    /// <summary>VNN-LIB's word for a result.</summary>
    public static string Verdict(Result result) => result.Verdict switch
    {
        Specialized.Verdict.Holds => "unsat",
        Specialized.Verdict.Violated => "sat",
        _ => result.TimedOut ? "timed-out" : "unknown",
    };

    public static string Of(Arithmetic arithmetic) => arithmetic == Arithmetic.Float32 ? "float32" : "real";

    public static string Of(Activation activation) => activation.Kind switch
    {
        ActivationKind.Identity => "linear",
        ActivationKind.LeakyRelu => FormattableString.Invariant($"leaky relu {activation.Leak:G6}"),
        var kind => kind.ToLowerInvariant(),
    };

    public static string Engine(Network network) => network.IsCompiled ? "compiled" : "loaded";

    public static string Shape(TensorInfo tensor) => $"[{string.Join(',', tensor.Shape)}]";

    /// <summary>Text from a user's files, without the control characters that a terminal would obey.</summary>
    public static string Printable(string text) => string.Create(text.Length, text, static (printable, text) =>
    {
        for (var index = 0; index < text.Length; index++)
        {
            printable[index] = char.IsControl(text[index]) && text[index] != '\n' ? '?' : text[index];
        }
    });
}
