using System.Globalization;
using System.Text.RegularExpressions;
using SkiaSharp;
using static Specialized.Cli.Tests.SampleFiles;

namespace Specialized.Cli.Tests;

public sealed partial class RobustnessTests : IDisposable
{
    // Robust up to 0.4 and up to 0.15, and misclassified.
    private const string Table = "label,a,b\n0,0.9,0.1\n1,0.3,0.6\n1,0.8,0.2\n";

    private readonly Workspace _files = new();

    public void Dispose() => _files.Dispose();

    [Fact]
    public void It_gives_each_verdict_and_the_three_accuracies()
    {
        var answer = Run(Table, "--radius", "0.5,1/10,0.2", "--json").Json;

        Assert.StartsWith("sample,radius,label,predicted,verdict,seconds\n", _files.Read("out/results.csv"));
        Assert.Equal(
            ["0,0.1,0,0,unsat", "0,0.2,0,0,unsat", "0,0.5,0,0,sat", "1,0.1,1,1,unsat", "1,0.2,1,1,sat", "1,0.5,1,1,sat",
             "2,0.1,1,0,sat", "2,0.2,1,0,sat", "2,0.5,1,0,sat"],
            _files.Results());
        Assert.Equal(2 / 3.0, (double)answer["clean_accuracy"]!);
        Assert.All(["certified_accuracy", "attacked_accuracy"], name =>
            Assert.Equal([2 / 3.0, 1 / 3.0, 0], answer["radii"]!.AsArray().Select(radius => (double)radius![name]!)));

        var found = _files.Read("out/counterexamples/1.csv").Split('\n')[1].Split(',').Select(Number).ToArray();
        Assert.InRange(found[0], found[1], 0.5 + 1e-12);
        Assert.InRange(found[1], 0.4 - 1e-12, 0.8);
    }

    [Fact]
    public void A_ball_with_no_float32_in_it_certifies_nothing()
    {
        var radius = Run("label,a,b\n0,0.3,0.3\n", "--radius", "1e-10", "--arithmetic", "float32", "--json").Json["radii"]![0]!;

        Assert.Equal(0, (double)radius["certified_accuracy"]!);
    }

    [Fact]
    public void An_undecided_sample_counts_as_attacked_accuracy_but_not_as_certified()
    {
        var radius = Run(Table, "--radius", "0.1", "--timeout", "0", "--json").Json["radii"]![0]!;

        Assert.Equal(0, (double)radius["certified_accuracy"]!);
        Assert.Equal(2 / 3.0, (double)radius["attacked_accuracy"]!);
    }

    // From (1, 0), the nearest tie is 0.5 away in ℓ∞, 0.707 in ℓ2 and 1 in ℓ1.
    [Theory]
    [InlineData("inf", "0.45,0.55")]
    [InlineData("2", "0.65,0.8")]
    [InlineData("1", "0.9,1.1")]
    public void Each_norm_has_its_own_threshold_and_the_label_defaults_to_the_answer(string norm, string radii)
    {
        var run = Run("1,0\n", "--radius", radii, "--norm", norm, "--timeout", "60");

        Assert.Equal(radii.Split(',').Zip(["unsat", "sat"], (radius, verdict) => $"0,{radius},0,0,{verdict}"), _files.Results());
        Assert.Contains("the network's own answer", run.Error);
    }

    [Fact]
    public void One_answer_settles_other_radii_even_one_that_timed_out()
    {
        var ladder = new RadiusLadder([1, 2, 3, 4, 5, 6, 7]);
        var searched = new List<int>();
        while (ladder.Next is { } rung)
        {
            searched.Add(rung);
            ladder.Record(rung, new Outcome(rung == 3 ? "timed-out" : rung <= 4 ? "unsat" : "sat", "", 1, 0));
        }

        Assert.Equal([3, 2, 5, 4], searched);
        Assert.Equal("unsat unsat unsat unsat unsat sat sat", string.Join(' ', ladder.Outcomes.Select(outcome => outcome.Verdict)));
    }

    [Fact]
    public void It_resumes_from_a_journal_that_a_kill_cut_short()
    {
        Run(Table, "--radius", "0.5");
        var results = _files.Results();
        var counterexample = _files.Read("out/counterexamples/0.csv");
        _files.Write("out/journal.jsonl", _files.Read("out/journal.jsonl")[..^10]);
        Directory.Delete(_files.PathOf("out/counterexamples"), recursive: true);

        Assert.Equal(["sample 1 at radius 0.5"], Searches(Run(Table, "--radius", "0.5")));
        Assert.Equal(results, _files.Results());
        Assert.Equal(counterexample, _files.Read("out/counterexamples/0.csv"));
    }

    [Fact]
    public void A_result_is_reused_only_for_the_same_question()
    {
        Run(Table, "--radius", "0.2");

        Assert.Equal(["sample 0 at radius 0.5"], Searches(Run(Table, "--radius", "0.2,0.5")));
        Assert.Equal(["sample 1 at radius 0.2"], Searches(Run(Table.Replace("0.6", "0.9"), "--radius", "0.2")));
        Assert.False(File.Exists(_files.PathOf("out/counterexamples/1.csv")));
        Assert.All([["--limits", "0,1"], ["--norm", "1"], ["--scale", "2"], ["--arithmetic", "float32"], ["--fresh"]], (string[] flags) =>
            Assert.Equal(2, Searches(Run(Table, ["--radius", "0.2", .. flags])).Length));
    }

