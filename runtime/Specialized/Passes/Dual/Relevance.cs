namespace Specialized.Passes;

/// <summary>Which neurons can affect some chosen ones. Behind a pooling window that a ReLU cuts off, none can.</summary>
internal static class Relevance
{
    /// <summary>For each layer up to <paramref name="top"/>: the sums of the neurons that matter and are not always zero.</summary>
    /// <param name="bounds">What shows a neuron to be always zero.</param>
    /// <param name="top">The layer that is asked about.</param>
    /// <param name="chosen">The sums of that layer that are wanted, ascending; null where all of its values are.</param>
    public static int[][] LiveSums(NeuronBounds bounds, int top, int[]? chosen = null)
    {
        var topology = bounds.Topology;
        var live = new int[top + 1][];
        var isRead = new bool[topology.NeuronCount];
        topology.Of(isRead, 0).Fill(true);
        topology.Of(isRead, top).Fill(chosen is null);
        for (var layer = top; layer >= 0; layer--)
        {
            var offset = topology.Offsets[layer];
            var size = topology.Layers[layer].Size;
            var deadBelow = topology.Functions[layer].DeadBelow;
            bool IsLive(int sum) => isRead[offset + sum % size] && !(bounds.Upper[offset + sum] <= deadBelow);
            live[layer] = [.. Enumerable.Range(0, topology.SumCount(layer)).Where(IsLive)];
            foreach (var term in topology.Layers[layer].Terms)
            {
                MarkColumns(term.Map, layer == top ? chosen ?? live[layer] : live[layer], topology.Of(isRead, term.Source));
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
