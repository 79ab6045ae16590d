using System.ComponentModel;

namespace Specialized.Kernels;

/// <summary>The kernels of a whole network. Generated code implements this class; programs use <see cref="Network"/>.</summary>
/// <remarks>
/// The float32 passes are the code that ships, and float32 proofs rely on their form. Each neuron is a plain float32 sum, in any
/// order, fused or not, of its bias and of weight·value products, with weights and biases rounded to nearest. The activation follows.
/// Every pass includes a final softmax, and does not check lengths.
/// </remarks>
[EditorBrowsable(EditorBrowsableState.Never)]
public abstract class NetworkKernels
{
    internal virtual bool AreCompiled => true;

    /// <summary>The kernels of one term of a layer. Layer 0 is the input, which has none.</summary>
    public abstract MapKernels Map(int layer, int term);

    /// <summary>Evaluates one input.</summary>
    public abstract void Evaluate(ReadOnlySpan<float> input, Span<float> output);

    /// <summary>Evaluates one input.</summary>
    public abstract void Evaluate(ReadOnlySpan<double> input, Span<double> output);

    /// <summary>Evaluates <paramref name="count"/> inputs that lie end to end.</summary>
    public abstract void EvaluateBatch(ReadOnlySpan<float> inputs, Span<float> outputs, int count);

    /// <summary>Evaluates <paramref name="count"/> inputs that lie end to end.</summary>
    public abstract void EvaluateBatch(ReadOnlySpan<double> inputs, Span<double> outputs, int count);
}
