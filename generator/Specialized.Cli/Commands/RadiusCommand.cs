using System.Text.Json.Nodes;
using Specialized.OrTools;

namespace Specialized.Cli;

internal sealed class RadiusCommand : ToolCommand
{
    public RadiusCommand()
        : base("radius", "Find the largest ball round a point on which the outputs are never unsafe.")
    {
        AddQuery();
        AddValue("--centre", "X0,X1,…|FILE", "The point, or a CSV, .npy or image file of it. Default: the middle of the input set.");
        AddValue("--scale", "D", "Divides the numbers in that file, as 255 does for pixels.");
        AddValue("--channels", "first|last", "The order of a colour image's numbers, where that file or the network's input is flat.");
        AddValue("--algorithm", "auto|mipverify", "The method. Default: auto.");
        AddValue("--norm", "inf|2|1", "The ball's norm. Default: inf.");
        AddValue("--tolerance", "EPSILON", "How closely to find the radius. Default: 1e-6.");
        AddValue("--limit", "RADIUS", "The greatest radius to try. Default: 1,024 times that which covers the input set.");
        AddSwitch("--within-input-set", "Count only the inputs in the property's input set. Otherwise the ball may grow past it.");
        AddJson();
    }

    public override int Run(Invocation call)
    {
        var usesSolver = call.Value("--algorithm")?.IndexIn("auto", "mipverify") > 0;
        var options = new BallOptions
        {
            Norm = call.Value("--norm") is not { } norm ? Norm.Infinity
                : usesSolver ? Catalog.LinearNorm(norm)
                : BallNorms.Read(norm),
            MaxRadius = call.Value("--limit")?.Positive(),
            KeepsToInputSet = call.Has("--within-input-set"),
        };
        options = options with { Tolerance = call.Value("--tolerance")?.Positive() ?? options.Tolerance };
        var query = Query.Read(call, isOnlyAboutProperty: true);
        options = options with { Centre = call.Value("--centre") is { } centre ? ReadCentre(call, centre, query.Graph) : null };
        SafeBall ball;
        using (var display = new ProgressDisplay(call.Terminal))
        {
            ball = usesSolver
                ? query.Analyse(display, problem => RadiusAnalysis.Run(problem, options))
                : query.Analyse(display, (network, limits) => network.BracketRadius(query.Property, options, limits, call.Cancellation));
        }

        if (call.WantsJson)
        {
            Json.Write(call.Terminal, new JsonObject
            {
                ["lower"] = JsonBounds.Lower(ball.Lower),
                ["upper"] = JsonBounds.Upper(ball.Upper),
                ["norm"] = BallNorms.NameOf(options.Norm),
                ["centre"] = Json.Numbers(ball.Centre),
                ["counterexample"] = ball.Witness is { } found
                    ? new JsonObject { ["input"] = Json.Numbers(found.Input), ["output"] = Json.Numbers(query.Completed(found).Output) }
                    : null,
                ["within_input_set"] = options.KeepsToInputSet,
                ["within_tolerance"] = ball.IsWithinTolerance,
                ["timed_out"] = ball.TimedOut,
                ["relies_on_solver_tolerances"] = usesSolver,
            });
        }
        else
        {
            var upper = ball.Witness is null ? "-" : BoundText.Upper(ball.Upper);
            var input = ball.Witness is null ? "-" : RangeCommand.Describe(ball.Witness.Input);
            Tables.Write(call.Terminal, ["lower", "upper", "input"], [[BoundText.Lower(ball.Lower), upper, input]]);
        }

        call.Terminal.Say(call.Has("--centre")
            ? $"the centre is the one given: {RangeCommand.Describe(ball.Centre)}"
            : $"the centre is the middle of the input set's box: {RangeCommand.Describe(ball.Centre)}. "
                + "A box that was clipped, as to [0, 1], is not centred on its sample; give that as --centre");
        call.Terminal.Say(Summary(ball, options, usesSolver));
        return ExitStatus.Success;
    }

    private static double[] ReadCentre(Invocation call, FlagValue value, Graph graph)
    {
        var namesFile = File.Exists(value.Text) || Path.GetExtension(value.Text) is [_, var first, ..] && char.IsLetter(first);
        if (!namesFile)
        {
            return call.Has("--scale") ? throw new UsageException("--scale needs a file as --centre") : value.Numbers();
        }

        var samples = new SampleSet(SampleOptions.Read(call, "--centre"), graph, call.Cancellation);
        return samples.Count == 1
            ? samples.Read().Single().Values
            : throw new InputException(value.Text, null, $"it holds {Words.Count(samples.Count, "sample")}, and a centre is one");
    }

    private static string Summary(SafeBall ball, BallOptions options, bool usesSolver)
    {
        var among = options.KeepsToInputSet ? " of the input set" : "";
        var caveat = usesSolver ? ", within the solver's tolerances" : "";
        var proof = $"no unsafe input{among} is nearer than {BoundText.Lower(ball.Lower, 7)}{caveat}";
        var witness = ball.Witness is null ? "none was found" : $"one is at most {BoundText.Upper(ball.Upper, 7)} away";
        var ending = ball.TimedOut ? "; the time limit passed" : ball.IsWithinTolerance ? "" : "; the search ended early";
        return ball.Upper == 0 ? "the centre itself is unsafe" : $"{proof}; {witness}{ending}";
    }
}
