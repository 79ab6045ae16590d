namespace Specialized.Search;

/// <summary>Which neurons can affect some chosen ones. Behind a pooling window that a ReLU cuts off, none can.</summary>
internal static class Relevance
{
    /// <summary>For each layer up to <paramref name="top"/>: the neurons that are not always zero, and that the chosen ones may depend on.</summary>
    /// <param name="bounds">What shows a neuron to be always zero.</param>
    /// <param name="top">The layer of the chosen neurons.</param>
    /// <param name="chosen">Their places, ascending; null for all.</param>
    public static int[][] LiveNeurons(NeuronBounds bounds, int top, int[]? chosen = null)
    {
        var (topology, live) = (bounds.Topology, new int[top + 1][]);
        var isRead = new bool[topology.NeuronCount];
        topology.Of(isRead, 0).Fill(true);
        for (var layer = top; layer >= 0; layer--)
        {
            var (offset, isRelu) = (topology.Offsets[layer], topology.Layers[layer].Activation.Kind == ActivationKind.Relu);
            var all = Enumerable.Range(0, topology.Layers[layer].Size);
            var read = layer == top ? chosen ?? [.. all] : [.. all.Where(neuron => isRead[offset + neuron])];
            live[layer] = Array.FindAll(read, neuron => !(isRelu && bounds.Upper[offset + neuron] <= 0));
            foreach (var term in topology.Layers[layer].Terms)
            {
                // A chosen neuron's sum is wanted even where its value is zero.
                MarkColumns(term.Map, layer == top ? read : live[layer], topology.Of(isRead, term.Source));
            }
        }

        return live;
    }

    /// <summary>Marks at least the columns that these rows read.</summary>
    private static void MarkColumns(LinearMap map, int[] rows, Span<bool> columns)
    {
        if (map is not SparseMap sparse)
        {
            columns.Fill(true);
            return;
        }

        foreach (var row in rows)
        {
            foreach (var column in sparse.ColumnIndices.AsSpan(sparse.RowStarts[row]..sparse.RowStarts[row + 1]))
            {
                columns[column] = true;
            }
        }
    }
}
