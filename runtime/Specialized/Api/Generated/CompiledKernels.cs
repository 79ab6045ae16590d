using System.ComponentModel;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Specialized.Kernels;

/// <summary>
/// The base of a generated network: it binds the generated products to their weights, and gives the passes their work
/// space.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
[SkipLocalsInit]
public abstract class CompiledKernels : NetworkKernels
{
    private readonly Graph _graph;
    private readonly int _valueCount;
    private readonly MapKernels[][] _maps;
    private readonly PackedWeights[] _biases;
    private readonly PackedArray<double> _zeros;
    private readonly Function[] _functions;

    /// <summary>Prepares for a network whose one-input pass keeps <paramref name="valueCount"/> values.</summary>
    protected CompiledKernels(NetworkData data, int valueCount)
    {
        _graph = data.Graph;
        _valueCount = valueCount;
        _maps = Array.ConvertAll(_graph.Layers, layer => new MapKernels[layer.Terms.Length]);
        _biases = Array.ConvertAll(_graph.Layers, layer => new PackedWeights(() => layer.Bias));
        _zeros = new(() => new double[_graph.Layers.Max(layer => layer.SumCount)]);
        _functions = Array.ConvertAll(_graph.Layers, layer => Functions.For(layer.Activation));
    }

    private BatchPass Batch => field ??= new BatchPass(new Topology(_graph, this));

    /// <inheritdoc/>
    public sealed override MapKernels Map(int layer, int term) => _maps[layer][term];

    /// <inheritdoc/>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public sealed override void Evaluate(ReadOnlySpan<float> input, Span<float> output)
    {
        Span<byte> stack = stackalloc byte[Scratch.StackBytes<float>(_valueCount)];
        Evaluate(ref MemoryMarshal.GetReference(input), ref Scratch.Take<float>(stack, _valueCount), output);
    }

    /// <inheritdoc/>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public sealed override void Evaluate(ReadOnlySpan<double> input, Span<double> output)
    {
        Span<byte> stack = stackalloc byte[Scratch.StackBytes<double>(_valueCount)];
        Evaluate(ref MemoryMarshal.GetReference(input), ref Scratch.Take<double>(stack, _valueCount), output);
    }

    /// <inheritdoc/>
    public sealed override void EvaluateBatch(ReadOnlySpan<float> inputs, Span<float> outputs, int count) =>
        Batch.Run(inputs, outputs, count);

    /// <inheritdoc/>
    public sealed override void EvaluateBatch(ReadOnlySpan<double> inputs, Span<double> outputs, int count) =>
        Batch.Run(inputs, outputs, count);

    /// <summary>Evaluates one input, keeping the layers' values in the given work space.</summary>
    protected abstract void Evaluate(ref float input, ref float values, Span<float> output);

    /// <summary>Evaluates one input, keeping the layers' values in the given work space.</summary>
    protected abstract void Evaluate(ref double input, ref double values, Span<double> output);

    /// <summary>Gives one term of a layer its two products, and returns the forward one.</summary>
    protected TProduct Bind<TProduct>(int layer, int term, TProduct forward, Product backward)
        where TProduct : Product
    {
        var map = _graph.Layers[layer].Terms[term].Map;
        forward.Bind(map, transposeOf: null);
        backward.Bind(map, transposeOf: forward);
        _maps[layer][term] = new CompiledMap(map, forward, backward, _zeros);
        return forward;
    }

    /// <summary>Turns a layer's sums into its values, in place.</summary>
    protected void Activate(int layer, Span<float> sums) => _functions[layer].Apply(sums);

    /// <summary>Turns a layer's sums into its values, in place.</summary>
    protected void Activate(int layer, Span<double> sums) => _functions[layer].Apply(sums);

    /// <summary>A layer's biases as floats or doubles, followed by a block of zeros.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected ref T Bias<T>(int layer) => ref _biases[layer].As<T>();
}
