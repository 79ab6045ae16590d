namespace Specialized.Cli.Tests;

public sealed class PhysicalUnitsHintTests : IDisposable
{
    // A height from 1,000 to 5,000 and an angle from −3 to 3. Both are normalised to [−0.5, 0.5].
    private const string Header = "1000,-3\n5000,3\n3000,0,0\n4000,6,1";

    private readonly Workspace _files = new();

    public void Dispose() => _files.Dispose();

    [Theory]
    [InlineData(Header, "2000 2500 -0.1 0.1", false, "give --physical-units")]
    [InlineData(Header, "900 5200 -3.1 3.1", false, "give --physical-units")]
    [InlineData("-1e9,-1e9\n1e9,1e9\n3000,0,0\n1000,2,1", "2000 2500 -1 1", false, "give --physical-units")]
    [InlineData(Header, "-0.2 0.3 -0.5 0.5", true, "leave out --physical-units")]
    [InlineData(Header, "2000 2500 -0.1 0.1", true, null)]
    [InlineData(Header, "-0.6 0.6 -0.6 0.6", false, null)]
    [InlineData(Header, "-0.5 0.5 -2 2", false, null)]
    [InlineData(Header, "1e6 2e6 -0.1 0.1", false, null)]
    [InlineData("0,0\n9000,9000\n0,0,0\n1,1,1", "2000 2500 0 1", false, null)]
    [InlineData("0\n0\n0\n0", "2000 2500 0 1", false, null)]
    public void Limits_that_fit_only_the_other_units_get_a_hint(string header, string limits, bool physical, string? hint)
    {
        WriteFiles(header, limits);
        string[] flags = physical ? ["--engine", "loaded", "--physical-units"] : ["--engine", "loaded"];

        var run = ToolRun.Of(["verify", _files.PathOf("box.vnnlib"), "--network", _files.PathOf("sum.nnet"), .. flags]);

        Assert.Equal(["unsat"], run.Lines);
        Assert.Equal(hint is not null, run.Error.Contains("--physical-units"));
        Assert.Contains(hint ?? "holds", run.Error);
    }

    [Fact]
    public void Other_commands_and_campaigns_give_it_too()
    {
        WriteFiles(Header, "2000 2500 -0.1 0.1");
        const string Hint = @"\[2000, 2500\] of X_0 .*\[-0.5, 0.5\]; give --physical-units";

        Assert.Matches(Hint, ToolRun.Of("bounds", _files.PathOf("box.vnnlib"), "--network", _files.PathOf("sum.nnet")).Error);
        var list = _files.Write("list.csv", "sum.nnet,box.vnnlib");
        var run = ToolRun.Of("run", list, "--out", _files.PathOf("out"), "--engine", "loaded");
        Assert.Matches($"1 warning at instance 1: .*{Hint}", run.Error);
        Assert.Matches(Hint, _files.Read("out/report.html"));
    }

    private void WriteFiles(string header, string limits)
    {
        var ends = limits.Split(' ');
        _files.Write("sum.nnet", $"1,2,1,2\n2,1\n0\n{header}\n1,1\n0\n");
        _files.Write("box.vnnlib", $"""
            (declare-const X_0 Real) (declare-const X_1 Real) (declare-const Y_0 Real)
            (assert (and (>= X_0 {ends[0]}) (<= X_0 {ends[1]}) (>= X_1 {ends[2]}) (<= X_1 {ends[3]}) (>= Y_0 1e9)))
            """);
    }
}
