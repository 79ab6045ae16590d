namespace Specialized.Algorithms;

/// <summary>
/// Writes the second of two like networks on the same inputs as the first plus a difference at each neuron, as in ReluDiff (Paulsen et al.,
/// 2020). The gaps of the first's relaxation then cancel in a comparison of the two, and those of the differences are as small as they are.
/// </summary>
internal sealed class DifferentialGraph
{
    private readonly NeuronBounds _bounds;
    private readonly List<Layer> _layers;

    // By layer of a run: where the first network's values are, and the differences; zero where there are none.
    private readonly int[] _values;
    private readonly int[] _differences;

    private DifferentialGraph(NeuronBounds bounds, int depth)
    {
        _bounds = bounds;
        _layers = [bounds.Topology.Layers[0]];
        _values = new int[depth];
        _differences = new int[depth];
    }

    public static bool Applies(Graph joined) =>
        joined.Runs is [{ Layers: [0, ..] } first, { Layers: [0, ..] } second]
        && first.Layers.Length == second.Layers.Length
        && first.Graph.Layers.Zip(second.Graph.Layers).All(pair => AreAlike(pair.First, pair.Second));

    /// <summary>A graph with the same outputs, whose bounds enclose the joined one's on a box.</summary>
    /// <param name="bounds">The joined graph's on that box, with their slack.</param>
    public static Graph Of(NeuronBounds bounds)
    {
        var (first, second) = (bounds.Topology.Graph.Runs[0], bounds.Topology.Graph.Runs[1]);
        var graph = new DifferentialGraph(bounds, first.Layers.Length);
        for (var layer = 1; layer < first.Layers.Length; layer++)
        {
            graph.Add(layer, first, second);
        }

        var size = first.Graph.OutputCount;
        var twice = SparseMap.Selection(size, Enumerable.Range(0, 2 * size).Select(row => row % size));
        var changes = new Term(graph._differences[^1], SparseMap.Placement(size, size, 2 * size));
        return new Graph([.. graph._layers, Layer.Linear("outputs", new Term(graph._values[^1], twice), changes)]);
    }

    private static bool AreAlike(Layer first, Layer second) =>
        first.Activation == second.Activation
        && (first.Activation.IsIdentity || first.Activation == Activation.Relu)
        && first.Size == second.Size
        && first.Terms.Select(term => term.Source).SequenceEqual(second.Terms.Select(term => term.Source));

    /// <summary>Each entry is rounded once.</summary>
    private static LinearMap Difference(LinearMap first, LinearMap second)
    {
        double[] Weights() => [.. second.Weights.Zip(first.Weights, (changed, original) => changed - original)];
        if (first is ConvolutionMap one && second is ConvolutionMap other && one.Shape == other.Shape)
        {
            return new ConvolutionMap(one.Shape, Weights());
        }

        if (first is DenseMap && second is DenseMap)
        {
            return new DenseMap(first.Rows, first.Columns, Weights());
        }

        var rows = new SparseMap.Builder(first.Columns);
        for (var row = 0; row < first.Rows; row++)
        {
            var entries = second.Row(row).Concat(first.Row(row).Select(entry => entry with { Weight = -entry.Weight }));
            foreach (var column in entries.GroupBy(entry => entry.Column, entry => entry.Weight).OrderBy(column => column.Key))
            {
                rows.Add(column.Key, column.Sum());
            }

            rows.EndRow();
        }

        return rows.Build();
    }

    /// <summary>δ = (W′ − W)·a + W′·d + b′ − b. Each network's slack covers its weights' errors and its deployed arithmetic.</summary>
    private void Add(int index, JoinedRun first, JoinedRun second)
    {
        var (original, changed) = (first.Graph.Layers[index], second.Graph.Layers[index]);
        double[] SlackOf(JoinedRun run) => _bounds.Topology.Of(_bounds.Slack, run.Layers[index]).ToArray();
        Term[] ofValues = [.. original.Terms.Select(term => term with { Source = _values[term.Source] })];
        Term[] ofChanges =
        [
            .. ofValues.Zip(changed.Terms, (term, other) => term with { Map = Difference(term.Map, other.Map) }),
            .. changed.Terms.Where(term => term.Source > 0).Select(term => term with { Source = _differences[term.Source] }),
        ];
        _values[index] = Append(new Layer(original.Name, ofValues, original.Bias, Activation.Identity) { BiasError = SlackOf(first) });
        _differences[index] = Append(Layer.Linear(changed.Name, ofChanges) with
        {
            Bias = [.. changed.Bias.Zip(original.Bias, (one, other) => one - other)],
            BiasError = [.. SlackOf(first).Zip(SlackOf(second), (one, other) => one + other)],
            WeightError = RoundOff.Unit,
        });
        if (original.Activation.IsRectifier)
        {
            var size = original.Size;
            var (sums, changes) = (_values[index], _differences[index]);
            var operands = Layer.Linear(
                changed.Name,
                new Term(sums, SparseMap.Placement(size, 0, 2 * size)),
                new Term(changes, SparseMap.Placement(size, size, 2 * size)));
            var copies = Layer.Linear(original.Name, new Term(sums, SparseMap.Placement(size, 0, size)));
            _values[index] = Append(copies with { Activation = Activation.Relu });
            _differences[index] = Append(operands with { Activation = new Activation(ActivationKind.ReluDifference, Arity: 2) });
        }
    }

    private int Append(Layer layer)
    {
        _layers.Add(layer);
        return _layers.Count - 1;
    }
}
