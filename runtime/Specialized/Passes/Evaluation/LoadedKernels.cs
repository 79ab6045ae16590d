using System.Buffers;
using System.Numerics;
using System.Numerics.Tensors;

namespace Specialized.Passes;

/// <summary>The engine that needs no compiler: the oracle for emitted code, and the quickest way to an easy answer.</summary>
internal sealed class LoadedKernels : NetworkKernels
{
    private readonly Graph _graph;
    private readonly LoadedMap[][] _maps;
    private readonly Topology _topology;

    public LoadedKernels(Graph graph)
    {
        _graph = graph;
        _maps = [.. graph.Layers.Select(layer => layer.Terms.Select(term => new LoadedMap(term.Map)).ToArray())];
        _topology = new Topology(graph, this);
    }

    public override MapKernels Map(int layer, int term) => _maps[layer][term];

    public override void Evaluate(ReadOnlySpan<float> input, Span<float> output) => EvaluateBatch(input, output, 1);

    public override void Evaluate(ReadOnlySpan<double> input, Span<double> output) => EvaluateBatch(input, output, 1);

    public override void EvaluateBatch(ReadOnlySpan<float> inputs, Span<float> outputs, int count) => Run(inputs, outputs, count, static map => map.Floats);

    public override void EvaluateBatch(ReadOnlySpan<double> inputs, Span<double> outputs, int count) => Run(inputs, outputs, count, static map => map.Doubles);

    private static void Activate<T>(Activation activation, Span<T> sums)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        if (activation.Kind == ActivationKind.Relu)
        {
            TensorPrimitives.Max(sums, T.Zero, sums);
        }
        else if (!activation.IsIdentity)
        {
            foreach (ref var sum in sums)
            {
                sum = T.CreateTruncating(activation.Value(double.CreateTruncating(sum)));
            }
        }
    }

    private void Run<T>(ReadOnlySpan<T> inputs, Span<T> outputs, int count, Func<LoadedMap, LoadedMatrix<T>> matrixOf)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var values = ArrayPool<T>.Shared.Rent(_topology.NeuronCount);
        for (var item = 0; item < count; item++)
        {
            inputs.Slice(item * _graph.InputCount, _graph.InputCount).CopyTo(values);
            for (var index = 1; index <= _topology.Last; index++)
            {
                var layer = _graph.Layers[index];
                var sums = _topology.Of(values, index);
                TensorPrimitives.ConvertTruncating<double, T>(layer.Bias, sums);
                for (var term = 0; term < layer.Terms.Length; term++)
                {
                    matrixOf(_maps[index][term]).Multiply(_topology.Of(values, layer.Terms[term].Source), sums, add: true);
                }

                Activate(layer.Activation, sums);
            }

            var output = outputs.Slice(item * _graph.OutputCount, _graph.OutputCount);
            _topology.Of(values, _topology.Last).CopyTo(output);
            if (_graph.EndsInSoftmax)
            {
                TensorPrimitives.Subtract(output, TensorPrimitives.Max<T>(output), output);
                TensorPrimitives.SoftMax<T>(output, output);
            }
        }

        ArrayPool<T>.Shared.Return(values);
    }
}
