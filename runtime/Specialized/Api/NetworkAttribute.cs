namespace Specialized;

/// <summary>
/// Compiles a network into a partial class, which gets the static members <c>Forward</c>, <c>ForwardBatch</c>, <c>Bound</c>,
/// <c>InputCount</c>, <c>OutputCount</c> and <c>Network</c>. The program then needs no network file.
/// </summary>
/// <param name="file">One of the project's <c>NeuralNetwork</c> items: as the project spells it, or by the end of its path.</param>
[AttributeUsage(AttributeTargets.Class, Inherited = false)]
public sealed class NetworkAttribute(string file) : Attribute
{
    /// <summary>The network's file.</summary>
    public string File { get; } = file;

    /// <summary>Apply a .nnet file's input limits, normalisation and output scale, and not its layers alone.</summary>
    public bool PhysicalUnits { get; set; }

    /// <summary>
    /// The tensors of an ONNX network that are the outputs, with commas between their names: the graph's outputs or inner ones.
    /// By default they are the item's <c>Outputs</c>, or else every numeric output.
    /// </summary>
    public string? Outputs { get; set; }
}
