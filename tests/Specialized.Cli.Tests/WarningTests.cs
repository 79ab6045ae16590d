namespace Specialized.Cli.Tests;

public sealed class WarningTests : IDisposable
{
    private readonly Workspace _files = new();

    public void Dispose() => _files.Dispose();

    [Theory]
    [InlineData("compiled")]
    [InlineData("loaded")]
    public void A_vacuous_proof_is_unsat_and_says_why(string engine)
    {
        string[] command =
            ["verify", Property("(>= Y_0 1)", "(< Y_0 1)"), "--network", _files.Network, "--engine", engine, "--require-holds"];

        var run = ToolRun.Of(command);
        var json = ToolRun.Of([.. command, "--json"]).Json;

        Assert.Equal((0, "unsat\n"), (run.Status, run.Out));
        Assert.StartsWith("holds vacuously over the reals: '(>= Y_0 1)' on line 3 and '(< Y_0 1)' on line 4 clash", run.Error);
        Assert.Equal(("unsat", true), ((string?)json["verdict"], (bool)json["vacuous"]!));
        Assert.Equal(("vacuous_proof", "[3,4]"), ((string?)json["warnings"]![0]!["kind"], json["warnings"]![0]!["lines"]!.ToJsonString()));
    }

    [Fact]
    public void An_impossible_alternative_is_a_warning()
    {
        var run = ToolRun.Of("verify", Property("(or (>= Y_0 3) (> X_0 1))"), "--network", _files.Network);

        Assert.Equal("unsat\n", run.Out);
        Assert.Matches("^warning: the alternative of an 'or' on line 3 can never be met: .*\nholds: proven over the reals\n$", run.Error);
    }

    [Theory]
    [InlineData("float32", "float16")]
    [InlineData("float32", "float64")]
    [InlineData("float32", "bfloat16")]
    [InlineData("float64", "float32")]
    public void A_query_must_declare_the_models_type_unless_the_arithmetic_is_given(string declared, string actual)
    {
        var (query, model) = (Query(declared), Model(actual));

        ToolRun.Of("verify", query, "--network", model).AssertRefused($"'X' is declared as {declared}", $"is {actual}", "--arithmetic");
        ToolRun.Of("bounds", query, "--network", model).AssertRefused(declared, actual);
        Assert.Throws<InputException>(() => Network.Load(model).Verify(Specialized.Property.Load(query)));
        Assert.Equal(
            new ToolRun(0, "unsat\n", "holds: proven over the reals\n"),
            ToolRun.Of("verify", query, "--network", model, "--arithmetic", "real"));
    }

    [Fact]
    public void A_type_without_proofs_is_refused_although_it_is_the_models() =>
        ToolRun.Of("verify", Query("float16"), "--network", Model("float16")).AssertRefused("float16", "only for real and float32");

    [Theory]
    [InlineData("compiled", "float32")]
    [InlineData("loaded", "real")]
    public void Analysing_another_type_as_float32_is_said_once(string engine, string declared)
    {
        string[] arguments = [Query(declared), "--network", Model("float16"), "--arithmetic", "float32", "--engine", engine];
        const string Warning = "warning: .* is a float16 model, but it is analysed as float32 code";

        var run = ToolRun.Of(["verify", .. arguments, "--json"]);

        Assert.Matches($"^{Warning}.*\nholds: proven in float32\n$", run.Error);
        Assert.Equal("element_type", (string?)run.Json["warnings"]![0]!["kind"]);
        Assert.Matches(Warning, ToolRun.Of(["bounds", .. arguments]).Error);
    }

    [Fact]
    public void Matching_types_get_no_warning() =>
        Assert.Equal("holds: proven in float32\n", ToolRun.Of("verify", Query("float32"), "--network", Model("float32")).Error);

    [Fact]
    public void Supports_lists_output_comparisons() =>
        Assert.Equal(["BND", "OUTC", "LIN", "POLY"], ToolRun.Of("supports", "--arithmetic-complexity-theories").Lines);

    private string Property(params string[] assertions) => _files.Write(
        "property.vnnlib",
        "(declare-const X_0 Real) (declare-const X_1 Real) (declare-const Y_0 Real)\n(assert (and (<= -1 X_0 1) (<= -1 X_1 1)))"
        + string.Concat(assertions.Select(assertion => $"\n(assert {assertion})")));

    private string Query(string type) => _files.Write(
        "query.vnnlib",
        $"(declare-network f (declare-input X {type} [1]) (declare-output Y {type} [1])) (assert (and (<= 0 X[0] 1) (>= Y[0] 2)))");

    private string Model(string type)
    {
        var onnx = new OnnxBuilder(type: Enum.Parse<ElementType>(type, ignoreCase: true));
        File.WriteAllBytes(_files.PathOf("model.onnx"), onnx.Build(onnx.Node("Relu", onnx.Input("x", 1))));
        return _files.PathOf("model.onnx");
    }
}
