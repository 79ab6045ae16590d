using System.Text;

namespace Specialized.Formats;

/// <summary>The text of a property, for messages that quote it.</summary>
/// <param name="Text">The whole file.</param>
/// <param name="FalseParts">
/// What is false whatever the variables are, and so has left no trace in the formula: alternatives of an "or",
/// or else, where the whole formula is false, the cause of that.
/// </param>
internal sealed record PropertySource(string Text, Place[] FalseParts)
{
    private const int LongestQuotation = 100;

    /// <summary>The formula at a place, on one line and without comments, and its line.</summary>
    public string Describe(Place place)
    {
        var tokens = new Tokens("", Text, place.Offset);
        var text = new StringBuilder();
        var open = 0;
        do
        {
            var token = tokens.Take();
            var isJoined = text.Length == 0 || text[text.Length - 1] is '(' or '[' or ',' || token is ")" or "[" or "]" or ",";
            text.Append(isJoined ? "" : " ").Append(token);
            open += token switch { "(" => 1, ")" => -1, _ => 0 };
        }
        while (open > 0 && text.Length < LongestQuotation);

        return $"{InputFile.Quote(place.IsNegated ? $"(not {text})" : text.ToString())} on line {Shapes.Text(place.Line)}";
    }
}
