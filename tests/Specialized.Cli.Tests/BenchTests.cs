using System.Xml.Linq;

namespace Specialized.Cli.Tests;

public sealed class BenchTests : IDisposable
{
    private readonly Workspace _files = new();

    public void Dispose() => _files.Dispose();

    [Fact]
    public async Task It_reports_the_chosen_kernels_and_leaves_only_its_picture()
    {
        using var tool = new ToolProcess(_files, "bench", _files.Network, "--filter", "crown-p*", "--json", "--picture", "times.svg");

        var run = await tool.End();

        Assert.Equal(0, run.Status);
        var timings = run.Json["timings"]!.AsArray();
        Assert.Equal(["crown-pass compiled", "crown-pass loaded"], timings.Select(timing => $"{timing!["kernel"]} {timing["engine"]}"));
        Assert.All(timings, timing => Assert.Equal(0, (long)timing!["allocated_bytes"]!));
        Assert.Contains("crown-pass, loaded", XDocument.Parse(_files.Read("times.svg")).Root!.Value);
        Assert.Equal(["norm.nnet", "times.svg"], Directory.GetFileSystemEntries(_files.Root).Select(Path.GetFileName).Order());
    }

    [Fact]
    public void It_refuses_what_it_cannot_measure_before_it_starts()
    {
        ToolRun.Of("bench", _files.Network, "--filter", "nothing").AssertRefused("nothing matches", "forward-f32");
        ToolRun.Of("bench", _files.Network, "--picture", "times.gif").AssertRefused("--picture", ".svg or .png");
        ToolRun.Of("bench", _files.PathOf("absent.onnx")).AssertRefused("absent.onnx", "does not exist");
    }
}
