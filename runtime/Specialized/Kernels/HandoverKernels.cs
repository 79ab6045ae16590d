namespace Specialized.Kernels;

/// <summary>
/// Kernels that others can replace while searches run on them. Kernels keep no state and meet one contract, so a search
/// loses nothing by the change.
/// </summary>
internal sealed class HandoverKernels : NetworkKernels
{
    private readonly HandoverMap[][] _maps;
    private volatile NetworkKernels _current;

    public HandoverKernels(Graph graph, NetworkKernels first)
    {
        _current = first;
        _maps = [.. graph.Layers.Select(MapsOf)];

        HandoverMap[] MapsOf(Layer own, int layer) => [.. own.Terms.Select((_, term) => new HandoverMap(first.Map(layer, term)))];
    }

    internal override bool AreCompiled => _current.AreCompiled;

    /// <param name="next">For the same graph.</param>
    public void HandOver(NetworkKernels next)
    {
        foreach (var (layer, maps) in _maps.Index())
        {
            foreach (var (term, map) in maps.Index())
            {
                map.Current = next.Map(layer, term);
            }
        }

        _current = next;
    }

    public override MapKernels Map(int layer, int term) => _maps[layer][term];

    public override void Evaluate(ReadOnlySpan<float> input, Span<float> output) => _current.Evaluate(input, output);

    public override void Evaluate(ReadOnlySpan<double> input, Span<double> output) => _current.Evaluate(input, output);

    public override void EvaluateBatch(ReadOnlySpan<float> inputs, Span<float> outputs, int count) =>
        _current.EvaluateBatch(inputs, outputs, count);

    public override void EvaluateBatch(ReadOnlySpan<double> inputs, Span<double> outputs, int count) =>
        _current.EvaluateBatch(inputs, outputs, count);

    private sealed class HandoverMap(MapKernels first) : MapKernels
    {
        public volatile MapKernels Current = first;

        public override void Apply(ReadOnlySpan<double> point, Span<double> result, bool add) => Current.Apply(point, result, add);

        public override void ApplyTransposed(ReadOnlySpan<double> gradient, Span<double> result, bool add) =>
            Current.ApplyTransposed(gradient, result, add);

        public override void ApplyInterval(
            ReadOnlySpan<double> centre, ReadOnlySpan<double> radius, Span<double> resultCentre, Span<double> resultRadius, bool add) =>
            Current.ApplyInterval(centre, radius, resultCentre, resultRadius, add);

        public override void Forward(ReadOnlySpan<double> blocks, Span<double> result, bool add) => Current.Forward(blocks, result, add);

        public override void Forward(ReadOnlySpan<float> blocks, Span<float> result, bool add) => Current.Forward(blocks, result, add);

        public override void ForwardMagnitude(ReadOnlySpan<double> blocks, Span<double> result, bool add) =>
            Current.ForwardMagnitude(blocks, result, add);

        internal override void ForwardMagnitude(ReadOnlySpan<float> blocks, Span<float> result, bool add) =>
            Current.ForwardMagnitude(blocks, result, add);

        public override void Backward(ReadOnlySpan<double> blocks, Span<double> result, bool add) => Current.Backward(blocks, result, add);

        public override void Backward(ReadOnlySpan<float> blocks, Span<float> result, bool add) => Current.Backward(blocks, result, add);

        public override void WriteRow(int row, IRowWriter writer) => Current.WriteRow(row, writer);

        public override void Forward(
            Span<double> blocks, ReadOnlySpan<int> sources, Span<double> result, ReadOnlySpan<int> targets, bool add) =>
            Current.Forward(blocks, sources, result, targets, add);

        public override void Forward(
            Span<float> blocks, ReadOnlySpan<int> sources, Span<float> result, ReadOnlySpan<int> targets, bool add) =>
            Current.Forward(blocks, sources, result, targets, add);

        public override void ForwardMagnitude(
            Span<double> blocks, ReadOnlySpan<int> sources, Span<double> result, ReadOnlySpan<int> targets, bool add) =>
            Current.ForwardMagnitude(blocks, sources, result, targets, add);

        public override void Backward(
            Span<double> blocks, ReadOnlySpan<int> sources, Span<double> result, ReadOnlySpan<int> targets, bool add) =>
            Current.Backward(blocks, sources, result, targets, add);

        public override void Backward(
            Span<float> blocks, ReadOnlySpan<int> sources, Span<float> result, ReadOnlySpan<int> targets, bool add) =>
            Current.Backward(blocks, sources, result, targets, add);
    }
}
