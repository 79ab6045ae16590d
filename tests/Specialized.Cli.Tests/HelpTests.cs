namespace Specialized.Cli.Tests;

public sealed class HelpTests : IDisposable
{
    private readonly Workspace _files = new();

    public static TheoryData<string> Commands => [.. new Catalog().Commands.Select(command => command.Name)];

    public void Dispose() => _files.Dispose();

    [Theory]
    [MemberData(nameof(Commands))]
    public async Task Every_command_has_examples_and_they_run(string command)
    {
        File.WriteAllBytes(_files.PathOf("model.onnx"), RandomOnnx.Dense(seed: 1, 2, 4, 1));
        File.WriteAllBytes(_files.PathOf("copy.onnx"), RandomOnnx.Dense(seed: 2, 2, 4, 1));
        _files.Property("100", "property.vnnlib");
        _files.Write("instances.csv", "model.onnx,property.vnnlib,60\n");
        File.WriteAllBytes(_files.PathOf("classifier.onnx"), RandomOnnx.Dense(seed: 1, 2, 4, 3));
        _files.Write("samples.csv", "label,a,b\n0,20,200\n2,255,0\n");

        var examples = Examples(ToolRun.Of(command, "--help"));

        Assert.NotEmpty(examples);
        foreach (var arguments in examples)
        {
            Assert.Equal(command, arguments[0]);
            using var process = new ToolProcess(_files, arguments);
            var run = await process.End();
            Assert.True(run.Status == 0, $"{string.Join(' ', arguments)}\n{run.Error}");
        }
    }

    [Fact]
    public void The_first_page_has_examples_too() =>
        Assert.Contains("verify", Examples(ToolRun.Of("--help")).Select(arguments => arguments[0]));

    [Theory]
    [InlineData("verify")]
    [InlineData("run")]
    [InlineData("reach")]
    [InlineData("compare")]
    public void An_algorithms_flags_are_shown_only_when_it_is_named(string command)
    {
        var common = Flags(ToolRun.Of(command, "--help"));
        var algorithms = new Catalog().Algorithms;

        Assert.Contains("--timeout", common);
        Assert.Contains("--algorithm NAME --help", ToolRun.Of(command, "--help").Out);
        foreach (var entry in algorithms)
        {
            var help = ToolRun.Of(command, "--algorithm", entry.Name, "--help");
            Assert.Equal(entry.Flags.Select(flag => flag.Name).Order(), Flags(help).Except(common).Order());
        }

        var all = algorithms.SelectMany(entry => entry.Flags).Select(flag => flag.Name).Distinct();
        Assert.Equal(all, Flags(ToolRun.Of(command, "--help", "--algorithm=all")).Except(common));
    }

    private static string[][] Examples(ToolRun help) =>
    [
        .. help.Out.Split("Examples:")[1].Split('\n').Select(Words)
            .Where(words => words is ["specialized", ..])
            .Select(words => words[1..]),
    ];

    private static string[] Flags(ToolRun help) =>
        [.. help.Lines.Where(line => line is [' ', ' ', '-', '-', ..]).Select(line => Words(line)[0])];

    private static string[] Words(string line) =>
        line.Split(' ', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
}
