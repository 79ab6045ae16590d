using System.Text.Json.Nodes;

namespace Specialized.Cli.Tests;

public sealed class CommandTests : IDisposable
{
    private readonly Workspace _files = new();

    public void Dispose() => _files.Dispose();

    [Theory]
    [InlineData("interval", 0, 4)]
    [InlineData("fastlin", 0, 2)]
    [InlineData("crown", 0, 2)]
    public void Bounds_are_those_worked_out_by_hand(string method, double lower, double upper)
    {
        var answer = ToolRun.Of("bounds", _files.Property("3"), "--network", _files.Network, "--method", method, "--json").Json;

        Assert.InRange(Only(answer["lower"]), lower - 1e-9, lower);
        Assert.InRange(Only(answer["upper"]), upper, upper + 1e-9);
        Assert.Null(answer["layers"]);
    }

    [Fact]
    public void Bounds_of_every_neuron_come_on_request()
    {
        string[] command = ["bounds", _files.Property("3"), "--network", _files.Network, "--neurons"];

        var layers = ToolRun.Of([.. command, "--json"]).Json["layers"]!.AsArray();

        Assert.Equal([2, 4, 1], layers.Select(layer => layer!["lower"]!.AsArray().Count));
        Assert.All(layers[1]!["lower"]!.AsArray(), lower => Assert.InRange((double)lower!, -1 - 1e-9, -1));
        Assert.Equal(1 + 2 + 4 + 1 + 1, ToolRun.Of(command).Lines.Length);
    }

    [Fact]
    public void Bounds_that_run_out_of_time_give_no_answer()
    {
        var (network, property) = HardProblem.WriteTo(_files);

        var run = ToolRun.Of("bounds", property, "--network", network, "--method", "exact", "--timeout", "0.1", "--engine", "loaded");

        Assert.Equal((1, ""), (run.Status, run.Out));
        Assert.Contains("no answer", run.Error);
    }

    [Fact]
    public void Inspect_describes_networks_and_properties()
    {
        var network = ToolRun.Of("inspect", _files.Network, "--json").Json;
        var property = ToolRun.Of("inspect", _files.Property("3"), "--json").Json;

        Assert.Equal(["linear", "relu", "linear"], network["layers"]!.AsArray().Select(layer => (string?)layer!["activation"]));
        Assert.Contains("physical units", ToolRun.Of("inspect", _files.Network).Out);
        Assert.Equal((2, 4, 1), ((int)property["inputs"]!, (int)property["input_bounds"]!, (int)property["other_inequalities"]!));
    }

    [Fact]
    public void Compile_names_the_class_after_the_file_and_lists_what_it_wrote()
    {
        var network = _files.Write("lane-keeper_v2.nnet", Workspace.NormNetwork(1));

        var run = ToolRun.Of("compile", network, "--out", _files.PathOf("src"), "--namespace", "Cars");

        Assert.Equal(run.Lines.Order(), Directory.GetFiles(_files.PathOf("src")).Order());
        Assert.Matches(@"namespace Cars\s*\{\s*///.*\s*public static partial class LaneKeeperV2", _files.Read("src/LaneKeeperV2.g.cs"));
    }

    [Fact]
    public void Algorithms_lists_auto_and_the_eighteen_of_the_survey()
    {
        const string Names = "ai2 auto bab certify convdual dlv duality exactreach fastlin fastlip "
            + "ilp maxsens mipverify neurify nsverify planet reluplex reluval sherlock";

        Assert.Equal(
            Names.Split(' '),
            ToolRun.Of("algorithms").Lines.Skip(1).Select(line => line.Split(' ')[0]).Order(StringComparer.Ordinal));
        Assert.Equal(Names.Split(' ').Length, ToolRun.Of("algorithms", "--json").Json.AsArray().Count);
    }

    [Fact]
    public void The_solver_interface_answers_a_line_an_item()
    {
        Assert.Equal("Specialized\n", ToolRun.Of("--name").Out);
        Assert.Matches(@"\A\d+\.\d+\.\d+\n\z", ToolRun.Of("--version").Out);
        Assert.Equal(["1.0", "2.0"], ToolRun.Of("supports", "--vnnlib-versions").Lines);
        Assert.Equal(["SNET", "MENET", "MINET", "MNET"], ToolRun.Of("supports", "--multiple-network-theories").Lines);
        Assert.Contains("Conv", ToolRun.Of("supports", "--onnx-operators").Lines);
    }

    private static double Only(JsonNode? numbers) => (double)Assert.Single(numbers!.AsArray())!;
}
