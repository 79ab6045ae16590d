namespace Specialized.Formats;

/// <summary>A property as read: the <paramref name="Unsafe"/> pairs of inputs and outputs, of which the network must produce none.</summary>
/// <param name="File">The file that it came from, for messages.</param>
/// <param name="InputCount">How many inputs it declares.</param>
/// <param name="OutputCount">How many outputs it declares, hidden nodes included.</param>
/// <param name="Unsafe">The unsafe set.</param>
internal sealed record Specification(string File, int InputCount, int OutputCount, Formula Unsafe)
{
    /// <summary>What a VNN-LIB 2.0 query declares; null for VNN-LIB 1.0 and for properties built in code.</summary>
    public NetworkDeclaration? Declaration { get; init; }
}

/// <summary>The network of a VNN-LIB 2.0 query. Output variables number the outputs first and the hidden nodes after them.</summary>
internal sealed record NetworkDeclaration(string Name, TensorInfo[] Inputs, HiddenNode[] Hidden, TensorInfo[] Outputs)
{
    public bool IsFloat32 => Inputs.Concat(Outputs).Concat(Hidden.Select(node => node.Tensor)).Any(tensor => tensor.ElementType == "float32");
}

/// <summary>A tensor inside the network that a query names.</summary>
internal sealed record HiddenNode(TensorInfo Tensor, string OnnxName);
