using System.Text.Json.Nodes;

namespace Specialized.Cli;

/// <summary>Bounds in JSON. Each reads back as the same double, and is a bound when read exactly too.</summary>
internal static class JsonBounds
{
    public static JsonNode? Lower(double? bound) => Number(bound, BoundText.Lower);

    public static JsonNode? Upper(double? bound) => Number(bound, BoundText.Upper);

    public static JsonArray Lower(IEnumerable<double> bounds) => Json.Array(bounds, bound => Lower(bound));

    public static JsonArray Upper(IEnumerable<double> bounds) => Json.Array(bounds, bound => Upper(bound));

    // A parsed number keeps its digits.
    private static JsonNode? Number(double? bound, Func<double, string> spell) =>
        bound is { } value && double.IsFinite(value) ? JsonNode.Parse(spell(value)) : null;
}
