using System.Diagnostics;

namespace Specialized.Cli.Tests;

public sealed class RunTests : IDisposable
{
    private const string TwoInstances = "norm.nnet,holds.vnnlib,600\nnorm.nnet,fails.vnnlib,600\n";

    private readonly Workspace _files = new();

    public RunTests()
    {
        _ = _files.Network;
        _files.Property("2.5", "holds.vnnlib");
        _files.Property("1.5", "fails.vnnlib");
    }

    public void Dispose() => _files.Dispose();

    [Fact]
    public void Results_follow_the_list_and_a_bad_instance_stops_no_other()
    {
        _files.Write("broken.onnx", "not a network");

        var run = Run("network,property,timeout\nnorm.nnet,holds.vnnlib,600\nbroken.onnx,holds.vnnlib,600\n\n"
            + "norm.nnet,absent.vnnlib,600\nnorm.nnet,fails.vnnlib,600\n");

        Assert.Equal(0, run.Status);
        Assert.StartsWith("network,property,verdict,seconds,prepare_seconds\n", _files.Read("out/results.csv"));
        Assert.Equal(
            [
                "norm.nnet holds.vnnlib unsat", "broken.onnx holds.vnnlib error",
                "norm.nnet absent.vnnlib error", "norm.nnet fails.vnnlib sat",
            ],
            Rows().Select(row => string.Join(' ', row[..3])));
        Assert.Equal("unsat\n", _files.Read("out/1.result"));
        Assert.Contains("absent.vnnlib: the file does not exist", _files.Read("out/3.result"));
        Assert.StartsWith("sat\n((X_0 ", _files.Read("out/4.result"));
    }

    [Fact]
    public void The_closing_line_and_the_report_count_the_errors_and_show_the_first_of_the_list()
    {
        // Instances run by network, so the third fails before the second.
        var run = Run("norm.nnet,holds.vnnlib\nabsent.onnx,holds.vnnlib\nnorm.nnet,absent.vnnlib\n");

        const string Summary = "2 errors, the first at instance 2: .*absent.onnx: the file does not exist";
        Assert.Matches(Summary, run.Error.TrimEnd().Split('\n')[^1]);
        Assert.Matches($"class=\"alert\">{Summary}", _files.Read("out/report.html"));
        Assert.EndsWith("report.html\n", Run(TwoInstances).Error);
    }

    [Fact]
    public void The_report_sets_folders_apart_and_lists_the_results_that_are_no_longer_used()
    {
        _files.Property("1.5", "deep/down/fails.vnnlib");
        Run("norm.nnet,deep/down/fails.vnnlib\n");
        Assert.Contains("<bdi>deep/down/</bdi></span>fails.vnnlib</td>", _files.Read("out/report.html"));
        Assert.DoesNotContain("Earlier results", _files.Read("out/report.html"));

        Run("norm.nnet,holds.vnnlib\n");

        var earlier = _files.Read("out/report.html").Split("Earlier results")[1];
        Assert.Matches("fails.vnnlib</td>.*violated at.*>sat</td>", earlier);
        Assert.DoesNotContain("holds.vnnlib", earlier);
    }

    [Fact]
    public void Require_holds_fails_unless_every_instance_holds()
    {
        Assert.Equal(0, Run("norm.nnet,holds.vnnlib,600", "--require-holds").Status);
        Assert.Equal(1, Run(TwoInstances, "--require-holds").Status);
        Assert.Equal(1, Run("norm.nnet,absent.vnnlib,600", "--require-holds").Status);
    }

    [Fact]
    public void The_shorter_of_the_two_time_limits_applies()
    {
        HardProblem.WriteTo(_files);

        var run = Run("hard.onnx,hard.vnnlib,600\nhard.onnx,hard.vnnlib,0.1\n", "--timeout", "0.2");

        Assert.Matches(@"1: .*timed-out.* 0\.2 s.*\n2: .*timed-out.* 0\.1 s", run.Error);
    }

    [Fact]
    public void Several_algorithms_get_a_folder_each_and_one_that_does_not_apply_is_unknown()
    {
        var run = Run(TwoInstances, "--algorithm", "auto,reluval", "--arithmetic", "float32", "--json");

        Assert.Equal(["unsat auto", "unknown reluval", "sat auto", "unknown reluval"], Rows().Select(row => $"{row[2]} {row[5]}"));
        Assert.StartsWith(
            "network,property,verdict,seconds,prepare_seconds\nnorm.nnet,holds.vnnlib,unsat,",
            _files.Read("out/auto/results.csv"));
        Assert.Equal("unknown\n", _files.Read("out/reluval/2.result"));
        Assert.Equal(2, (int)run.Json["algorithms"]![1]!["verdicts"]!["unknown"]!);
    }

    [Fact]
    public void A_second_run_repeats_nothing_even_when_the_list_has_grown()
    {
        Run(TwoInstances);
        var before = Rows();
        var answer = _files.Read("out/2.result");
        _files.Property("3", "new.vnnlib");

        var run = Run($"norm.nnet,new.vnnlib,600\n{TwoInstances}");

        Assert.Equal(["1"], Analysed(run));
        Assert.Equal(before, Rows()[1..]);
        Assert.Equal(answer, _files.Read("out/3.result"));
        Assert.Equal(["1", "2"], Analysed(Run(TwoInstances, "--fresh")));
        Assert.False(File.Exists(_files.PathOf("out/3.result")));
    }

