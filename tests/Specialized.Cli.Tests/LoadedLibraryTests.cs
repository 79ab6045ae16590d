using System.Diagnostics;

namespace Specialized.Cli.Tests;

public sealed class LoadedLibraryTests : IDisposable
{
    private static readonly string[] Libraries = ["Avalonia.Fonts.Inter", "CsvHelper", "ScottPlot", "SkiaSharp"];

    private readonly Workspace _files = new();

    public void Dispose() => _files.Dispose();

    [Theory]
    [InlineData("2.5")]
    [InlineData("1.5")]
    public async Task Verify_loads_nothing_for_plots_or_tables(string threshold)
    {
        var assemblies = await AssembliesOf("verify", _files.Property(threshold), "--network", _files.Network);

        Assert.Contains("Specialized", assemblies);
        Assert.DoesNotContain(assemblies, name => Libraries.Append("HarfBuzz").Any(name.Contains));
    }

    [Fact]
    public async Task A_campaign_loads_them_all()
    {
        var list = _files.Write("list.csv", $"{_files.Network},{_files.Property("2.5")},60\n");

        var assemblies = await AssembliesOf("run", list, "--out", _files.PathOf("out"), "--engine", "loaded");

        Assert.Empty(Libraries.Except(assemblies));
    }

    private static async Task<string[]> AssembliesOf(params string[] arguments)
    {
        var host = Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";
        using var tool = Process.Start(new ProcessStartInfo(host, [typeof(Tool).Assembly.Location, .. arguments])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment = { ["DOTNET_STARTUP_HOOKS"] = typeof(StartupHook).Assembly.Location },
        })!;
        var texts = await Task.WhenAll(tool.StandardOutput.ReadToEndAsync(), tool.StandardError.ReadToEndAsync());
        await tool.WaitForExitAsync();
        Assert.True(tool.ExitCode == ExitStatus.Success, texts[1]);
        var lines = texts[1].Split('\n', StringSplitOptions.TrimEntries);
        return [.. lines.Select(line => line.Split(StartupHook.Prefix)).Where(parts => parts is ["", _]).Select(parts => parts[1])];
    }
}
