using System.Runtime.CompilerServices;
using static System.Runtime.InteropServices.MemoryMarshal;

namespace Specialized.Kernels;

/// <summary>Meets the kernel contract with two generated products: one for W and one for Wᵀ.</summary>
internal sealed class CompiledMap(LinearMap map, Product forward, Product backward, PackedArray<double> zeros) : MapKernels
{
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    private readonly double[] _weights = map.Weights;

    [MethodImpl(Hot)]
    public override void Apply(ReadOnlySpan<double> point, Span<double> result, bool add) =>
        forward.Point(
            ref forward.ForPoints.As<double>(),
            ref GetReference(point), ref Start(result, add), ref GetReference(result));

    [MethodImpl(Hot)]
    public override void ApplyTransposed(ReadOnlySpan<double> gradient, Span<double> result, bool add) =>
        backward.Point(
            ref backward.ForPoints.As<double>(),
            ref GetReference(gradient), ref Start(result, add), ref GetReference(result));

    [MethodImpl(Hot)]
    public override void ApplyInterval(
        ReadOnlySpan<double> centre, ReadOnlySpan<double> radius, Span<double> resultCentre, Span<double> resultRadius, bool add) =>
        forward.Interval(
            ref GetReference(centre), ref GetReference(radius),
            ref Start(resultCentre, add), ref Start(resultRadius, add),
            ref GetReference(resultCentre), ref GetReference(resultRadius));

    [MethodImpl(Hot)]
    public override void Forward(ReadOnlySpan<double> blocks, Span<double> result, bool add) =>
        forward.Block(ref forward.ForBlocks.As<double>(), ref GetReference(blocks), ref GetReference(result), add);

    [MethodImpl(Hot)]
    public override void Forward(ReadOnlySpan<float> blocks, Span<float> result, bool add) =>
        forward.Block(ref forward.ForBlocks.As<float>(), ref GetReference(blocks), ref GetReference(result), add);

    [MethodImpl(Hot)]
    public override void ForwardMagnitude(ReadOnlySpan<double> blocks, Span<double> result, bool add) =>
        forward.Block(ref forward.ForBlocks.Magnitudes, ref GetReference(blocks), ref GetReference(result), add);

    [MethodImpl(Hot)]
    internal override void ForwardMagnitude(ReadOnlySpan<float> blocks, Span<float> result, bool add) =>
        forward.Block(ref forward.ForBlocks.MagnitudesAs<float>(), ref GetReference(blocks), ref GetReference(result), add);

    [MethodImpl(Hot)]
    public override void Backward(ReadOnlySpan<double> blocks, Span<double> result, bool add) =>
        backward.Block(ref backward.ForBlocks.As<double>(), ref GetReference(blocks), ref GetReference(result), add);

    [MethodImpl(Hot)]
    public override void Backward(ReadOnlySpan<float> blocks, Span<float> result, bool add) =>
        backward.Block(ref backward.ForBlocks.As<float>(), ref GetReference(blocks), ref GetReference(result), add);

    [MethodImpl(Hot)]
    public override void Forward(
        Span<double> blocks, ReadOnlySpan<int> sources, Span<double> result, ReadOnlySpan<int> targets, bool add)
    {
        var call = new Listing<double>(ref forward.ForBlocks.As<double>(), blocks, sources, result, targets, add);
        forward.Listed(ref call);
    }

    [MethodImpl(Hot)]
    public override void Forward(
        Span<float> blocks, ReadOnlySpan<int> sources, Span<float> result, ReadOnlySpan<int> targets, bool add)
    {
        var call = new Listing<float>(ref forward.ForBlocks.As<float>(), blocks, sources, result, targets, add);
        forward.Listed(ref call);
    }

    [MethodImpl(Hot)]
    public override void ForwardMagnitude(
        Span<double> blocks, ReadOnlySpan<int> sources, Span<double> result, ReadOnlySpan<int> targets, bool add)
    {
        var call = new Listing<double>(ref forward.ForBlocks.Magnitudes, blocks, sources, result, targets, add) { IsOfMagnitudes = true };
        forward.Listed(ref call);
    }

    [MethodImpl(Hot)]
    public override void Backward(
        Span<double> blocks, ReadOnlySpan<int> sources, Span<double> result, ReadOnlySpan<int> targets, bool add)
    {
        var call = new Listing<double>(ref backward.ForBlocks.As<double>(), blocks, sources, result, targets, add);
        backward.Listed(ref call);
    }

    [MethodImpl(Hot)]
    public override void Backward(
        Span<float> blocks, ReadOnlySpan<int> sources, Span<float> result, ReadOnlySpan<int> targets, bool add)
    {
        var call = new Listing<float>(ref backward.ForBlocks.As<float>(), blocks, sources, result, targets, add);
        backward.Listed(ref call);
    }

    [MethodImpl(Hot)]
    public override void WriteRow(int row, IRowWriter writer) => forward.Row(_weights, row, writer);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref double Start(Span<double> result, bool add) => ref add ? ref GetReference(result) : ref zeros.First;
}
