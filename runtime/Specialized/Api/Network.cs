namespace Specialized;

/// <summary>
/// A fixed neural network, loaded from a file or compiled into the program. It is immutable and safe to share between
/// threads.
/// </summary>
public sealed partial class Network
{
    internal Network(string name, Graph graph, NetworkKernels kernels) => (Name, Graph, Kernels) = (name, graph, kernels);

    /// <summary>The file that the network came from.</summary>
    public string Name { get; }

    /// <summary>The number of inputs: all input tensors, row-major, end to end.</summary>
    public int InputCount => Graph.InputCount;

    /// <summary>The number of outputs, counted in the same way.</summary>
    public int OutputCount => Graph.OutputCount;

    internal Graph Graph { get; }

    internal NetworkKernels Kernels { get; }

    internal Topology Topology => field ??= new Topology(Graph, Kernels) { Name = Name };

    internal bool IsCompiled => Kernels.AreCompiled;

    /// <summary>Reads an ONNX or .nnet file, plain or gzipped, without compiling it.</summary>
    /// <param name="path">The file.</param>
    /// <param name="physicalUnits">Includes a .nnet file's clipping, normalisation and output scaling.</param>
    /// <exception cref="InputException">The file is missing, damaged or unsupported.</exception>
    public static Network Load(string path, bool physicalUnits = false) =>
        FromGraph(path, NetworkReader.Read(path, new NetworkReadOptions { PhysicalUnits = physicalUnits }));

    /// <summary>Reads a network, with the hidden nodes that a VNN-LIB 2.0 property names as further outputs.</summary>
    /// <exception cref="InputException">The file is missing, damaged or unsupported, or lacks one of the nodes.</exception>
    public static Network Load(string path, Property property)
    {
        ArgumentNullException.ThrowIfNull(property);
        return Load(path, outputs: [], property);
    }

    /// <summary>Reads the part of an ONNX network that computes some of its tensors.</summary>
    /// <param name="path">The file.</param>
    /// <param name="outputs">The graph's outputs or inner tensors, by name and in order. None means every numeric output.</param>
    /// <param name="property">A property whose hidden nodes, if it names any, follow them as further outputs.</param>
    /// <exception cref="InputException">The file is missing or damaged, lacks one of the tensors, or that part is unsupported.</exception>
    public static Network Load(string path, IEnumerable<string> outputs, Property? property = null)
    {
        ArgumentNullException.ThrowIfNull(outputs);
        var options = new NetworkReadOptions { Outputs = [.. outputs], Hidden = property?.Specification.Declaration?.Hidden ?? [] };
        return FromGraph(path, NetworkReader.Read(path, options));
    }

    internal static Network FromGraph(string name, Graph graph) => new(name, graph, new LoadedKernels(graph));

    /// <summary>Evaluates one input in float32.</summary>
    public void Forward(ReadOnlySpan<float> input, Span<float> output)
    {
        CheckLengths(input.Length, output.Length, 1);
        Kernels.Evaluate(input, output);
    }

    /// <summary>Evaluates one input in double precision.</summary>
    public void Forward(ReadOnlySpan<double> input, Span<double> output)
    {
        CheckLengths(input.Length, output.Length, 1);
        Kernels.Evaluate(input, output);
    }

    /// <summary>Evaluates inputs that lie end to end, in float32.</summary>
    public void ForwardBatch(ReadOnlySpan<float> inputs, Span<float> outputs) =>
        Kernels.EvaluateBatch(inputs, outputs, CheckLengths(inputs.Length, outputs.Length, inputs.Length / InputCount));

    /// <summary>Evaluates inputs that lie end to end, in double precision.</summary>
    public void ForwardBatch(ReadOnlySpan<double> inputs, Span<double> outputs) =>
        Kernels.EvaluateBatch(inputs, outputs, CheckLengths(inputs.Length, outputs.Length, inputs.Length / InputCount));

    private int CheckLengths(int inputs, int outputs, int count)
    {
        if (inputs != (long)count * InputCount || outputs != (long)count * OutputCount)
        {
            ThrowWrongLengths(inputs, outputs);
        }

        return count;
    }

    private void ThrowWrongLengths(int inputs, int outputs) =>
        throw new ArgumentException(
            $"{Name} maps {InputCount} inputs to {OutputCount} outputs, but the spans hold {inputs} and {outputs}.");
}
