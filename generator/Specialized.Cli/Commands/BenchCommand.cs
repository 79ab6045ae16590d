using Specialized.Cli.Benchmarking;

namespace Specialized.Cli;

internal sealed class BenchCommand : ToolCommand
{
    public BenchCommand()
        : base("bench", "Time a network's evaluation and propagation on one thread, compiled and loaded.")
    {
        AddArgument("NETWORK", "An ONNX or .nnet file, plain or gzipped.");
        AddValue("--property", "FILE", "A VNN-LIB file whose first input box gives the inputs, and the box to bound.");
        AddValues("--filter", "KERNEL", "Measure only the kernels that match, such as forward-f32 or 'crown*'. May be repeated.");
        AddValue("--engine", "compiled|loaded", "Measure only this engine.");
        AddSwitch("--layers", "Measure each linear map's kernels alone, in place of the whole network's.");
        AddSwitch("--precise", "Take ten times as long over each measurement.");
        AddValue("--picture", "FILE", "Also plot the times, as .svg or .png.");
        AddReadOptions();
        AddJson();
    }

    public override int Run(Invocation call)
    {
        var picture = call.Value("--picture") is { } value ? PictureFile.Of(value) : null;
        string[] engines = call.Value("--engine") is { } engine
            ? [engine.Choice((Workload.Compiled, Workload.Compiled), (Workload.Loaded, Workload.Loaded))]
            : [];
        var path = call.Path("NETWORK");
        var graph = NetworkReader.Read(path, Settings.ReadOptionsOf(call));
        var subject = new Subject(Path.GetFileName(path), graph, call.Has("--property") ? call.Path("--property") : null);
        var kernels = Array.ConvertAll(call.Values("--filter"), filter => filter.Text);
        var workloads = Workloads.Choose([.. Workloads.Of(subject, call.Has("--layers"))], kernels, engines);
        var report = Report.Measure(workloads, call.Has("--precise"), call.Terminal.Say);
        if (call.WantsJson)
        {
            Json.Write(call.Terminal, report.ToJson());
        }
        else
        {
            report.Write(call.Terminal.Out);
        }

        picture?.Write(TimingPlot.Draw(report.OfKernels));
        return report.IsComplete ? ExitStatus.Success : ExitStatus.NotShown;
    }
}
