using System.Text.Json.Nodes;

namespace Specialized.Cli;

internal sealed class RunCommand : ToolCommand
{
    public RunCommand(Catalog catalog)
        : base("run", "Verify a list of instances into a folder of results with a report. Run it again to resume.")
    {
        AddArgument("INSTANCES", "A CSV file with rows of network, property and time limit.");
        AddValue("--out", "DIR", "The folder for results.csv, N.result and report.html.", required: true);
        AddSettings("Caps the list's time limits.");
        AddSwitch("--fresh", "Discard the folder's results instead of resuming from them.");
        AddJson();
        AddSwitch("--require-holds", "Exit with status 1 unless every verdict is unsat.");
        AddAlgorithms(catalog, "Any that 'specialized algorithms' lists, with commas between them, or all. Default: auto.");
    }

    public override int Run(Invocation call)
    {
        var algorithms = call.Catalog.ChooseAlgorithms(call);
        var settings = Settings.Read(call);
        var list = call.Path("INSTANCES");
        var output = call.Path("--out");
        var table = new ResultTable(InstanceList.Read(list), algorithms);
        var folder = new ResultFolder(output, table);
        if (folder.WouldOverwrite(list))
        {
            throw new InputException(list, null, "the results would replace this list; give another --out");
        }

        using var journal = new Journal(output, call.Has("--fresh"));
        var campaign = new Campaign(table, settings, journal, folder, call.Terminal, call.Cancellation);
        if (journal.Existed)
        {
            var resumed = campaign.Resume();
            SayResumed(call.Terminal, resumed, campaign.Unused.Length);
            folder.RemoveStaleFiles();
        }

        var report = Path.Combine(output, "report.html");
        void WriteAll()
        {
            folder.WriteTables();
            OutputFile.Write(report, HtmlReport.Of(list, table, settings, campaign.Unused));
        }

        WriteAll();
        try
        {
            campaign.Run();
        }
        finally
        {
            WriteAll();
        }

        Summarise(call, table);
        call.Terminal.Say(string.Join("; ", [$"the results are in {output}, with the report {report}", .. Attention.Phrases(table)]));
        return campaign.HadInternalFailure ? ExitStatus.InternalFailure
            : call.Has("--require-holds") && table.All().Any(outcome => outcome.Verdict != "unsat") ? ExitStatus.NotShown
            : ExitStatus.Success;
    }

    private static void SayResumed(Terminal terminal, int resumed, int unused)
    {
        if (resumed > 0)
        {
            terminal.Say($"resuming with {Words.Count(resumed, "result")} from an earlier run");
        }

        if (unused > 0)
        {
            terminal.Say($"not using {Words.Count(unused, "earlier result")}: the files, the options or the tool's build have changed; "
                + "the journal keeps them, and the report lists them");
        }
    }

    private static void Summarise(Invocation call, ResultTable table)
    {
        var tallies = table.Columns.Select(algorithm => new Tally(table, algorithm)).ToArray();
        if (call.WantsJson)
        {
            Json.Write(call.Terminal, Describe(table, tallies));
        }
        else
        {
            foreach (var tally in tallies)
            {
                call.Terminal.Out.WriteLine(tally);
            }
        }

        foreach (var instance in table.Disagreements)
        {
            call.Terminal.Say($"the algorithms disagree on instance {instance.Number}: {instance.Network}, {instance.Property}");
        }
    }

    private static JsonObject Describe(ResultTable table, Tally[] tallies) => new()
    {
        ["instances"] = table.Instances.Length,
        ["algorithms"] = Json.Array(tallies, tally => new JsonObject
        {
            ["name"] = tally.Algorithm.Algorithm.Name,
            ["verdicts"] = new JsonObject(Outcome.Verdicts.ToDictionary(verdict => verdict, verdict => (JsonNode?)tally.Count(verdict))),
            ["vacuous"] = tally.Vacuous,
            ["arithmetic"] = Json.Array(tally.Arithmetics, name => name),
            ["seconds"] = tally.Seconds,
            ["prepare_seconds"] = tally.PrepareSeconds,
        }),
        ["disagreements"] = Json.Array(table.Disagreements, instance => instance.Number),
    };
}
