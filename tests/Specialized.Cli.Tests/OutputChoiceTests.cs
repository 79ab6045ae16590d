namespace Specialized.Cli.Tests;

public sealed class OutputChoiceTests : IDisposable
{
    private readonly Workspace _files = new();

    public void Dispose() => _files.Dispose();

    [Theory]
    [InlineData("verify")]
    [InlineData("bounds")]
    [InlineData("range")]
    public void A_command_reads_only_the_chosen_tensors(string command)
    {
        string[] arguments = [command, Property(1, "(>= Y_0 1.5)"), "--network", Network("RandomNormalLike")];
        ToolRun.Of(arguments).AssertRefused("RandomNormalLike");
        Assert.Equal(0, ToolRun.Of([.. arguments, "--output", "action"]).Status);
        ToolRun.Of([.. arguments, "--output", "actor"]).AssertRefused("no tensor named 'actor'", "'extra', 'action'");
        ToolRun.Of([.. arguments, "--output", " "]).AssertRefused("--output needs");
    }

    [Fact]
    public void Inspect_and_compile_take_the_choice()
    {
        var network = Network("RandomNormalLike");
        var tensors = ToolRun.Of("inspect", network, "--output", "action,inner", "--output", "x", "--json").Json["output_tensors"]!;
        Assert.Equal(["action", "inner", "x"], tensors.AsArray().Select(tensor => (string?)tensor!["name"]));
        Assert.Equal(0, ToolRun.Of("compile", network, "--output", "inner", "--out", _files.PathOf("code")).Status);
    }

    [Theory]
    [InlineData("RandomNormalLike")]
    [InlineData("Log")]
    public void An_output_that_the_property_does_not_read_blocks_no_verdict(string op)
    {
        ToolRun Verify(string unsafeSet) => ToolRun.Of("verify", Property(2, unsafeSet), "--network", Network(op));
        Assert.Equal(["unsat"], Verify("(>= Y_1 1.5)").Lines);

        // The logarithm of −1 has no value to print either.
        var violated = Verify("(>= Y_1 1)");
        Assert.Equal(["sat", "((X_0 -1.0)", " (Y_1 1.0))"], violated.Lines);
        Assert.Equal(op != "Log", violated.Error.Contains("does not read ('extra') is left out", StringComparison.Ordinal));
        Assert.DoesNotContain("unsat", Verify("(>= (+ Y_0 Y_1) 5)").Lines);
    }

    [Fact]
    public void A_counterexample_has_the_true_values_of_outputs_that_were_not_analysed()
    {
        var found = ToolRun.Of("verify", Property(2, "(>= Y_1 1)"), "--network", Network("Exp"), "--json").Json["counterexample"]!;
        Assert.Equal(Math.Exp(-1), (double)found["output"]![0]!, 1e-12);
    }

    [Fact]
    public void A_query_of_version_2_loses_only_the_tensor_that_cannot_be_computed()
    {
        var query = _files.Write("query.vnnlib", """
            (vnnlib-version <2.0>)
            (declare-network f (declare-input x real [1]) (declare-output extra real [1]) (declare-output action real [1]))
            (assert (and (>= x[0] -1) (<= x[0] 1) (>= action[0] 1)))
            """);
        var lines = ToolRun.Of("verify", query, "--network", Network("RandomNormalLike")).Lines;
        Assert.Equal(["sat", "x real [1]", "-1.0", "action real [1]", "1.0"], lines);
    }

    [Fact]
    public void A_variable_that_cancels_only_over_the_reals_is_read()
    {
        var query = _files.Write("query.vnnlib", """
            (vnnlib-version <2.0>)
            (declare-network f (declare-input x float32 [1]) (declare-output extra float32 [1]) (declare-output action float32 [1]))
            (assert (and (>= x[0] -1.0) (<= x[0] 1.0) (> (- (+ action[0] extra[0]) extra[0]) 1.0)))
            """);
        ToolRun.Of("verify", query, "--network", Network("RandomNormalLike")).AssertRefused("RandomNormalLike");
    }

    [Fact]
    public void A_campaign_does_not_resume_from_results_about_other_outputs()
    {
        var list = _files.Write("list.csv", $"{Network("Neg")},{Property(1, "(<= Y_0 -0.5)")},30");
        string Verdict(string output)
        {
            Assert.Equal(0, ToolRun.Of("run", list, "--out", _files.PathOf("results"), "--output", output).Status);
            return _files.Read("results/1.result").Split('\n')[0];
        }

        Assert.Equal(["unsat", "sat", "unsat"], new[] { "action", "inner", "action" }.Select(Verdict));
        Assert.Equal(3, _files.Read("results/journal.jsonl").Split('\n', StringSplitOptions.RemoveEmptyEntries).Length);
    }

    /// <summary>Its outputs are extra = op(x) and action = relu(inner), where inner = −x.</summary>
    private string Network(string op)
    {
        var onnx = new OnnxBuilder();
        var x = onnx.Input("x", 1);
        onnx.NamedNode(op, [x], ["extra"]);
        onnx.NamedNode("Relu", onnx.NamedNode("Neg", [x], ["inner"]), ["action"]);
        File.WriteAllBytes(_files.PathOf("net.onnx"), onnx.Build("extra", onnx.Declare("action", ElementType.Float32, 1)));
        return _files.PathOf("net.onnx");
    }

    private string Property(int outputs, string unsafeSet) => _files.Write("property.vnnlib", $"""
        (declare-const X_0 Real) {string.Concat(Enumerable.Range(0, outputs).Select(index => $"(declare-const Y_{index} Real)"))}
        (assert (and (>= X_0 -1) (<= X_0 1) {unsafeSet}))
        """);
}
