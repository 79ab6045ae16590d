using System.Text.Json.Nodes;
using Specialized.OrTools;

namespace Specialized.Cli;

internal sealed class RangeCommand : ToolCommand
{
    private const int MostInputsShown = 8;

    public RangeCommand()
        : base("range", "Find each output's least and greatest value on a property's input set, and the inputs that reach them.")
    {
        AddQuery();
        AddValue("--algorithm", "auto|mipverify|sherlock|bab", "The method. Default: auto.");
        AddValue("--tolerance", "EPSILON", "How closely to find each value. Default: 1e-6.");
        AddJson();
    }

    /// <summary>A point for people; JSON has all of a long one.</summary>
    public static string Describe(IReadOnlyList<double> point) =>
        string.Join(',', point.Take(MostInputsShown).Select(Words.Number)) + (point.Count > MostInputsShown ? ",… (see --json)" : "");

    public override int Run(Invocation call)
    {
        var usesSolver = call.Value("--algorithm")?.IndexIn("auto", "mipverify", "sherlock", "bab") > 0;
        var algorithm = usesSolver ? call.Catalog.ChooseAlgorithm(call) : new Auto();
        var tolerance = call.Value("--tolerance")?.Positive() ?? 1e-6;
        var query = Query.Read(call);
        IReadOnlyList<OutputRange> ranges;
        using (var display = new ProgressDisplay(call.Terminal))
        {
            ranges = usesSolver
                ? query.Analyse(display, problem => RangeAnalysis.Run(problem, algorithm))
                : query.Analyse(display, (network, options) =>
                    network.BracketOutputs(query.Property, tolerance, options, call.Cancellation));
        }

        var isClosed = ranges.All(range => range.IsWithinTolerance);
        var isTrusting = ranges.Any(range => range.ReliesOnSolverTolerances);
        if (call.WantsJson)
        {
            Json.Write(call.Terminal, new JsonObject
            {
                ["lower"] = JsonBounds.Lower(ranges.Select(range => range.Least.Bound)),
                ["upper"] = JsonBounds.Upper(ranges.Select(range => range.Greatest.Bound)),
                ["least"] = Json.Array(ranges, range => Describe(range.Least)),
                ["greatest"] = Json.Array(ranges, range => Describe(range.Greatest)),
                ["algorithm"] = algorithm.Name,
                ["within_tolerance"] = isClosed,
                ["relies_on_solver_tolerances"] = isTrusting,
            });
        }
        else
        {
            var rows = ranges.SelectMany((range, output) => new[]
            {
                Row(output, "least", range.Least, BoundText.Lower),
                Row(output, "greatest", range.Greatest, BoundText.Upper),
            });
            Tables.Write(call.Terminal, ["output", "end", "value", "bound", "input"], rows);
        }

        var summary = isClosed
            ? "each value is within the tolerance of its bound"
            : "the search ended early: each true end lies between its value and its bound";
        call.Terminal.Say(summary + (isTrusting ? "; the bounds rest on the solver's tolerances" : ""));
        return ExitStatus.Success;
    }

    private static JsonObject? Describe(Extreme end) =>
        end.Input is null ? null : new JsonObject { ["value"] = Json.Number(end.Value), ["input"] = Json.Numbers(end.Input) };

    private static string[] Row(int output, string name, Extreme end, Func<double, string> spellBound) =>
    [
        $"Y_{output}",
        name,
        end.Value is { } value ? Words.Number(value) : "-",
        spellBound(end.Bound),
        end.Input is null ? "-" : Describe(end.Input),
    ];
}
