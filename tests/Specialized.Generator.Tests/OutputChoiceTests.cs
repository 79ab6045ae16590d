namespace Specialized.Generator.Tests;

public sealed class OutputChoiceTests : IDisposable
{
    private readonly string _folder = Directory.CreateTempSubdirectory().FullName;

    public OutputChoiceTests() => WriteModel("Neg");

    private string Model => Path.Combine(_folder, "net.onnx");

    public void Dispose() => Directory.Delete(_folder, recursive: true);

    [Theory]
    [InlineData("action", null, new[] { 0.0, 2 })]
    [InlineData("action", "action", new[] { 0.0, 2 })]
    [InlineData("action", "inner, action", new[] { -1.0, 2, 0, 2 })]
    [InlineData("", "inner", new[] { -1.0, 2 })]
    public void The_attribute_chooses_before_the_item_and_the_gate_reads_the_same(string item, string? attribute, double[] expected)
    {
        var bundle = Bundle(item);
        var compiled = (Network)Project(bundle, attribute).Build().GetType("Net")!.GetProperty("Network")!.GetValue(null)!;
        var gated = new NetworkBundle(bundle).Read(new NetworkReadOptions { Outputs = NetworkReadOptions.Names(attribute) });
        Assert.Equal(GraphSerializer.Write(gated), GraphSerializer.Write(compiled.Graph));
        Assert.Equal(expected, PassCheck.Run<double>(compiled.Forward, [1, -2], compiled.OutputCount));
    }

    [Fact]
    public void The_library_loads_chosen_outputs()
    {
        Assert.Throws<InputException>(() => Network.Load(Model));
        Assert.Equal([0, 2, -1, 2], PassCheck.Run<double>(Network.Load(Model, ["action", "inner"]).Forward, [1, -2], 4));
    }

    [Fact]
    public void A_wrong_name_or_a_file_that_changed_is_a_diagnostic()
    {
        var bundle = Bundle("action");
        string Message(string attribute) => Assert.Single(Project(bundle, attribute).Diagnostics).ToString();
        Assert.Contains("SPEC004: net.onnx: the network has no tensor named 'actor'", Message("actor"));
        WriteModel("Relu");
        Assert.Contains("has changed since the build read it", Message("inner"));
    }

    private static UserProject Project(string bundle, string? outputs) => new(
        "/// <summary>A network.</summary>\n"
            + $"[Specialized.Network(\"net.onnx\", Outputs = {(outputs is null ? "null" : $"\"{outputs}\"")})] public partial class Net;",
        UserProject.Text(bundle));

    private string Bundle(string outputs)
    {
        var path = Path.Combine(_folder, "bundle");
        NetworkBundle.Write("net.onnx", "", Model, path, outputs);
        return File.ReadAllText(path);
    }

    private void WriteModel(string op)
    {
        var onnx = new OnnxBuilder();
        var inner = onnx.NamedNode(op, [onnx.Input("x", 2)], ["inner"]);
        File.WriteAllBytes(Model, onnx.Build(onnx.NamedNode("Relu", inner, ["action"])[0], onnx.Node("RandomNormalLike", inner)));
    }
}
