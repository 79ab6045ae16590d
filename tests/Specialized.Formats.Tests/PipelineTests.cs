using static Specialized.Formats.Tests.OnnxRuntimeAgreementTests;
using static Specialized.Formats.Tests.Samples;

namespace Specialized.Formats.Tests;

/// <summary>scikit-learn's wrappers, local functions, sparse initialisers, and the choice of outputs.</summary>
public class PipelineTests
{
    private static readonly string[] Species = ["oak", "ash"];

    [Fact]
    public void Random_graphs_agree_with_ONNX_Runtime() => Assert.All(Enumerable.Range(0, 600), seed =>
    {
        var model = RandomGraph.OfPipelines(seed);
        using var oracle = new OnnxRuntimeModel(model);
        AssertAgrees(ReadNetwork(model), oracle, seed);
    });

    [Fact]
    public void Labels_that_are_strings_are_no_output_and_their_scores_follow_the_keys()
    {
        var onnx = new OnnxBuilder();
        var outputs = onnx.NamedNode(
            "ai.onnx.ml.LinearClassifier",
            [onnx.Input("x", 1, 1)],
            [onnx.Declare("label", ElementType.String), "scores"],
            ("classlabels_strings", Species), ("coefficients", new float[] { 2, 3 }), ("intercepts", new float[] { 0, 1 }));
        var model = onnx.Build(outputs[0], onnx.Node("ai.onnx.ml.ZipMap", [outputs[1]], ("classlabels_strings", Species)));
        Assert.Equal([4, 2], ReadNetwork(model).Evaluate([1]));
        AssertRefused("its labels are strings", () => ReadNetwork(model, new() { Outputs = ["label"] }));
    }

    [Fact]
    public void Computed_indices_other_than_an_ArgMax_are_refused() => AssertRefused("only from an ArgMax", () => Lower([1], (onnx, x) =>
        onnx.Node("ai.onnx.ml.ArrayFeatureExtractor", onnx.Weights(3), onnx.Node("Cast", [x], ("to", 7)))));

    [Fact]
    public void Recursion_is_refused_where_an_output_needs_it()
    {
        var onnx = new OnnxBuilder();
        var even = onnx.Function("Even", ["a"], () => [onnx.Node("local.Odd", "a")]);
        onnx.Function("Odd", ["a"], () => [onnx.Node(even, "a")]);
        var both = onnx.Function("Both", ["a"], () => ["a", onnx.Node(even, "a")]);
        var model = onnx.Build(onnx.NamedNode(both, [onnx.Input("x", 1)], ["same", "endless"]));
        var error = AssertRefused("the function 'Even' calls itself", () => ReadNetwork(model));
        Assert.Contains("within node 1 (Both)", error.Message, StringComparison.Ordinal);
        Assert.Equal([3], ReadNetwork(model, new() { Outputs = ["same"] }).Evaluate([3]));
    }

    [Theory]
    [InlineData(40, 2, "larger than the limit")]
    [InlineData(300, 1, "nested deeper than the limit")]
    public void A_few_functions_cannot_ask_for_unbounded_work(int depth, int calls, string cause) =>
        AssertRefused(cause, () => Lower([1], (onnx, x) =>
        {
            var op = onnx.Function("Level0", ["a"], () =>
                [Enumerable.Range(0, 1000).Select(_ => onnx.Node("Relu", "a")).ToList()[0]]);
            for (var level = 1; level < depth; level++)
            {
                op = onnx.Function($"Level{level}", ["a"], () => [Enumerable.Range(0, calls).Aggregate("a", (y, _) => onnx.Node(op, y))]);
            }

            return onnx.Node(op, x);
        }));

    [Theory]
    [InlineData("outside its shape", new long[] { 0, 4 })]
    [InlineData("outside its shape", new long[] { 0, 0, 0, 2 })]
    [InlineData("ascending", new long[] { 1, 1 })]
    [InlineData("in number", new long[] { 0, 1, 2, 3, 0, 1 })]
    public void Bad_sparse_indices_are_refused(string cause, long[] indices) =>
        AssertRefused(cause, () => Lower([1, 2], (onnx, x) => onnx.Node("MatMul", x, onnx.Sparse([2, 2], [1, 2], indices))));

    [Fact]
    public void Chosen_outputs_come_in_order_and_nothing_else_is_in_the_way()
    {
        var onnx = new OnnxBuilder();
        var inner = onnx.NamedNode("Neg", [onnx.Input("x", 2)], ["inner"])[0];
        var model = onnx.Build(
            onnx.NamedNode("Relu", [inner], ["mean"])[0],
            onnx.NamedNode("RandomNormalLike", [onnx.Input("noise", -1, -2)], ["sample"])[0]);
        Graph Choose(params string[] outputs) => ReadNetwork(model, new() { Outputs = outputs });
        Assert.Equal([0, 2, -1, 2, 1, -2], Choose("mean", "inner", "x").Evaluate([1, -2]));
        AssertRefused("RandomNormalLike", () => Choose());
        AssertRefused("no tensor named 'men'; its outputs are 'mean', 'sample'", () => Choose("men"));
        AssertRefused("'mean' is chosen twice", () => Choose("mean", "mean"));
        AssertRefused("chosen outputs need an ONNX network", () => ReadNetwork(Bytes(NNet), new() { Outputs = ["y"] }));
    }
}
