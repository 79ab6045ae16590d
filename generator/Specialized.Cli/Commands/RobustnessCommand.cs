using System.Text.Json.Nodes;

namespace Specialized.Cli;

internal sealed class RobustnessCommand : ToolCommand
{
    public RobustnessCommand()
        : base("robustness", "Find a classifier's clean, certified and attacked accuracy on samples. Run it again to resume.")
    {
        AddValue("--network", "FILE", "An ONNX or .nnet file, plain or gzipped. Its greatest output is its answer.", required: true);
        AddValue("--samples", "FILE", "A CSV, .npy or .npz file, or a folder of PNG or JPEG images.", required: true);
        AddValue("--radius", "R[,R]", "How far an input may be from its sample, after --scale. Each may be like 8/255.", required: true);
        AddValue("--out", "DIR", "The folder for results.csv, the counterexamples and report.html.", required: true);
        AddValue("--scale", "D", "Divides the samples, as 255 does for pixels.");
        AddValue("--limits", "LOW,HIGH", "What every input keeps within, after --scale. Default: no limits.");
        AddValue("--norm", "inf|2|1", "How the radius is measured. Default: inf.");
        AddValue("--labels", "FILE", "A table, .npy or .npz file. Default: a column named label, sub-folders, or the network's answers.");
        AddValue("--channels", "first|last", "The order of a colour image's numbers, where the samples or the network's input are flat.");
        AddSettings("The time limit for each sample at each radius.");
        AddSwitch("--fresh", "Discard the folder's results instead of resuming from them.");
        AddValue("--picture", "FILE", "Also write the report's curve, as .svg or .png.");
        AddJson();
        AddSwitch("--require-holds", "Exit with status 1 unless every verdict is unsat.");

        // Algorithms' own flags are not offered, since --norm is one of them.
        AddValue("--algorithm", "NAME", "One that 'specialized algorithms' lists, with its defaults. Default: auto.");
    }

    public override int Run(Invocation call)
    {
        var picture = call.Value("--picture") is { } value ? PictureFile.Of(value) : null;
        var study = RobustnessStudy.Read(call);
        var output = call.Path("--out");
        var folder = new RobustnessFolder(output, study);
        folder.RequireApartFromSamples();
        using var journal = new Journal(output, call.Has("--fresh"));
        foreach (var note in study.Notes)
        {
            call.Terminal.Say($"note: {note}");
        }

        var accuracy = new Accuracy(study);
        var report = new RobustnessReport(output, study, accuracy);
        var campaign = new RobustnessCampaign(study, journal, call.Terminal, call.Cancellation);
        folder.Begin(removeEarlier: journal.Existed);
        report.Write();
        try
        {
            foreach (var result in campaign.Run())
            {
                folder.Add(result);
                accuracy.Add(result);
                report.Add(result);
            }
        }
        finally
        {
            report.Write();
        }

        picture?.Write(AccuracyPlot.Draw(accuracy, hasLegend: true));
        Summarise(call, accuracy);
        call.Terminal.Say(string.Join("; ", [$"the results are in {output}, with the report {report.Path}", .. accuracy.Alerts()]));
        return campaign.HadInternalFailure ? ExitStatus.InternalFailure
            : call.Has("--require-holds") && accuracy.Radii.Any(radius => radius.Certified < accuracy.Samples) ? ExitStatus.NotShown
            : ExitStatus.Success;
    }

    private static void Summarise(Invocation call, Accuracy accuracy)
    {
        if (call.WantsJson)
        {
            Json.Write(call.Terminal, Describe(accuracy));
            return;
        }

        Tables.Write(call.Terminal, ["radius", "clean", "certified", "attacked", "undecided"], accuracy.Radii.Select(each => new[]
        {
            Words.Number(each.Radius),
            accuracy.Describe(accuracy.Correct),
            accuracy.Describe(each.Certified),
            accuracy.Describe(each.Unbroken),
            $"{each.Unbroken - each.Certified}",
        }));
    }

    private static JsonObject Describe(Accuracy accuracy) => new()
    {
        ["samples"] = accuracy.Samples,
        ["labelled"] = accuracy.Study.Samples.HasLabels,
        ["norm"] = accuracy.Study.NormName,
        ["arithmetic"] = Words.Of(accuracy.Study.Arithmetic),
        ["clean_accuracy"] = accuracy.ShareOf(accuracy.Correct),
        ["radii"] = Json.Array(accuracy.Radii, each => new JsonObject
        {
            ["radius"] = each.Radius,
            ["certified_accuracy"] = accuracy.ShareOf(each.Certified),
            ["attacked_accuracy"] = accuracy.ShareOf(each.Unbroken),
            ["verdicts"] = new JsonObject(Outcome.Verdicts.ToDictionary(verdict => verdict, verdict => (JsonNode?)each.Count(verdict))),
            ["seconds"] = each.Seconds,
        }),
        ["notes"] = Json.Array(accuracy.Study.Notes.Concat(accuracy.Alerts()), note => note),
    };
}
