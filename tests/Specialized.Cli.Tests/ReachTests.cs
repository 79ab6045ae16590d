using System.Globalization;
using System.Xml.Linq;
using SkiaSharp;

namespace Specialized.Cli.Tests;

public sealed class ReachTests : IDisposable
{
    private readonly Workspace _files = new();

    public void Dispose() => _files.Dispose();

    [Theory]
    [InlineData("star", 4, "--algorithm", "exactreach")]
    [InlineData("box", 16, "--algorithm", "maxsens", "--resolution", "0.5")]
    [InlineData("zonotope", 1)]
    [InlineData("star", 1, "--domain", "polytope")]
    public void TheSetIsGivenAsJson(string kind, int count, params string[] flags)
    {
        var answer = Reach("2.5", [.. flags, "--json"]).Json;
        Assert.Equal("unsat", (string?)answer["verdict"]);
        Assert.Equal(Enumerable.Repeat(kind, count), answer["pieces"]!.AsArray().Select(piece => (string?)piece!["kind"]));
        Assert.InRange((double)answer["lower"]![0]!, -1e-9, 0);
        Assert.InRange((double)answer["upper"]![0]!, 2, 2 + 1e-9);
    }

    [Fact]
    public void ThePictureHasEveryPartInItsPlace()
    {
        // The outputs are |x₀| and |x₀| + |x₁|, which fill a parallelogram; its tip is unsafe.
        var network = _files.Write("two.nnet",
            "2,2,2,4,\n2,4,2,\n0,\n-9,-9,\n9,9,\n0,0,0,\n1,1,1,\n1,0,\n-1,0,\n0,1,\n0,-1,\n0,\n0,\n0,\n0,\n1,1,0,0,\n1,1,1,1,\n0,\n0,\n");
        var property = _files.Write("tip.vnnlib", """
            (declare-const X_0 Real) (declare-const X_1 Real) (declare-const Y_0 Real) (declare-const Y_1 Real)
            (assert (and (>= X_0 -1) (<= X_0 1) (>= X_1 -1) (<= X_1 1) (>= Y_1 1.5)))
            """);
        var run = ToolRun.Of("reach", property, "--network", network, "--algorithm", "exactreach", "--samples", "50", "--picture",
            _files.PathOf("set.svg"), "--outputs", "0,1", "--engine", "loaded");
        Assert.Equal(0, run.Status);
        var page = XElement.Load(_files.PathOf("set.svg"));

        // Parts are known by their colours. The legend's keys are rectangles, and the last dot of each colour.
        XElement[] Parts(string name, string fill) =>
            [.. page.Descendants(page.Name.Namespace + name).Where(part => (string?)part.Attribute("fill") == fill)];
        static double[] Heights(XElement path) =>
        [
            .. path.Attribute("d")!.Value.Trim('M', 'Z').Split('L').Distinct()
                .Select(corner => double.Parse(corner.Split(' ')[1], CultureInfo.InvariantCulture)),
        ];

        var pieces = Parts("path", "#56B4E9");
        Assert.Equal([4, 4, 4, 4], pieces.Select(piece => Heights(piece).Length));
        Assert.Equal(50, Parts("ellipse", "#111").Length - 1);
        var heights = Heights(pieces[0]);
        var threshold = Heights(Assert.Single(Parts("path", "#F9D9C6"))).Max();
        Assert.Equal(0.75, (heights.Max() - threshold) / (heights.Max() - heights.Min()), 1e-3);
        var counterexample = Assert.Single(Parts("ellipse", "#E4002B")[..^1]);
        Assert.InRange((double)counterexample.Attribute("cy")!, heights.Min() - 0.1, threshold + 0.1);
        Assert.Contains("Y_1", Labels("set.svg"));
    }

    [Theory]
    [InlineData("ai2", "over-approximation")]
    [InlineData("maxsens", "over-approximation")]
    [InlineData("exactreach", "reachable")]
    public void OnlyAnExactSetIsCalledReachable(string algorithm, string name)
    {
        var run = Reach("2.5", "--algorithm", algorithm, "--picture", _files.PathOf("set.svg"));

        Assert.Equal([name], Labels("set.svg").Intersect(["over-approximation", "reachable"]));
        Assert.Contains(name, run.Error);
    }

