using System.Text.RegularExpressions;

namespace Specialized.Cli.Tests;

/// <summary>The commands that give many results pass on what verify would say of each.</summary>
public sealed class CampaignWarningTests : IDisposable
{
    private const string Clash = @"\(>= Y_0 1\).* on line 3 and .*\(<= Y_0 0.5\).* on line 4";

    private readonly Workspace _files = new();

    public CampaignWarningTests()
    {
        _ = _files.Network;
        WriteProperty("sound.vnnlib", "(assert (>= Y_0 5))");
        WriteProperty("clash.vnnlib", "(assert (>= Y_0 1))\n(assert (<= Y_0 0.5))");
        WriteProperty("idle.vnnlib", "(assert (or (>= Y_0 5) (>= X_0 2)))");
        var onnx = new OnnxBuilder(type: ElementType.Float16);
        File.WriteAllBytes(_files.PathOf("half.onnx"), onnx.Build(onnx.Node("Relu", onnx.Input("x", 1))));
        _files.Write("single.vnnlib", """
            (declare-network f (declare-input X float32 [1]) (declare-output Y float32 [1]))
            (assert (and (<= 0 X[0] 1) (>= Y[0] 2)))
            """);
    }

    public void Dispose() => _files.Dispose();

    [Theory]
    [InlineData("compiled")]
    [InlineData("loaded")]
    public void A_run_marks_a_vacuous_proof_and_so_does_its_resumption(string engine)
    {
        const string List = "norm.nnet,sound.vnnlib\nnorm.nnet,clash.vnnlib\nnorm.nnet,idle.vnnlib\n";
        string[] flags = ["--engine", engine, "--require-holds", "--json"];

        var first = Run(List, flags);
        var resumed = Run(List, flags);

        Assert.Matches($"\n2: .*: unsat in .*: holds vacuously.*{Clash}.*\n3: .*\n  warning: the alternative", first.Error);
        Assert.StartsWith("resuming with 3 results", resumed.Error);
        foreach (var run in new[] { first, resumed })
        {
            Assert.Equal(0, run.Status);
            Assert.Equal(1, (int)run.Json["algorithms"]![0]!["vacuous"]!);
            Assert.Matches($"1 warning at instance 3: .*; 1 vacuous proof at instance 2: .*{Clash}.*\n\\z", run.Error);
        }

        var report = _files.Read("out/report.html");
        Assert.Matches(@"clash.vnnlib</td><td class=""vacuous""[^>]*>unsat \(vacuous\)<", report);
        Assert.Matches(@"sound.vnnlib</td><td class=""unsat""", report);
        Assert.Matches("idle.vnnlib</td>.*the alternative", report.Split("<h2>Warnings")[1]);
        Assert.Equal("unsat\n", _files.Read("out/2.result"));
        Assert.Contains("clash.vnnlib,unsat,", _files.Read("out/results.csv"));
    }

    [Fact]
    public void A_run_warns_of_another_element_type_and_does_not_reuse_that_result_without_the_flag()
    {
        const string List = "half.onnx,single.vnnlib\n";
        const string Warning = "is a float16 model, but it is analysed as float32";

        var asked = Run(List, "--engine", "loaded", "--arithmetic", "float32");
        Assert.Matches($"  warning: .*{Warning}.*\n.*1 warning at instance 1: .*{Warning}", asked.Error);
        Assert.Contains(Warning, _files.Read("out/report.html"));

        Assert.Matches("1 error at instance 1: .*float32.*float16", Run(List, "--engine", "loaded").Error);
    }

    [Fact]
    public void Compare_marks_each_vacuous_proof_and_gives_each_warning_once()
    {
        var vacuous = Ask("compare", "clash.vnnlib", "norm.nnet", "--algorithm", "auto,ai2,mipverify");
        var retyped = Ask("compare", "single.vnnlib", "half.onnx", "--algorithm", "auto,ai2", "--arithmetic", "float32");

        Assert.Equal(3, vacuous.Lines.Count(line => Regex.IsMatch(line, " unsat .* holds vacuously")));
        Assert.Single(Regex.Matches(vacuous.Error, Clash));
        Assert.Single(Regex.Matches(retyped.Error, "float16 model"));
    }

    [Fact]
    public void A_picture_of_a_vacuous_proof_says_so()
    {
        var run = Ask("reach", "clash.vnnlib", "norm.nnet", "--picture", _files.PathOf("set.svg"));

        Assert.Matches(Clash, run.Error);
        Assert.Contains("unsat (vacuous)", _files.Read("set.svg"));
    }

    private void WriteProperty(string name, string assertions) => _files.Write(name, $"""
        (declare-const X_0 Real) (declare-const X_1 Real) (declare-const Y_0 Real)
        (assert (and (>= X_0 -1) (<= X_0 1) (>= X_1 -1) (<= X_1 1)))
        {assertions}
        """);

    private ToolRun Run(string list, params string[] flags) =>
        ToolRun.Of(["run", _files.Write("list.csv", list), "--out", _files.PathOf("out"), .. flags]);

    private ToolRun Ask(string command, string property, string network, params string[] flags) =>
        ToolRun.Of([command, _files.PathOf(property), "--network", _files.PathOf(network), "--engine", "loaded", .. flags]);
}
