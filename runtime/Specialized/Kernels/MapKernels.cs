using System.ComponentModel;

namespace Specialized.Kernels;

/// <summary>
/// The kernels of one linear map W, without its bias. Generated code implements this class; programs do not call it.
/// </summary>
/// <remarks>
/// <para>
/// A <i>block</i> is 64 bytes for one neuron: 8 doubles or 16 floats, one in each <i>lane</i>. Lanes are independent, and hold
/// a batch of inputs or the rows of a symbolic bound. A span of blocks holds one block for each neuron, in order.
/// </para>
/// <para>
/// Every result is a plain sum of the products w·x, in any order, fused or not: the rounding analysis relies on that.
/// With <c>add</c>, what the result already holds joins the sum. Kernels allocate nothing, keep no state between calls,
/// and do not check lengths; sources and results never overlap.
/// </para>
/// </remarks>
[EditorBrowsable(EditorBrowsableState.Never)]
public abstract class MapKernels
{
    /// <summary>result = W·point.</summary>
    public abstract void Apply(ReadOnlySpan<double> point, Span<double> result, bool add);

    /// <summary>result = Wᵀ·gradient.</summary>
    public abstract void ApplyTransposed(ReadOnlySpan<double> gradient, Span<double> result, bool add);

    /// <summary>resultCentre = W·centre and resultRadius = |W|·radius.</summary>
    public abstract void ApplyInterval(
        ReadOnlySpan<double> centre, ReadOnlySpan<double> radius,
        Span<double> resultCentre, Span<double> resultRadius, bool add);

    /// <summary>result = W·blocks.</summary>
    public abstract void Forward(ReadOnlySpan<double> blocks, Span<double> result, bool add);

    /// <summary>result = W·blocks.</summary>
    public abstract void Forward(ReadOnlySpan<float> blocks, Span<float> result, bool add);

    /// <summary>result = |W|·blocks: the radius half of a symbolic or batched interval.</summary>
    public abstract void ForwardMagnitude(ReadOnlySpan<double> blocks, Span<double> result, bool add);

    /// <summary>The same in float32.</summary>
    internal virtual void ForwardMagnitude(ReadOnlySpan<float> blocks, Span<float> result, bool add) => throw new NotSupportedException();

    /// <summary>result = Wᵀ·blocks.</summary>
    public abstract void Backward(ReadOnlySpan<double> blocks, Span<double> result, bool add);

    /// <summary>result = Wᵀ·blocks.</summary>
    public abstract void Backward(ReadOnlySpan<float> blocks, Span<float> result, bool add);

    /// <summary>Gives the non-zero weights of one row of W to a linear program.</summary>
    public abstract void WriteRow(int row, IRowWriter writer);

    /// <summary>
    /// result = W·blocks, where only the blocks of the <paramref name="sources"/> count and only those of the <paramref name="targets"/>
    /// are wanted. Both lists ascend and may be empty. Blocks that are not listed, on either side, may hold anything before and after.
    /// </summary>
    public virtual void Forward(Span<double> blocks, ReadOnlySpan<int> sources, Span<double> result, ReadOnlySpan<int> targets, bool add) =>
        Forward(Blocks.ClearExcept(blocks, sources), result, add);

    /// <inheritdoc cref="Forward(Span{double}, ReadOnlySpan{int}, Span{double}, ReadOnlySpan{int}, bool)"/>
    public virtual void Forward(Span<float> blocks, ReadOnlySpan<int> sources, Span<float> result, ReadOnlySpan<int> targets, bool add) =>
        Forward(Blocks.ClearExcept(blocks, sources), result, add);

    /// <summary>result = |W|·blocks for listed neurons only.</summary>
    public virtual void ForwardMagnitude(
        Span<double> blocks, ReadOnlySpan<int> sources, Span<double> result, ReadOnlySpan<int> targets, bool add) =>
        ForwardMagnitude(Blocks.ClearExcept(blocks, sources), result, add);

    /// <summary>result = Wᵀ·blocks for listed neurons only, as in the forward direction.</summary>
    public virtual void Backward(
        Span<double> blocks, ReadOnlySpan<int> sources, Span<double> result, ReadOnlySpan<int> targets, bool add) =>
        Backward(Blocks.ClearExcept(blocks, sources), result, add);

    /// <summary>result = Wᵀ·blocks for listed neurons only, as in the forward direction.</summary>
    public virtual void Backward(Span<float> blocks, ReadOnlySpan<int> sources, Span<float> result, ReadOnlySpan<int> targets, bool add) =>
        Backward(Blocks.ClearExcept(blocks, sources), result, add);
}
