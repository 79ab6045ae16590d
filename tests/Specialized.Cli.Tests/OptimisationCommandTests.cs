namespace Specialized.Cli.Tests;

public sealed class OptimisationCommandTests : IDisposable
{
    private readonly Workspace _files = new();

    [Theory]
    [InlineData("nsverify", "--big-m", "50")]
    [InlineData("mipverify", "--tightening", "mixed-integer")]
    [InlineData("sherlock", "--tolerance", "0.01")]
    [InlineData("bab", "--tolerance", "0.01")]
    [InlineData("planet")]
    [InlineData("reluplex")]
    public void EachAlgorithmDecidesWithItsFlags(params string[] algorithm)
    {
        Assert.Equal("unsat", Run("verify", "2.1", ["--algorithm", .. algorithm]).Lines[0]);
        Assert.Equal("sat", Run("verify", "1.9", ["--algorithm", .. algorithm]).Lines[0]);
    }

    [Theory]
    [InlineData("inf", 0.5, "auto")]
    [InlineData("1", 1, "auto")]
    [InlineData("inf", 0.5, "mipverify")]
    [InlineData("1", 1, "mipverify")]
    public void TheNearestCounterexampleComesWithItsRadius(string norm, double radius, string algorithm)
    {
        var answer = Run("verify", "1", "--algorithm", "mipverify", "--nearest", norm, "--json").Json;
        Assert.Equal(radius, (double)answer["safe_radius"]!, 1e-6);
        var ball = Run("radius", "1", "--norm", norm, "--algorithm", algorithm, "--json").Json;
        Assert.InRange((double)ball["lower"]!, radius - 1e-6, radius);
        Assert.InRange((double)ball["upper"]!, radius, radius + 1e-6);
        Assert.True((double)ball["counterexample"]!["output"]![0]! >= 1);
    }

    [Theory]
    [InlineData("found.csv")]
    [InlineData("found.npy")]
    public void AWrittenCounterexampleIsAnUnsafeCentre(string name)
    {
        var found = Run("verify", "1.5", "--counterexample", _files.PathOf(name), "--json").Json["counterexample"]!["input"]!;

        var ball = Run("radius", "1.5", "--centre", _files.PathOf(name), "--json").Json;

        Assert.Equal(found.ToJsonString(), ball["centre"]!.ToJsonString());
        Assert.Equal(0, (double)ball["upper"]!);
        Assert.Contains("middle of the input set", Run("radius", "1.5").Error);
    }

    [Fact]
    public void TheBallGrowsPastTheInputSetUnlessToldNotTo()
    {
        Assert.Equal(3, (double)Run("radius", "6", "--json").Json["upper"]!, 1e-6);
        Assert.Equal(2, (double)Run("radius", "6", "--centre=-2,0", "--json").Json["upper"]!, 1e-6);
        Assert.Null(Run("radius", "6", "--within-input-set", "--json").Json["upper"]);
        Assert.Contains("centre itself", Run("radius", "6", "--centre", "4,4").Error);
        Run("radius", "6", "--centre", "1,2,3").AssertRefused("centre", "2");
        Run("radius", "6", "--norm", "2", "--algorithm", "mipverify").AssertRefused("--norm", "inf or 1");
    }

    [Theory]
    [InlineData("auto")]
    [InlineData("mipverify")]
    [InlineData("sherlock")]
    [InlineData("bab")]
    public void RangeGivesBothEndsWithTheirInputs(string algorithm)
    {
        var answer = Run("range", "9", "--algorithm", algorithm, "--json").Json;
        Assert.InRange((double)answer["lower"]![0]!, -1e-6, 0);
        Assert.InRange((double)answer["upper"]![0]!, 2, 2 + 1e-6);
        Assert.Equal(2, answer["greatest"]![0]!["input"]!.AsArray().Sum(value => Math.Abs((double)value!)), 1e-6);
        Assert.True((bool)answer["within_tolerance"]!);
    }

    [Fact]
    public void RangeIsATableForPeople()
    {
        Assert.Equal(["Y_0", "greatest", "2"], Run("range", "9").Lines[2].Split(' ', StringSplitOptions.RemoveEmptyEntries)[..3]);
        Run("range", "9", "--algorithm", "planet").AssertRefused("--algorithm", "sherlock");
        Run("range", "9", "--arithmetic", "float32").AssertRefused("reals");
    }

    [Theory]
    [InlineData("lp", false)]
    [InlineData("exact", true)]
    public void BoundsBySolverSayWhetherTheyTrustIt(string method, bool trusts)
    {
        var answer = Run("bounds", "9", "--method", method, "--json").Json;
        Assert.Equal(2, (double)answer["upper"]![0]!, 1e-6);
        Assert.Equal(trusts, (bool)answer["relies_on_solver_tolerances"]!);
    }

    [Theory]
    [InlineData("mixed-integer", "distance-1", "ifon_1_0")]
    [InlineData("big-m", "feasibility", "Binary")]
    [InlineData("triangle", "margin", "chord_1_0")]
    [InlineData("parallel", "distance-inf", "band_1_0")]
    [InlineData("slack", "slack-sum", "objective: + 1 soff_1_0")]
    [InlineData("fixed", "margin", "<= a_1_0 <= 0\n")]
    [InlineData("relaxed", "margin", "<= a_1_0 <= 1")]
    public void EncodeWritesEachEncoding(string encoding, string objective, string expected)
    {
        var run = Run("encode", "2", "--out", _files.PathOf("model.lp"), "--encoding", encoding, "--objective", objective);
        Assert.Equal([_files.PathOf("model.lp")], run.Lines);
        Assert.Contains(expected, _files.Read("model.lp"));
    }

    [Fact]
    public void EncodeWritesAFileForEachCase()
    {
        var property = _files.Write("either.vnnlib",
            File.ReadAllText(_files.Property("2")).Replace("(>= Y_0 2)", "(or (>= Y_0 2) (<= Y_0 -1))"));
        ToolRun Encode(params string[] more) =>
            ToolRun.Of(["encode", property, "--network", _files.Network, "--out", _files.PathOf("model.mps"), .. more]);
        Assert.Equal([_files.PathOf("model-1.mps"), _files.PathOf("model-2.mps")], Encode().Lines);
        Assert.Equal(0, Encode("--case", "2").Status);
        Assert.Equal(_files.Read("model-2.mps"), _files.Read("model.mps"));
        Encode("--case", "3").AssertRefused("fewer than 3");
        Encode("--objective", "slack-sum").AssertRefused("--encoding slack");
        Run("encode", "2", "--out", _files.PathOf("model.txt")).AssertRefused(".lp or .mps");
    }

    public void Dispose() => _files.Dispose();

    private ToolRun Run(string command, string threshold, params string[] more) =>
        ToolRun.Of([command, _files.Property(threshold), "--network", _files.Network, "--engine", "loaded", .. more]);
}
