namespace Specialized.Formats;

/// <summary>A network within a joined graph, and the layer there that stands for each of its own.</summary>
internal sealed record JoinedRun(Graph Graph, int[] Layers);

/// <summary>
/// Lays networks side by side as one graph, with their outputs end to end. A final softmax must be layers, or is left
/// out.
/// </summary>
internal static class JoinedGraph
{
    /// <summary>Their inputs lie end to end too.</summary>
    public static Graph Of(Graph[] runs)
    {
        var count = runs.Sum(run => run.InputCount);
        var areNamed = Array.TrueForAll(runs, run => run.Inputs.Length > 0);
        return Of(runs, count, [.. Enumerable.Range(0, count)]) with
        {
            Inputs = areNamed ? [.. runs.SelectMany(run => run.Inputs)] : [],
            Outputs = areNamed ? [.. runs.SelectMany(run => run.Outputs)] : [],
        };
    }

    /// <param name="runs">The networks.</param>
    /// <param name="inputCount">The inputs of the whole.</param>
    /// <param name="sources">For each of the networks' inputs, end to end, the one of those that it reads.</param>
    public static Graph Of(Graph[] runs, int inputCount, int[] sources)
    {
        var layers = new List<Layer> { Layer.Input(inputCount) };
        var joined = new List<JoinedRun>();
        var outputs = new List<Term>();
        var outputCount = runs.Sum(run => run.OutputCount);
        int firstInput = 0, firstOutput = 0;
        foreach (var run in runs)
        {
            var read = sources.Skip(firstInput).Take(run.InputCount).ToArray();
            var places = new int[run.Layers.Length];
            if (!read.SequenceEqual(Enumerable.Range(0, inputCount)))
            {
                places[0] = layers.Count;
                layers.Add(Layer.Linear("inputs", new Term(0, SparseMap.Selection(inputCount, read))));
            }

            for (var index = 1; index < places.Length; index++)
            {
                var layer = run.Layers[index];
                places[index] = layers.Count;
                layers.Add(layer with { Terms = Array.ConvertAll(layer.Terms, term => term with { Source = places[term.Source] }) });
            }

            joined.Add(new JoinedRun(run, places));
            outputs.Add(new Term(places[places.Length - 1], SparseMap.Placement(run.OutputCount, firstOutput, outputCount)));
            firstInput += run.InputCount;
            firstOutput += run.OutputCount;
        }

        return new Graph([.. layers, Layer.Linear("outputs", [.. outputs])]) { Runs = [.. joined] };
    }
}
