namespace Specialized.Formats;

/// <summary>
/// A property as read: the <paramref name="Unsafe"/> pairs of inputs and outputs, of which the network must produce
/// none.
/// </summary>
/// <param name="File">The file that it came from, for messages.</param>
/// <param name="InputCount">How many inputs it declares.</param>
/// <param name="OutputCount">How many outputs it declares, hidden nodes included.</param>
/// <param name="Unsafe">The unsafe set.</param>
internal sealed record Specification(string File, int InputCount, int OutputCount, Formula Unsafe)
{
    /// <summary>What a VNN-LIB 2.0 query declares; null for VNN-LIB 1.0 and for properties built in code.</summary>
    public NetworkDeclaration? Declaration { get; init; }

    /// <summary>The unsafe set, with exact literals and arithmetic. Another set is no longer what the file says in float32.</summary>
    public Formula Unsafe
    {
        get;
        init
        {
            field = value;
            InFloat32 = null;
        }
    } = Unsafe;

    /// <summary>The text; null for a property built in code.</summary>
    public PropertySource? Source { get; init; }

    /// <summary>
    /// For a query that declares float32: the same, read with that arithmetic. It may hold
    /// <see cref="Float32Comparison"/>s.
    /// </summary>
    public Lazy<Specification>? InFloat32 { get; init; }

    /// <summary>Comparisons that round have been widened into inequalities, or left out.</summary>
    public bool IsRelaxed { get; init; }
}

/// <summary>The network of a VNN-LIB 2.0 query. Output variables number the outputs first and the hidden nodes after them.</summary>
internal sealed record NetworkDeclaration(string Name, TensorInfo[] Inputs, HiddenNode[] Hidden, TensorInfo[] Outputs)
{
    /// <summary>The inputs, the outputs and the hidden nodes.</summary>
    public TensorInfo[] Tensors => [.. Inputs, .. Outputs, .. Hidden.Select(node => node.Tensor)];

    public bool IsFloat32 => Array.Exists(Tensors, tensor => tensor.ElementType == ElementTypeCheck.Float32);
}

/// <summary>A tensor inside the network that a query names.</summary>
internal sealed record HiddenNode(TensorInfo Tensor, string OnnxName);
