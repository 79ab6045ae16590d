using static Specialized.Formats.Tests.Samples;

namespace Specialized.Formats.Tests;

public class NNetTests
{
    private static readonly NetworkReadOptions Physical = new() { PhysicalUnits = true };

    [Fact]
    public void The_layers_alone_are_the_default()
    {
        var graph = ReadNetwork(Bytes(NNet));
        Assert.Equal([Layers(30, 7)], graph.Evaluate(30, 7));
        Assert.Contains("physical units", Assert.Single(graph.Notes), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(3, 2.25)]
    [InlineData(30, 7)]
    [InlineData(-30, -1)]
    public void Physical_units_clip_normalise_and_scale(double x0, double x1)
    {
        var graph = ReadNetwork(Bytes(NNet), Physical);
        graph.AssertWellFormed();
        var expected = Layers((Math.Clamp(x0, -10, 10) - 1) / 5, (Math.Clamp(x1, 0, 4) - 2) / 0.5) * 10 + 100;
        Assert.Equal(expected, graph.Evaluate(x0, x1)[0], 1e-11);
    }

    [Theory]
    [InlineData("5,0.5,10,", "5,0,10", "line 8: a range is zero")]
    [InlineData("5,0.5,10,", "0", "line 8: physical units need 3 ranges")]
    [InlineData("-10,0,", "not used", "line 5: 'not' is not a number")]
    [InlineData("10,4,", "10,-4", "line 6: an input's maximum is below its minimum")]
    public void The_unit_lines_are_checked_only_when_used(string old, string replacement, string expected)
    {
        var content = Bytes(NNet.Replace(old, replacement, StringComparison.Ordinal));
        Assert.Equal([Layers(1, 2)], ReadNetwork(content).Evaluate(1, 2));
        AssertRefused(expected, () => ReadNetwork(content, Physical));
    }

    [Theory]
    [InlineData("1,-1,", "1,-1,3", "line 10: expected 2 weights of layer 1, but found 3")]
    [InlineData("1,-1,", "0.1,NaN", "line 10: 'NaN' is not a number")]
    [InlineData("1,-1,", "0.1,1e999", "too large for double precision")]
    [InlineData("1,-1,", "0.1,1e-999", "too small for double precision")]
    [InlineData("1,-2,", "", "expected 2 weights of layer 2")]
    [InlineData("1,-2,", "1,-2\n5", "more lines than the layer sizes call for")]
    [InlineData("\n2,2,1,\n", "\n2,2\n", "2 layers need 3 sizes")]
    [InlineData("\n2,2,1,\n", "\n9000000,9000000,1\n", "too short for layers of these sizes")]
    public void Faults_are_reported(string old, string replacement, string expected) =>
        AssertRefused(expected, () => ReadNetwork(Bytes(NNet.Replace(old, replacement, StringComparison.Ordinal))));

    [SharedFact]
    public void Every_published_file_loads()
    {
        var files = Directory.GetFiles(SharedData.PathOf("nnet"), "*.nnet");
        Assert.NotEmpty(files);
        Assert.All(files, file => NetworkReader.Read(file).AssertWellFormed());
    }

    [SharedFact]
    public void Acas_xu_agrees_with_its_onnx_copy()
    {
        using var oracle = OnnxRuntimeModel.FromFile(SharedData.PathOf("benchmarks/acasxu/onnx/ACASXU_run2a_4_5_batch_2000.onnx"));
        var graph = NetworkReader.Read(SharedData.PathOf("nnet/ACASXU_run2a_4_5_batch_2000.nnet"));
        OnnxRuntimeAgreementTests.AssertAgrees(graph, oracle, seed: 1);
    }

    private static double Layers(double x0, double x1) => Math.Max(x0 + x1, 0) - 2 * Math.Max(x0 - x1 + 0.5, 0) + 1;
}
