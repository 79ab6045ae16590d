using System.Buffers;
using System.Numerics;
using System.Numerics.Tensors;

namespace Specialized.Passes;

/// <summary>The engine that needs no compiler: the oracle for emitted code, and the quickest way to an easy answer.</summary>
internal sealed class LoadedKernels(Graph graph) : NetworkKernels
{
    private readonly LoadedMap[][] _maps =
        Array.ConvertAll(graph.Layers, layer => Array.ConvertAll(layer.Terms, term => new LoadedMap(term.Map)));

    internal override bool AreCompiled => false;

    private Topology Topology => field ??= new Topology(graph, this);

    public override MapKernels Map(int layer, int term) => _maps[layer][term];

    public override void Evaluate(ReadOnlySpan<float> input, Span<float> output) => Run(input, output, 1);

    public override void Evaluate(ReadOnlySpan<double> input, Span<double> output) => Run(input, output, 1);

    public override void EvaluateBatch(ReadOnlySpan<float> inputs, Span<float> outputs, int count) => Run(inputs, outputs, count);

    public override void EvaluateBatch(ReadOnlySpan<double> inputs, Span<double> outputs, int count) => Run(inputs, outputs, count);

    private void Run<T>(ReadOnlySpan<T> inputs, Span<T> outputs, int count)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var values = ArrayPool<T>.Shared.Rent(Topology.NeuronCount);
        for (var item = 0; item < count; item++)
        {
            inputs.Slice(item * graph.InputCount, graph.InputCount).CopyTo(values);
            ForwardPass.Evaluate<T, OnePoint<T>>(Topology, new OnePoint<T>(_maps), values, Topology.Offsets);
            var output = outputs.Slice(item * graph.OutputCount, graph.OutputCount);
            values.AsSpan(Topology.Offsets[Topology.Last], output.Length).CopyTo(output);
            if (graph.EndsInSoftmax)
            {
                TensorPrimitives.Subtract(output, TensorPrimitives.Max<T>(output), output);
                TensorPrimitives.SoftMax<T>(output, output);
            }
        }

        ArrayPool<T>.Shared.Return(values);
    }

    private readonly struct OnePoint<T>(LoadedMap[][] maps) : IProducts<T>
        where T : unmanaged, INumberBase<T>
    {
        public int Lanes => 1;

        public ReadOnlySpan<int> Live(int layer) => [];

        public void Multiply(int layer, int term, Span<T> source, Span<T> sums) =>
            ((LoadedMatrix<T>)(typeof(T) == typeof(float) ? maps[layer][term].Floats : (object)maps[layer][term].Doubles))
            .Multiply(source, sums, add: term > 0);
    }
}
