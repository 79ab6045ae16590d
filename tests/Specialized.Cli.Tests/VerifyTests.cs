using System.Globalization;
using System.Text.RegularExpressions;
using CsCheck;

namespace Specialized.Cli.Tests;

public sealed class VerifyTests : IDisposable
{
    private readonly Workspace _files = new();

    public void Dispose() => _files.Dispose();

    [Theory]
    [InlineData("auto")]
    [InlineData("compiled")]
    [InlineData("loaded")]
    public void A_true_property_is_unsat_alone_on_standard_output(string engine)
    {
        var run = Verify("2.01", "--engine", engine, "--require-holds");

        Assert.Equal(new ToolRun(0, "unsat\n", "holds: proven over the reals\n"), run);
    }

    [Fact]
    public void A_false_property_gives_an_assignment_that_violates_it()
    {
        var run = Verify("1.99");

        var match = Regex.Match(run.Out, @"\Asat\n\(\(X_0 (-?\d+\.\d+)\)\n \(X_1 (-?\d+\.\d+)\)\n \(Y_0 (\d+\.\d+)\)\)\n\z");
        Assert.True(match.Success, run.Out);
        var values = match.Groups.Values.Skip(1).Select(group => Math.Abs(Parse(group.Value))).ToArray();
        Assert.All(values[..2], input => Assert.InRange(input, 0.99, 1));
        Assert.Equal(values[0] + values[1], values[2], 1e-12);
        Assert.InRange(values[2], 1.99, 2);
        Assert.StartsWith("violated at", run.Error);
        Assert.Equal((0, 1), (run.Status, Verify("1.99", "--require-holds").Status));
    }

    [Fact]
    public void Json_states_the_arithmetic_and_float32_compiles_unless_told_not_to()
    {
        static (string?, string?, string?) Facts(ToolRun run) =>
            ((string?)run.Json["verdict"], (string?)run.Json["arithmetic"], (string?)run.Json["engine"]);

        Assert.Equal(("unsat", "float32", "compiled"), Facts(Verify("2.5", "--json", "--arithmetic", "float32")));
        Assert.Equal(("unsat", "float32", "loaded"), Facts(Verify("2.5", "--json", "--arithmetic", "float32", "--engine", "loaded")));
        Assert.Equal(("sat", "real", "loaded"), Facts(Verify("1.5", "--json", "--engine", "loaded")));
        Assert.InRange((double)Verify("1.5", "--json").Json["counterexample"]!["output"]![0]!, 1.5, 2);
    }

    [Fact]
    public void Physical_units_scale_the_output()
    {
        // The file's output has the mean 5 and the range 10.
        Assert.Equal("unsat", Verify("24").Lines[0]);
        Assert.Equal("sat", Verify("24", "--physical-units").Lines[0]);
        Assert.Equal("unsat", Verify("26", "--physical-units").Lines[0]);
    }

    [Fact]
    public void A_version_2_assignment_lists_each_tensor_as_declared()
    {
        var onnx = new OnnxBuilder();
        var hidden = onnx.NamedNode("Relu", [onnx.Dense(onnx.Input("x", 1, 2), [[1, 1], [1, -1]], [0, 0])], ["inner"])[0];
        File.WriteAllBytes(_files.PathOf("f.onnx"), onnx.Build(onnx.Dense(hidden, [[2, 4]], [0.5f])));
        var query = _files.Write("query.vnnlib", """
            (vnnlib-version <2.0>)
            (declare-network f (declare-input X real [1,2]) (declare-hidden H real [1,2] "inner") (declare-output Y real [1,1]))
            (assert (and (== X[0,0] 0.75) (== X[0,1] 0.25) (>= H[0,1] 0.5)))
            """);

        var run = ToolRun.Of("verify", query, "--network", $"f={_files.PathOf("f.onnx")}");

        Assert.Equal(["sat", "X real [1,2]", "0.75", "0.25", "H real [1,2]", "1.0", "0.5", "Y real [1,1]", "4.5"], run.Lines);
        ToolRun.Of("verify", query, "--network", $"g={_files.PathOf("f.onnx")}").AssertRefused("query.vnnlib", "'f'", "'g'");
    }

    [Fact]
    public void A_path_may_contain_an_equals_sign()
    {
        var network = _files.Write("rate=0.1.nnet", Workspace.NormNetwork(1));
        Assert.Equal("unsat\n", ToolRun.Of("verify", _files.Property("3"), "--network", network).Out);
    }

    [Fact]
    public void A_time_out_names_the_limit_as_given()
    {
        var (network, property) = HardProblem.WriteTo(_files);

        var run = ToolRun.Of("verify", property, "--network", network, "--timeout", "0.25", "--engine", "loaded");

        Assert.Equal((0, "timed-out\n"), (run.Status, run.Out));
        Assert.Contains("time limit of 0.25 s", run.Error);
    }

    [Fact]
    public void A_time_out_says_what_to_try_next()
    {
        var (network, property) = HardProblem.WriteTo(_files);

        var run = ToolRun.Of("verify", property, "--network", network, "--timeout", "0.25", "--engine", "loaded", "--json");

        var advice = System.Text.Json.Nodes.JsonNode.Parse(run.Out)!["outlook"]!["advice"]!.GetValue<string>();
        Assert.Contains($"\n  {advice}\n", run.Error);
    }

    [Theory]
    [InlineData("compiled")]
    [InlineData("loaded")]
    public void An_interruption_is_unknown_with_its_own_status(string engine)
    {
        var (network, property) = HardProblem.WriteTo(_files);
        using var interruption = new CancellationTokenSource(TimeSpan.FromMilliseconds(50));

        var run = ToolRun.Of(interruption.Token, "verify", property, "--network", network, "--engine", engine);

        Assert.Equal((130, "unknown\n"), (run.Status, run.Out));
        Assert.Contains("cancelled", run.Error);
    }

    [Fact]
    public void Literals_are_plain_and_read_back_exactly() => Gen.Long.Select(BitConverter.Int64BitsToDouble).Where(double.IsFinite).Sample(
        value => Regex.IsMatch(Words.Literal(value), @"\A-?(0|[1-9]\d*)\.\d+\z") && Parse(Words.Literal(value)) == value,
        seed: "0000000000000", iter: 2000, threads: 1);

    private static double Parse(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private ToolRun Verify(string threshold, params string[] options) =>
        ToolRun.Of(["verify", _files.Property(threshold), "--network", _files.Network, .. options]);
}
