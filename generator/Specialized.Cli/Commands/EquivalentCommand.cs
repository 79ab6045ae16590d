using System.Diagnostics;
using System.Text.Json.Nodes;

namespace Specialized.Cli;

internal sealed class EquivalentCommand : VerdictCommand
{
    // The greatest difference from a quantised copy is seldom pinned down, however long the search.
    private static readonly TimeSpan UsualBracketTime = TimeSpan.FromSeconds(60);

    public EquivalentCommand()
        : base("equivalent", "Decide whether two networks agree on a set of inputs, or bracket their greatest difference.")
    {
        AddArgument("FIRST", "An ONNX or .nnet file, plain or gzipped.");
        AddArgument("SECOND", "Another, with as many inputs and outputs.");
        AddWithin();
        AddValue("--tolerance", "E", "Decide whether no output differs by more: unsat if so.");
        AddSwitch("--same-class", "Decide whether the greatest output is always the same one: unsat if so.");
        AddSettings("Give up after this long, reading and compiling included. Default: 60 for a bracket.");
        AddAnswerOptions();
    }

    public override int Run(Invocation call)
    {
        var tolerance = call.Value("--tolerance")?.Number(least: 0);
        return (tolerance, call.Has("--same-class")) switch
        {
            ({ } limit, false) => Decide(call, (first, second, set) => Relations.Equivalence(first, second, set, Quantity.Decimal(limit))),
            (null, true) => Decide(call, Relations.SameClass),
            (null, false) when !call.Has("--require-holds") && !call.Has("--counterexample") => Bracket(call),
            _ => throw new UsageException("a verdict needs either --tolerance or --same-class"),
        };
    }

    private static int Decide(Invocation call, Func<Network, Network, Specification, Specification> relation) =>
        Answer(call, new Auto(), (settings, start) => Read(call, relation, settings, start).Query);

    private static (Query Query, Specification Inputs) Read(
        Invocation call, Func<Network, Network, Specification, Specification> relation, Settings settings, long start)
    {
        Engines Open(string name) => new NetworkFile(call.Path(name), Settings.ReadOptionsOf(call)).Whole;
        var (first, second) = (Open("FIRST"), Open("SECOND"));
        var inputs = ReadWithin(call, first.Loaded);
        var property = new Property(relation(first.Loaded, second.Loaded, inputs));
        return (Query.Of(call, Engines.Together(first, second), property, settings, start), inputs);
    }

    private static int Bracket(Invocation call)
    {
        var start = Stopwatch.GetTimestamp();
        var settings = Settings.Read(call);
        settings = settings with { Options = settings.Options with { Timeout = settings.Options.Timeout ?? UsualBracketTime } };
        var (query, inputs) = Deadline.Keep(start, settings.Options.Timeout, () => Read(call, Relations.SameClass, settings, start));
        Bracket negated;
        using (var display = new ProgressDisplay(call.Terminal))
        {
            negated = query.Analyse(display, (pair, options) => new Bracketing(pair, options, call.Cancellation).Difference(inputs));
        }

        var (lower, upper) = (Math.Max(0, -negated.Value), 0 - negated.Bound);
        double[]? input = negated.Witness is { } found ? [.. found.Input.Take(inputs.InputCount)] : null;
        if (call.WantsJson)
        {
            Json.Write(call.Terminal, new JsonObject
            {
                ["lower"] = JsonBounds.Lower(lower),
                ["upper"] = JsonBounds.Upper(upper),
                ["input"] = input is null ? null : Json.Numbers(input),
                ["arithmetic"] = Words.Of(query.Arithmetic),
                ["within_tolerance"] = negated.IsClosed,
            });
        }
        else
        {
            string[] row = [BoundText.Lower(lower), BoundText.Upper(upper), input is null ? "-" : RangeCommand.Describe(input)];
            Tables.Write(call.Terminal, ["lower", "upper", "input"], [row]);
        }

        var proof = double.IsFinite(upper) ? $"no output differs by more than {BoundText.Upper(upper, 4)}" : "no limit is proven";
        var witness = input is null ? "" : $"; one differs by {BoundText.Lower(lower, 4)}";
        call.Terminal.Say(proof + witness + (negated.IsClosed ? "" : "; the search ended early"));
        return ExitStatus.Success;
    }
}