    [Theory]
    [InlineData("--radius takes", "--radius", "-1")]
    [InlineData("decimal points", "--radius", "0,03")]
    [InlineData("--radius takes", "--radius", "1/0")]
    [InlineData("--limits takes LOW,HIGH", "--radius", "1", "--limits", "1,0")]
    [InlineData("s.csv, line 2: its values run from 0.1 to 0.9, which is outside the --limits", "--radius", "1", "--limits", "0,0.5")]
    public void Bad_usage_is_refused_before_anything_is_written(string message, params string[] flags)
    {
        Run(Table, flags).AssertRefused(message);

        Assert.False(Directory.Exists(_files.PathOf("out")));
    }

    [Fact]
    public void The_results_never_replace_the_samples()
    {
        RunOn(_files.Write("out/results.csv", Table), [2], "--radius", "1").AssertRefused("give another --out");

        Assert.Equal(Table, _files.Read("out/results.csv"));
    }

    [Fact]
    public void The_report_has_the_curve_and_the_pictures_and_keeps_names_as_text()
    {
        _files.Write("images/=a&lt;b.png", Image(4, pixel => Grey(pixel == 0 ? (byte)51 : (byte)0)));

        var run = RunOn(_files.PathOf("images"), [4, 4], "--scale", "255", "--limits", "0,1", "--radius", "0.15", "--require-holds");

        var report = _files.Read("out/report.html");
        var pictures = Pictures().Matches(report).Select(match => Convert.FromBase64String(match.Groups[1].Value)).ToArray();
        using var original = SKBitmap.Decode(pictures[0]);
        using var changed = SKBitmap.Decode(pictures[1]);
        Assert.Equal(1, run.Status);
        Assert.Equal(["\"'=a&lt;b.png\",0.15,0,0,sat"], _files.Results());
        Assert.Contains("=a&amp;lt;b.png", report);
        Assert.Contains("<svg", report);
        Assert.DoesNotContain("Unfinished", report);
        Assert.Equal(Grey(51), original.GetPixel(0, 0));
        Assert.True(changed.GetPixel(1, 0).Red >= changed.GetPixel(0, 0).Red);
    }

    [Fact]
    public void A_long_report_has_every_sample_on_one_of_its_pages()
    {
        const int Count = 6000;
        Run("label,a,b\n" + string.Concat(Enumerable.Repeat("1,1,0\n", Count)), "--radius", "0.1");

        var pages = Directory.GetFiles(_files.PathOf("out"), "report*.html");
        Assert.Equal(Count, pages.Sum(page => File.ReadLines(page).Count(line => line.Contains("misclassified as it is"))));
        Assert.Contains("""<a href="report-2.html">""", _files.Read("out/report.html"));

        Run(Table, "--radius", "0.1");
        Assert.Single(Directory.GetFiles(_files.PathOf("out"), "report*.html"));
    }

    [SharedTheory]
    [InlineData("table")]
    [InlineData("spreadsheet")]
    [InlineData("npy")]
    [InlineData("png")]
    public void The_mnist_samples_give_the_verdicts_of_mnist_fc(string format)
    {
        var table = SharedData.PathOf("samples/mnist.csv");
        var rows = File.ReadLines(table).Skip(1).Select(line => Array.ConvertAll(line.Split(','), field => (byte)Number(field))).ToList();
        foreach (var (index, row) in rows.Index())
        {
            _files.Write($"images/{row[0]}/{index}.png", Image(28, pixel => Grey(row[pixel + 1])));
        }

        string[] samples = format switch
        {
            "table" => [table],
            "spreadsheet" => [_files.Write("s.csv", "\uFEFF" + File.ReadAllText(table).Replace(',', ';').ReplaceLineEndings("\r\n"))],
            "npy" =>
            [
                _files.Write("s.npy", Npy<byte>("|u1", [rows.Count, 28, 28], [.. rows.SelectMany(row => row[1..])])),
                "--labels",
                _files.Write("labels.npy", Npy<long>("<i8", [rows.Count], [.. rows.Select(row => (long)row[0])])),
            ],
            _ => [_files.PathOf("images")],
        };
        ToolRun.Of(["robustness", "--network", SharedData.PathOf("benchmarks/mnist_fc/onnx/mnist-net_256x2.onnx"), "--samples", .. samples,
            "--scale", "255", "--limits", "0,1", "--radius", "0.03", "--out", _files.PathOf("out")]);

        var expected = File.ReadLines(SharedData.PathOf("benchmarks/mnist_fc/expected.csv")).Select(line => line.Split(','))
            .Where(row => row[0].Contains("256x2") && row[1].Contains("_0.03"))
            .Select(row => $"{row[1].Split('_')[1]} {row[2]}");
        var found = _files.Results().Select(line => line.Split(',')).Select(row => $"{Path.GetFileNameWithoutExtension(row[0])} {row[4]}");
        Assert.Equal(expected.Order(), found.Order());
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static string[] Searches(ToolRun run) =>
        [.. run.Error.Split('\n').Where(line => line.StartsWith("sample ", StringComparison.Ordinal)).Select(line => line.Split(':')[0])];

    [GeneratedRegex("data:image/png;base64,([^\"]+)")]
    private static partial Regex Pictures();

    private ToolRun Run(string table, params string[] flags) => RunOn(_files.Write("s.csv", table), [2], flags);

    private ToolRun RunOn(string samples, int[] shape, params string[] flags) => ToolRun.Of(
    [
        "robustness", "--network", _files.Write("model.onnx", FirstTwoInputs(shape)), "--samples", samples,
        "--out", _files.PathOf("out"), .. flags,
    ]);
}