    [Fact]
    public void Changed_files_and_options_are_noticed()
    {
        Run(TwoInstances);

        _files.Property("2.25", "fails.vnnlib");
        var afterProperty = Run(TwoInstances);
        Assert.Equal(["2"], Analysed(afterProperty));
        Assert.Contains("not using 1 earlier result", afterProperty.Error);
        Assert.Equal("unsat\n", _files.Read("out/2.result"));

        _files.Write("norm.nnet", Workspace.NormNetwork(scale: 2));
        Assert.Equal(["1", "2"], Analysed(Run(TwoInstances)));
        Assert.Equal(["sat", "sat"], Rows().Select(row => row[2]));

        string[][] changes =
        [
            ["--seed", "1"], ["--timeout", "300"], ["--arithmetic", "float32"], ["--physical-units"],
            ["--algorithm", "ai2"], ["--algorithm", "ai2", "--domain", "box"],
        ];
        Assert.All(changes, options => Assert.Equal(["1", "2"], Analysed(Run(TwoInstances, options))));
        Assert.Empty(Analysed(Run(TwoInstances)));
    }

    [Fact]
    public void A_journal_cut_anywhere_loses_only_its_unfinished_lines()
    {
        Run(TwoInstances);
        var whole = _files.Read("out/journal.jsonl");
        for (var length = 0; length < whole.Length; length += 97)
        {
            _files.Write("out/journal.jsonl", whole[..length]);
            var kept = Math.Max(0, whole[..length].Count(letter => letter == '\n') - 1);

            Assert.Equal(2 - kept, Analysed(Run(TwoInstances)).Length);
            Assert.Equal(["unsat", "sat"], Rows().Select(row => row[2]));
            Assert.Empty(Analysed(Run(TwoInstances)));
        }
    }

    [Fact]
    public void A_journal_of_another_format_a_folder_in_use_and_the_list_itself_are_left_alone()
    {
        const string Newer = "{\"format\":2}\nanything\n";
        _files.Write("out/journal.jsonl", Newer);
        Run(TwoInstances).AssertRefused("journal.jsonl", "format 1");
        Assert.Equal(Newer, _files.Read("out/journal.jsonl"));

        using var other = new Journal(_files.PathOf("out"), fresh: true);
        Run(TwoInstances, "--fresh").AssertRefused("another run");

        ToolRun.Of("run", _files.Write("results.csv", TwoInstances), "--out", _files.Root).AssertRefused("would replace");
        Assert.Equal(TwoInstances, _files.Read("results.csv"));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_run_that_is_stopped_has_written_its_results_and_resumes(bool killed)
    {
        HardProblem.WriteTo(_files);
        var list = $"{TwoInstances}hard.onnx,hard.vnnlib,600\n";
        using (var process = new ToolProcess(
            _files, "run", _files.Write("list.csv", list), "--out", "out", "--engine", "loaded", "--threads", "1"))
        {
            await process.WaitFor("2: ");
            if (!killed && !OperatingSystem.IsWindows())
            {
                using var signal = Process.Start("sh", ["-c", $"kill -TERM {process.Id}"]);
                Assert.Equal(143, (await process.End()).Status);
            }
        }

        var before = Rows();
        Assert.Equal(["unsat", "sat"], before.Select(row => row[2]));
        _files.Write("hard.vnnlib", _files.Read("hard.vnnlib") + "(assert (<= Y_0 -1000000000.0))");

        Assert.Equal(["3"], Analysed(Run(list, "--threads", "1")));
        Assert.Equal(before, Rows()[..2]);
    }

    [Fact]
    public void Names_stay_text_in_the_spreadsheet_and_the_report()
    {
        Run("=1+1.onnx,\"@a,b.vnnlib\",1\n<script>alert(1)</script>.onnx,\"x\"\" onclick=\"\"y.vnnlib\",1\n");

        var report = _files.Read("out/report.html");
        Assert.Contains("\n'=1+1.onnx,\"'@a,b.vnnlib\",error,", _files.Read("out/results.csv"));
        Assert.Contains("&lt;script&gt;alert(1)", report);
        Assert.DoesNotContain("<script>alert", report);
        Assert.DoesNotContain("\" onclick=", report);
    }

    [Fact]
    public void The_report_stands_alone_and_shows_disagreements()
    {
        Instance[] instances = [new(1, "agreed.onnx", "p.vnnlib"), new(2, "disputed.onnx", "p.vnnlib")];
        var table = new ResultTable(instances, [new(new Auto(), "auto"), new(new ReluVal(), "reluval")]);
        (table[instances[0], 0], table[instances[0], 1]) = (new("unsat", "", 0.001, 0), new("timed-out", "", 9, 0));
        (table[instances[1], 0], table[instances[1], 1]) = (new("sat", "", 0.1, 0), new("unsat", "", 2, 0));

        var report = HtmlReport.Of("list.csv", table, new Settings(new VerifyOptions(), Engine.Auto, PhysicalUnits: false), []);

        var section = report.Split("<h2>").Single(part => part.StartsWith("Disagreements", StringComparison.Ordinal));
        Assert.Contains("disputed.onnx", section);
        Assert.DoesNotContain("agreed.onnx", section);
        Assert.Contains("#0072b2\"></span> auto (2)</li>", report);
        Assert.Matches(@"stroke=""#0072B2""[^>]* d=""M[\d. ]+L[\d. ]+""", report);
        Assert.DoesNotMatch(@"src=|href=|url\((?!#)|@import", report);
    }

    /// <summary>The numbers of the instances that a run analysed, as it announced them.</summary>
    private static string[] Analysed(ToolRun run) =>
        [.. run.Error.Split('\n').Where(line => line is [>= '1' and <= '9', ..]).Select(line => line.Split(':')[0])];

    private ToolRun Run(string list, params string[] options) =>
        ToolRun.Of(["run", _files.Write("list.csv", list), "--out", _files.PathOf("out"), "--engine", "loaded", .. options]);

    private string[][] Rows() => [.. File.ReadLines(_files.PathOf("out/results.csv")).Skip(1).Select(line => line.Split(','))];
}
