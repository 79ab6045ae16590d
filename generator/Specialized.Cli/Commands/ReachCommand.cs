using System.Text.Json.Nodes;

namespace Specialized.Cli;

internal sealed class ReachCommand : ToolCommand
{
    private const int UsualSamples = 500;
    private const int MostSamples = 100_000;

    public ReachCommand(Catalog catalog)
        : base("reach", "Find a set that holds every reachable output, as JSON or as a picture.")
    {
        AddQuery();
        AddJson();
        AddValue("--picture", "FILE", "Draw the set, the unsafe region, sampled outputs and any counterexample to a .svg or .png file.");
        AddValue("--outputs", "I,J", "The outputs to draw, counted from 0: two, or one. Default: those that the property names.");
        AddValue("--samples", "N", $"How many random inputs to draw the outputs of. Default: {UsualSamples}.");
        AddAlgorithms(catalog, "ai2, exactreach or maxsens. Default: ai2.");
    }

    public override int Run(Invocation call)
    {
        var algorithm = call.Catalog.ChooseAlgorithm(call, unlessGiven: "ai2") switch
        {
            Ai2 ai2 => (Algorithm)ai2,
            ExactReach exact => exact with { KeepsReachableSet = true },
            MaxSens grid => grid with { KeepsReachableSet = true },
            var other => throw new UsageException($"{other.Name} gives no reachable set; use ai2, exactreach or maxsens"),
        };
        var picture = call.Value("--picture") is { } value ? PictureFile.Of(value) : null;
        var sampleCount = call.Value("--samples")?.Integer(0, MostSamples) ?? UsualSamples;
        var query = Query.Read(call);
        var axes = call.Value("--outputs") is { } outputs ? ReadAxes(outputs, query.Graph.OutputCount) : null;
        Result result;
        using (var display = new ProgressDisplay(call.Terminal))
        {
            result = query.Analyse(display, problem => algorithm.Run(problem) with { Elapsed = problem.Elapsed });
        }

        var pieces = result.ReachableSet switch
        {
            null when query.Property.Specification.Unsafe == Formula.False =>
                throw new InputException(query.Property.Specification.File, null, "its conditions are never met, so it gives no input set"),
            null => throw new UndecidedException(
                result.Reason ?? "the reachable set is too large to keep, or the time passed; try --algorithm ai2"),
            [] => throw new InputException(
                query.Property.Specification.File, null, "no input meets its conditions, so nothing is reachable"),
            var found => found,
        };
        using var problem = query.Used!.Pose(query.Property, query.Options with { Timeout = null }, call.Cancellation);
        var (samples, counterexample) = OutputSamples.Draw(problem, sampleCount);
        result = result.Verdict == Verdict.Unknown && counterexample is not null
            ? Result.Violated(counterexample) with { Elapsed = result.Elapsed, Warnings = result.Warnings }
            : result;
        var bounds = Shadow.Bounds(pieces, call.Cancellation);
        var isExact = algorithm is ExactReach;
        if (picture is not null)
        {
            var verdict = Words.Verdict(result) + (result.IsVacuous ? " (vacuous)" : "");
            var title = $"{algorithm.Name}: {Words.Count(pieces.Count, "piece")}, {verdict}";
            axes ??= NamedAxes(problem, result.Counterexample);
            picture.Write(new ReachPlot(problem, axes, bounds).Draw(title, pieces, isExact, samples, result.Counterexample));
        }

        Answer(call, result, algorithm, pieces, bounds);
        var subject = problem.Graph.EndsInSoftmax ? "scores before the softmax" : "outputs";
        var relation = isExact ? $"the reachable {subject}" : $"an over-approximation of the {subject}";
        call.Terminal.Say($"{Words.Count(pieces.Count, "piece")}, {relation}; {result}");
        return ExitStatus.Success;
    }

    /// <summary>
    /// Up to two of the outputs that the property names, those of the conditions that a counterexample meets first.
    /// </summary>
    private static int[] NamedAxes(Problem problem, Counterexample? counterexample)
    {
        bool IsMet(Inequality row) => counterexample is { } found && found.Output.All(double.IsFinite)
            && row.IsTrueAt(variable => Rational.From((variable.IsOutput ? found.Output : found.Input)[variable.Index]));

        var named = problem.Specification.Unsafe.Inequalities()
            .Where(row => !row.IsInputBound)
            .OrderByDescending(IsMet)
            .SelectMany(row => row.Summands.Select(term => term.Variable))
            .Where(variable => variable.IsOutput)
            .Select(variable => variable.Index);
        return [.. (named.Any() ? named : Enumerable.Range(0, problem.Graph.OutputCount)).Distinct().Take(2).Order()];
    }

    private static int[] ReadAxes(FlagValue given, int count)
    {
        var numbers = given.Numbers();
        return numbers.Length <= 2 && numbers.Distinct().Count() == numbers.Length
            && numbers.All(number => double.IsInteger(number) && number >= 0 && number < count)
            ? Array.ConvertAll(numbers, number => (int)number)
            : throw given.Refusal($"one output, or two different ones, from 0 to {count - 1}");
    }

    private static void Answer(Invocation call, Result result, Algorithm algorithm, IReadOnlyList<ConvexSet> pieces, Box bounds)
    {
        if (!call.WantsJson)
        {
            Tables.Write(call.Terminal, ["output", "lower", "upper"], Tables.Rows(bounds, index => $"Y_{index}"));
            return;
        }

        var answer = Json.Of(result);
        answer["algorithm"] = algorithm.Name;
        answer["lower"] = JsonBounds.Lower(bounds.Lower);
        answer["upper"] = JsonBounds.Upper(bounds.Upper);
        answer["pieces"] = Json.Array(pieces, Describe);
        Json.Write(call.Terminal, answer);
    }

    private static JsonObject Describe(ConvexSet piece) => piece switch
    {
        Hyperrectangle box => new()
        {
            ["kind"] = "box",
            ["lower"] = JsonBounds.Lower(box.Lower),
            ["upper"] = JsonBounds.Upper(box.Upper),
        },
        Zonotope zonotope => new()
        {
            ["kind"] = "zonotope",
            ["centre"] = Json.Numbers(zonotope.Centre),
            ["generators"] = Json.Array(zonotope.Generators, Json.Numbers),
        },
        Star star => new()
        {
            ["kind"] = "star",
            ["centre"] = Json.Numbers(star.Centre),
            ["generators"] = Json.Array(star.Generators, Json.Numbers),
            ["normals"] = Json.Array(star.Domain.HalfSpaces, half => Json.Numbers(half.Normal)),
            ["offsets"] = Json.Numbers(star.Domain.HalfSpaces.Select(half => half.Offset)),
        },
        _ => throw new ArgumentOutOfRangeException(nameof(piece)),
    };
}
