namespace Specialized.Cli.Tests;

/// <summary>The first network is |x₀| + |x₁| and the second twice that, so on the unit box they differ by up to 2.</summary>
public sealed class RelationTests : IDisposable
{
    private readonly Workspace _files = new();

    private string Doubled => _files.Write("doubled.nnet", Workspace.NormNetwork(scale: 2));

    [Theory]
    [InlineData("auto")]
    [InlineData("loaded")]
    [InlineData("compiled")]
    public void Networks_are_matched_by_name_and_answered_in_the_order_declared(string engine)
    {
        string[] networks = ["--network", $"g={Doubled}", "--network", $"f={_files.Network}", "--engine", engine];

        var answer = ToolRun.Of(["verify", Exceeds("1.9"), .. networks]).Lines;

        Assert.Equal("unsat", ToolRun.Of(["verify", Exceeds("2.1"), .. networks]).Lines[0]);
        Assert.Equal(["sat", "A real [2]", "B real [1]", "C real [2]", "D real [1]"], answer.Where(line => char.IsLetter(line[0])));
        Assert.Equal(answer[2..4], answer[7..9]);
    }

    [Fact]
    public void A_list_row_names_several_networks()
    {
        _ = (Doubled, _files.Network, Exceeds("1.9"), Exceeds("2.1"));
        const string Both = "\"[('f', 'norm.nnet'), ('g', 'doubled.nnet')]\"";
        var list = _files.Write("list.csv", $"{Both},exceeds-1.9.vnnlib,60\n{Both},exceeds-2.1.vnnlib,60\n");

        ToolRun.Of("run", list, "--out", _files.PathOf("out"));

        Assert.StartsWith("sat", _files.Read("out/1.result"));
        Assert.StartsWith("unsat", _files.Read("out/2.result"));
    }

    [Fact]
    public void Missing_and_misnamed_networks_are_refused()
    {
        string[] line = ["verify", Exceeds("1"), "--network", $"f={_files.Network}"];

        ToolRun.Of(line).AssertRefused("'g'");
        ToolRun.Of([.. line, "--network", $"h={Doubled}"]).AssertRefused("'h'");
        ToolRun.Of([.. line, "--network", Doubled]).AssertRefused("NAME=FILE");
    }

    [Fact]
    public void Another_run_with_other_hidden_nodes_is_refused()
    {
        var query = _files.Write("hidden.vnnlib", """
            (vnnlib-version <2.0>)
            (declare-network f (declare-input A real [2]) (declare-hidden H real [4] "first") (declare-output B real [1]))
            (declare-network g (equal-to f) (declare-input C real [2]) (declare-hidden K real [4] "second") (declare-output D real [1]))
            """);

        ToolRun.Of("verify", query, "--network", _files.Network).AssertRefused("line 3", "same hidden nodes");
    }

    [Fact]
    public void A_radius_keeps_to_the_ties_between_networks()
    {
        string[] line = ["radius", Exceeds("1"), "--network", $"f={_files.Network}", "--network", $"g={Doubled}", "--json"];

        ToolRun.Of(line).AssertRefused("must keep to");
        Assert.Equal(0.5, (double)ToolRun.Of([.. line, "--within-input-set"]).Json["upper"]!, 2e-6);
    }

    [Fact]
    public void Equivalent_decides_a_tolerance_and_brackets_the_difference()
    {
        string[] line = ["equivalent", _files.Network, Doubled, "--within", _files.Property("100")];

        var bracket = ToolRun.Of([.. line, "--json"]).Json;

        Assert.Equal("unsat", ToolRun.Of([.. line, "--tolerance", "2.01"]).Lines[0]);
        Assert.Equal("sat", ToolRun.Of([.. line, "--tolerance", "1.99"]).Lines[0]);
        Assert.InRange((double)bracket["lower"]!, 1.98, 2);
        Assert.InRange((double)bracket["upper"]!, 2, 2.03);
        Assert.Equal((double)bracket["lower"]!, bracket["input"]!.AsArray().Sum(value => Math.Abs((double)value!)), 1e-9);
        ToolRun.Of([.. line, "--tolerance", "1", "--same-class"]).AssertRefused("either");
    }

    [Fact]
    public void Monotone_holds_only_where_the_output_moves_one_way()
    {
        var left = _files.Write("left.vnnlib", _files.Read(_files.Property("9")).Replace("(<= X_0 1)", "(<= X_0 -0.1)"));
        string Verdict(string within, params string[] more) =>
            ToolRun.Of(["monotone", "--network", _files.Network, "--within", within, .. more]).Lines[0];

        Assert.Equal("unsat", Verdict(left, "--input", "0", "--decreasing"));
        Assert.Equal("sat", Verdict(left, "--input", "0"));
        Assert.Equal("sat", Verdict(left, "--input", "1", "--of", "0", "--decreasing"));
        ToolRun.Of("monotone", "--network", _files.Network, "--within", left, "--input", "2").AssertRefused("--input");
    }

    public void Dispose() => _files.Dispose();

    private string Exceeds(string gap) => _files.Write($"exceeds-{gap}.vnnlib", $"""
        (vnnlib-version <2.0>)
        (declare-network f (declare-input A real [2]) (declare-output B real [1]))
        (declare-network g (declare-input C real [2]) (declare-output D real [1]))
        (assert (and (>= A[0] -1.0) (<= A[0] 1.0) (>= A[1] -1.0) (<= A[1] 1.0) (== A[0] C[0]) (== A[1] C[1])))
        (assert (>= D[0] (+ B[0] {gap})))
        """);
}