    [Theory]
    [InlineData("(>= Y_2 9)", "Y_2")]
    [InlineData("(>= Y_3 Y_1)", "Y_1 Y_3")]
    [InlineData("(and (>= Y_3 9) (<= Y_2 0))", "Y_2 Y_3")]
    [InlineData("(or (>= Y_0 Y_2) (>= Y_1 Y_2) (>= Y_3 Y_2))", "Y_2 Y_3")]
    [InlineData("(>= X_0 1)", "Y_0 Y_1")]
    public void TheAxesAreOutputsThatThePropertyNames(string condition, string axes)
    {
        // The outputs are x, 2x, 3x and 4x.
        var network = _files.Write("four.nnet", "1,1,4,4\n1,4\n0\n-9\n9\n0,0\n1,1\n1\n2\n3\n4\n0\n0\n0\n0\n");
        var property = _files.Write("named.vnnlib", $"""
            (declare-const X_0 Real) {string.Concat(Enumerable.Range(0, 4).Select(index => $"(declare-const Y_{index} Real)"))}
            (assert (and (>= X_0 1) (<= X_0 2) {condition}))
            """);

        ToolRun.Of("reach", property, "--network", network, "--picture", _files.PathOf("set.svg"), "--engine", "loaded");

        Assert.Equal(axes.Split(' '), Labels("set.svg").Where(label => label is ['Y', ..]).Order());
    }

    [Fact]
    public void APngHasLettersAndColours()
    {
        Assert.Equal(0, Reach("1.5", "--picture", _files.PathOf("set.png")).Status);
        using var picture = SKBitmap.Decode(_files.PathOf("set.png"));
        var pixels = picture.Pixels;
        Assert.Contains(pixels[..(60 * picture.Width)], pixel => pixel.Red < 64);
        Assert.Contains(SKColor.Parse("#f9d9c6"), pixels);
        Assert.Contains(SKColor.Parse("#e4002b"), pixels);
    }

    [Fact]
    public void BadRequestsAreRefused()
    {
        Reach("1", "--algorithm", "reluval").AssertRefused("reluval", "no reachable set");
        Reach("1", "--picture", _files.PathOf("set.gif")).AssertRefused("--picture", ".svg");
        Reach("1", "--outputs", "0,1").AssertRefused("--outputs", "0 to 0");
        var limited = Reach("2.5", "--algorithm", "exactreach", "--limit", "2", "--picture", _files.PathOf("set.svg"));
        Assert.Equal((1, "", false), (limited.Status, limited.Out, File.Exists(_files.PathOf("set.svg"))));
        Assert.Contains("limit of 2 stars", limited.Error);
    }

    [Fact]
    public void CompareListsEachAlgorithmsVerdictAndReason()
    {
        var run = ToolRun.Of("compare", _files.Property("2.5"), "--network", _files.Network, "--algorithm", "ai2,reluval,dlv",
            "--domain", "box", "--engine", "loaded");
        Assert.Collection(
            run.Lines,
            line => Assert.Matches("^algorithm +verdict +time +reason$", line),
            line => Assert.Matches("^ai2 --domain box +unknown .*s +the box of outputs reaches 1.501 into", line),
            line => Assert.Matches("^reluval +unsat .*s +proven$", line),
            line => Assert.Matches("^dlv +unknown ", line));
    }

    [Fact]
    public void CompareSaysWhyAnAlgorithmDoesNotApply()
    {
        var rows = ToolRun.Of(
            "compare", _files.Property("2.5"), "--network", _files.Network, "--algorithm", "neurify,auto",
            "--arithmetic", "float32", "--engine", "loaded", "--json").Json;
        Assert.Equal(["unknown", "unsat"], rows.AsArray().Select(row => (string?)row!["verdict"]));
        Assert.Contains("does not apply", (string?)rows[0]!["reason"]);
    }

    [SharedFact]
    public void TheAlgorithmsOfTheSurveysTableProveItsSmallNetwork()
    {
        const string Names = "exactreach,ai2,maxsens,nsverify,mipverify,ilp,convdual,duality,"
            + "fastlin,fastlip,dlv,sherlock,bab,planet,reluplex,reluval";
        var property = _files.Write("small.vnnlib",
            "(declare-const X_0 Real) (declare-const Y_0 Real) (assert (and (>= X_0 -0.9) (<= X_0 0.9) (>= Y_0 100)))");
        var rows = ToolRun.Of("compare", property, "--network", SharedData.PathOf("nnet/small_nnet.nnet"), "--algorithm", Names,
            "--timeout", "100", "--json").Json;
        Assert.Equal(
            Names.Split(',').Select(name => $"{name} unsat"),
            rows.AsArray().Select(row => $"{row!["algorithm"]} {row["verdict"]}"));
    }

    private IEnumerable<string> Labels(string picture) =>
        XElement.Load(_files.PathOf(picture)).Descendants().Where(part => part.Name.LocalName == "text").Select(label => label.Value);

    private ToolRun Reach(string threshold, params string[] flags) =>
        ToolRun.Of(["reach", _files.Property(threshold), "--network", _files.Network, "--engine", "loaded", .. flags]);
}
