using System.Text.Json;
using System.Text.Json.Nodes;

namespace Specialized.Cli;

/// <summary>One result in the <see cref="Journal"/>. For run, its answer is the text that verify prints.</summary>
internal sealed record JournalEntry(
    string Fingerprint, string Network, string Property, string Algorithm, Outcome Outcome, string Answer)
{
    /// <summary>Part of every fingerprint: another build of the tool may answer differently, or at another speed.</summary>
    public static string Build => field ??= string.Join(
        ' ',
        new[] { "Specialized.Cli", "Specialized", "Specialized.Formats", "Specialized.Generator", "Specialized.OrTools" }
            .Select(name => System.Reflection.Assembly.Load(name).ManifestModule.ModuleVersionId));

    /// <summary>A counterexample's input, for a campaign that needs its numbers again; otherwise null.</summary>
    public double[]? Input { get; init; }

    public static JournalEntry From(JsonElement line)
    {
        static string TextOf(JsonElement value) => value.GetString() ?? throw new JsonException();
        string Text(string name) => TextOf(line.GetProperty(name));
        double Number(string name) => line.GetProperty(name).GetDouble();

        // Format 1 began without "vacuous", "warnings" and "input", so a line may lack them.
        var outcome = new Outcome(Text("verdict"), Text("detail"), Number("seconds"), Number("prepare_seconds"))
        {
            Arithmetic = Text("arithmetic"),
            IsVacuous = line.TryGetProperty("vacuous", out var vacuous) && vacuous.GetBoolean(),
            Warnings = line.TryGetProperty("warnings", out var warnings) ? [.. warnings.EnumerateArray().Select(TextOf)] : [],
        };
        return new JournalEntry(Text("fingerprint"), Text("network"), Text("property"), Text("algorithm"), outcome, Text("answer"))
        {
            Input = line.TryGetProperty("input", out var input) && input.ValueKind != JsonValueKind.Null
                ? [.. input.EnumerateArray().Select(value => value.GetDouble())]
                : null,
        };
    }

    public JsonObject ToJson() => new()
    {
        ["fingerprint"] = Fingerprint,
        ["network"] = Network,
        ["property"] = Property,
        ["algorithm"] = Algorithm,
        ["verdict"] = Outcome.Verdict,
        ["arithmetic"] = Outcome.Arithmetic,
        ["detail"] = Outcome.Detail,
        ["seconds"] = Outcome.Seconds,
        ["prepare_seconds"] = Outcome.PrepareSeconds,
        ["answer"] = Answer,
        ["vacuous"] = Outcome.IsVacuous,
        ["warnings"] = Json.Array(Outcome.Warnings, warning => warning),
        ["input"] = Input is null ? null : Json.Numbers(Input),
    };
}
