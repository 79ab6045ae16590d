namespace Specialized.Passes;

/// <summary>
/// The kernels of a graph that is built from some networks: theirs for the maps that it shares, and loaded ones for the
/// rest.
/// </summary>
internal class DerivedKernels(Graph graph, Topology[] sources) : NetworkKernels
{
    private readonly LoadedKernels _loaded = new(graph);

    private readonly ILookup<LinearMap, MapKernels> _shared = sources
        .SelectMany(source => source.Layers.SelectMany((layer, index) => layer.Terms.Zip(source.Maps[index])))
        .ToLookup(pair => pair.First.Map, pair => pair.Second);

    internal override bool AreCompiled => Array.TrueForAll(Sources, source => source.IsCompiled);

    protected Topology[] Sources { get; } = sources;

    public override MapKernels Map(int layer, int term) =>
        _shared[graph.Layers[layer].Terms[term].Map].FirstOrDefault() ?? _loaded.Map(layer, term);

    public override void Evaluate(ReadOnlySpan<float> input, Span<float> output) => _loaded.Evaluate(input, output);

    public override void Evaluate(ReadOnlySpan<double> input, Span<double> output) => _loaded.Evaluate(input, output);

    public sealed override void EvaluateBatch(ReadOnlySpan<float> inputs, Span<float> outputs, int count)
    {
        for (var item = 0; item < count; item++)
        {
            Evaluate(inputs.Slice(item * graph.InputCount, graph.InputCount), outputs.Slice(item * graph.OutputCount, graph.OutputCount));
        }
    }

    public sealed override void EvaluateBatch(ReadOnlySpan<double> inputs, Span<double> outputs, int count)
    {
        for (var item = 0; item < count; item++)
        {
            Evaluate(inputs.Slice(item * graph.InputCount, graph.InputCount), outputs.Slice(item * graph.OutputCount, graph.OutputCount));
        }
    }
}

/// <summary>Networks side by side, each evaluated by its own code, final softmax included.</summary>
internal sealed class JoinedKernels(Graph graph, Topology[] runs) : DerivedKernels(graph, runs)
{
    public override void Evaluate(ReadOnlySpan<float> input, Span<float> output)
    {
        foreach (var run in Sources)
        {
            run.Kernels.Evaluate(input[..run.InputCount], output[..run.OutputCount]);
            input = input[run.InputCount..];
            output = output[run.OutputCount..];
        }
    }

    public override void Evaluate(ReadOnlySpan<double> input, Span<double> output)
    {
        foreach (var run in Sources)
        {
            run.Kernels.Evaluate(input[..run.InputCount], output[..run.OutputCount]);
            input = input[run.InputCount..];
            output = output[run.OutputCount..];
        }
    }
}
