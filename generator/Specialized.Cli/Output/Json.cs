using System.Text.Json;
using System.Text.Json.Nodes;

namespace Specialized.Cli;

/// <summary>The tool's JSON. It has no infinities, so a number that is not finite is null.</summary>
internal static class Json
{
    public static JsonNode? Number(double? value) => value is { } number && double.IsFinite(number) ? JsonValue.Create(number) : null;

    public static JsonArray Numbers(IEnumerable<double> values) => [.. values.Select(value => Number(value))];

    public static JsonArray Array<T>(IEnumerable<T> items, Func<T, JsonNode?> describe) => [.. items.Select(describe)];

    public static JsonObject Of(Result result) => new()
    {
        ["verdict"] = Words.Verdict(result),
        ["arithmetic"] = Words.Of(result.Arithmetic),
        ["reason"] = result.Reason,
        ["counterexample"] = result.Counterexample is { } found
            ? new JsonObject { ["input"] = Numbers(found.Input), ["output"] = Numbers(found.Output) }
            : null,
        ["relies_on_solver_tolerances"] = result.ReliesOnSolverTolerances,
        ["safe_radius"] = JsonBounds.Lower(result.SafeRadius),
        ["search"] = result.Progress is { } progress
            ? new JsonObject
            {
                ["explored"] = progress.Explored,
                ["remaining"] = progress.Remaining,
                ["gap"] = JsonBounds.Upper(progress.Gap),
            }
            : null,
        ["seconds"] = result.Elapsed.TotalSeconds,
        ["vacuous"] = result.IsVacuous,
        ["warnings"] = Array(result.Warnings, Of),
        ["outlook"] = result.Outlook is { } outlook ? Of(outlook) : null,
    };

    /// <summary>What verify answers. There is no network if no engine started.</summary>
    public static JsonObject Of(Result result, Algorithm algorithm, Network? network)
    {
        var answer = Of(result);
        answer["algorithm"] = algorithm.Name;
        answer["engine"] = network is null ? null : Words.Engine(network);
        return answer;
    }

    public static JsonObject Of(Outlook outlook) => new()
    {
        ["proven_regions"] = outlook.ProvenRegions,
        ["proven_share"] = Number(outlook.ProvenShare),
        ["nearest_margin"] = Number(outlook.NearestMargin),
        ["half_time_gap"] = JsonBounds.Upper(outlook.HalfTimeGap),
        ["advice"] = outlook.Advice,
    };

    public static JsonObject Of(ResultWarning warning) => new()
    {
        ["kind"] = JsonNamingPolicy.SnakeCaseLower.ConvertName(warning.Kind.ToString()),
        ["message"] = warning.Message,
        ["lines"] = Array(warning.Lines, line => line),
    };

    public static void Write(Terminal terminal, JsonNode answer) => terminal.Out.WriteLine(answer.ToJsonString());
}
