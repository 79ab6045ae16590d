namespace Specialized.Formats;

/// <summary>
/// A network as a DAG of layers in topological order. Layer 0 is the input: all input tensors, row-major, end to end.
/// The last layer's values are the outputs, laid out the same way.
/// </summary>
internal sealed record Graph(Layer[] Layers)
{
    public int InputCount => Layers[0].Size;

    public int OutputCount => Layers[Layers.Length - 1].Size;

    public TensorInfo[] Inputs { get; init; } = [];

    public TensorInfo[] Outputs { get; init; } = [];

    /// <summary>The file applies a softmax to all of the last layer's values.</summary>
    public bool EndsInSoftmax { get; init; }

    /// <summary>Facts about the file that are worth showing to a person.</summary>
    public string[] Notes { get; init; } = [];

    /// <summary>Each input's physical units, applied or not; null unless a .nnet header gives them all.</summary>
    public InputUnits[]? InputUnits { get; init; }

    /// <summary>The networks that it lays side by side, if it is a <see cref="JoinedGraph"/>. They are not stored with it.</summary>
    public JoinedRun[] Runs { get; init; } = [];

    public bool IsPiecewiseLinear => Layers.All(layer => layer.Activation.IsPiecewiseLinear);
}

/// <summary>A named tensor at the edge of a network or in a query.</summary>
internal sealed record TensorInfo(string Name, int[] Shape, string ElementType = "real")
{
    public int Size => Shape.Aggregate(1, (size, extent) => size * extent);
}
