namespace Specialized;

/// <summary>The arithmetic that a verdict speaks of.</summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage("Naming", "CA1720", Justification = "VNN-LIB names the arithmetic after the type.")]
public enum Arithmetic
{
    /// <summary>The network over the real numbers, with the weights in its file.</summary>
    Real,

    /// <summary>The float32 <c>Forward</c>, for every float32 input, at every vector width, fused or not.</summary>
    Float32,
}
