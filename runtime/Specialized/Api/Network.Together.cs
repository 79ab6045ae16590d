namespace Specialized;

public sealed partial class Network
{
    /// <summary>The networks that it lays side by side; none for a single one.</summary>
    internal Network[] Parts { get; private init; } = [];

    /// <summary>
    /// Networks side by side, with their inputs end to end and their outputs likewise. To verify a property of several networks, give one
    /// for each that it declares, in order, but for those that are equal to another.
    /// </summary>
    public static Network Together(params Network[] networks)
    {
        ArgumentNullException.ThrowIfNull(networks);
        Array.ForEach(networks, network => ArgumentNullException.ThrowIfNull(network, nameof(networks)));
        Network[] parts = [.. networks.SelectMany(network => network.Parts.DefaultIfEmpty(network))];
        return parts switch
        {
            [] => throw new ArgumentException("At least one network is needed.", nameof(networks)),
            [var only] => only,
            _ => Join(parts, Arithmetic.Real, keepsScores: false),
        };
    }

    /// <param name="parts">The networks.</param>
    /// <param name="arithmetic">What the layers of a final softmax allow for.</param>
    /// <param name="keepsScores">Bounds stop before any final softmax.</param>
    private static Network Join(Network[] parts, Arithmetic arithmetic, bool keepsScores)
    {
        Graph GraphOf(Network part) => part.Graph.EndsInSoftmax && !keepsScores
            ? ExplicitSoftmax.Of(part.Topology, arithmetic).Graph with { Inputs = part.Graph.Inputs, Outputs = part.Graph.Outputs }
            : part.Graph;
        var graph = JoinedGraph.Of(Array.ConvertAll(parts, GraphOf));
        var kernels = new JoinedKernels(graph, Array.ConvertAll(parts, part => part.Topology));
        return new Network(string.Join(" and ", parts.Select(part => part.Name).Distinct()), graph, kernels) { Parts = parts };
    }

    /// <summary>The network that has an input and an output for each that a property declares.</summary>
    private Network For(Specification specification, VerifyOptions options)
    {
        var runs = specification.Declaration is { Runs: not [] }
            ? RunBinder.Bind(specification, [.. Parts.DefaultIfEmpty(this)], part => (part.Name, part.Graph))
            : Parts;
        if (runs is [])
        {
            return this;
        }

        // Scores decide an order only among one network's outputs.
        int[] runOfOutput = [.. runs.SelectMany((run, index) => Enumerable.Repeat(index, run.OutputCount))];
        bool IsWithinOneRun(Inequality row) =>
            row.Summands.Where(term => term.Variable.IsOutput).DistinctBy(term => runOfOutput[term.Variable.Index]).Count() <= 1;
        var arithmetic = options.ArithmeticFor(specification);
        var keepsScores = !options.KeepsScores
            && specification.OutputCount == runOfOutput.Length
            && ExplicitSoftmax.ScoresDecide(specification, arithmetic)
            && specification.Unsafe.Inequalities().All(IsWithinOneRun);
        return Join(runs, arithmetic, keepsScores);
    }
}
