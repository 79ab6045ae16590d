using System.Globalization;
using System.Text.Json;

namespace Specialized.Cli;

/// <summary>The text given for an option, and the ways to read it. Each refuses other text with a message that names the option.</summary>
internal sealed record FlagValue(string Flag, string Text)
{
    public double Number(double least = double.MinValue, double most = double.MaxValue) =>
        TryNumber(Text, out var number) && number >= least && number <= most ? number
        : throw Refusal(most < double.MaxValue ? $"a number from {Words.Number(least)} to {Words.Number(most)}"
            : least > double.MinValue ? $"a number of at least {Words.Number(least)}"
            : "a number");

    public double Positive() => TryNumber(Text, out var number) && number > 0 ? number : throw Refusal("a number above 0");

    public double[] Numbers() =>
        [.. Text.Split(',').Select(part => TryNumber(part, out var number) ? number : throw Refusal("numbers with commas between them"))];

    public int Integer(int least = int.MinValue, int most = int.MaxValue) =>
        int.TryParse(Text, NumberStyles.Integer, CultureInfo.InvariantCulture, out var number) && number >= least && number <= most
            ? number
            : throw Refusal(FormattableString.Invariant($"a whole number from {least} to {most}"));

    /// <summary>A member of an enumeration, spelled in lower case with hyphens between its words.</summary>
    public T Choice<T>()
        where T : struct, Enum =>
        Enum.GetValues<T>()[IndexIn(Array.ConvertAll(Enum.GetNames<T>(), JsonNamingPolicy.KebabCaseLower.ConvertName))];

    public T Choice<T>(params (string Name, T Value)[] choices) => choices[IndexIn(Array.ConvertAll(choices, choice => choice.Name))].Value;

    /// <summary>Which of the names the text is.</summary>
    public int IndexIn(params string[] names) =>
        Array.FindIndex(names, name => name.Equals(Text, StringComparison.OrdinalIgnoreCase)) is >= 0 and var index
            ? index
            : throw Refusal(Words.List(names));

    public UsageException Refusal(string wanted) => new($"{Flag} takes {wanted}, not {InputFile.Quote(Text)}");

    private static bool TryNumber(string text, out double number) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out number) && double.IsFinite(number);
}
