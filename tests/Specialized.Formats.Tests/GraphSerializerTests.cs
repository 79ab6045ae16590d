using static Specialized.Formats.Tests.Samples;

namespace Specialized.Formats.Tests;

public class GraphSerializerTests
{
    [Fact]
    public void Graphs_come_back_exactly() => Assert.All(Enumerable.Range(0, 200), seed =>
    {
        var graph = ReadNetwork(RandomOnnx.Graph(seed)) with { EndsInSoftmax = seed % 2 == 0, Notes = ["a note"] };
        Assert.Equal(Facts(graph), Facts(GraphSerializer.Read(GraphSerializer.Write(graph))));
    });

    [Fact]
    public void A_float32_weight_takes_four_bytes() =>
        Assert.InRange(GraphSerializer.Write(ReadNetwork(RandomOnnx.Dense(1, 100, 100))).Length, 4 * 10_100, 4 * 10_100 + 200);

    private static object?[] Facts(Graph graph) =>
    [
        graph.EndsInSoftmax,
        graph.Notes,
        .. graph.Inputs.Concat(graph.Outputs).SelectMany(tensor => new object[] { tensor.Name, tensor.Shape, tensor.ElementType }),
        .. graph.Layers.SelectMany(layer => new object?[] { layer.Name, layer.Bias, layer.BiasError, layer.WeightError, layer.Activation }),
        .. graph.Layers.SelectMany(layer => layer.Terms).SelectMany(term => new object[]
        {
            term.Source, term.Map.GetType(), term.Map.Columns,
            term.Map.NonZeros.RowStarts, term.Map.NonZeros.ColumnIndices, term.Map.NonZeros.Weights,
        }),
    ];
}
