namespace Specialized.Cli;

internal sealed class VerifyCommand : ToolCommand
{
    public VerifyCommand(Catalog catalog)
        : base("verify", "Decide a property: unsat if it holds, or sat with a counterexample.")
    {
        AddQuery();
        AddJson();
        AddSwitch("--require-holds", "Exit with status 1 unless the verdict is unsat.");
        AddAlgorithms(catalog, "One of those that 'specialized algorithms' lists. Default: auto.");
    }

    public override int Run(Invocation call)
    {
        var algorithm = call.Catalog.ChooseAlgorithm(call);
        var query = Query.Read(call, isOnlyAboutProperty: true);
        Result result;
        using (var display = new ProgressDisplay(call.Terminal))
        {
            result = query.Verify(algorithm, display);
        }

        if (call.WantsJson)
        {
            WriteJson(call.Terminal, result, algorithm, query);
        }
        else
        {
            call.Terminal.Out.Write(VnnLibAnswer.Of(result, query.Property.Specification));
        }

        // Reading the query has warned of the element type.
        foreach (var warning in result.Warnings.Where(warning => warning.Kind == WarningKind.ImpossibleAlternative))
        {
            call.Terminal.Say($"warning: {warning}");
        }

        call.Terminal.Say(result.Summary());
        foreach (var line in result.Outlook?.Lines() ?? [])
        {
            call.Terminal.Say($"  {line}");
        }

        if (result.SafeRadius is { } radius)
        {
            call.Terminal.Say($"it holds within a radius of {BoundText.Lower(radius)} of the input set's centre");
        }

        return call.Has("--require-holds") && result.Verdict != Verdict.Holds ? ExitStatus.NotShown : ExitStatus.Success;
    }

    private static void WriteJson(Terminal terminal, Result result, Algorithm algorithm, Query query)
    {
        var answer = Json.Of(result);
        answer["algorithm"] = algorithm.Name;
        answer["engine"] = query.Used is { } network ? Words.Engine(network) : null;
        Json.Write(terminal, answer);
    }
}
