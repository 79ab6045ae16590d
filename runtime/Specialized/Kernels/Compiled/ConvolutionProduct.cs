using System.ComponentModel;
using System.Runtime.CompilerServices;

namespace Specialized.Kernels;

/// <summary>
/// A convolution or its transpose, both as gathers. A kernel runs through a table of <i>jobs</i>: a few target pixels
/// that use the same taps, so that padding, strides, dilations and groups cost it no test. It takes each job's channels
/// one tile at a time.
/// </summary>
/// <remarks>
/// A table starts with the index at which its jobs end. A job is: the index of its first tap, the index after its last,
/// the offset of its group's weights, its number of pixels, and a source and a target neuron for each pixel; a short
/// job repeats its last pixel. A tap is an offset from the source neuron and a row of the tile's weights, which holds
/// one weight for each channel of the tile.
/// </remarks>
/// <param name="blockPixels">The pixels in a job of a block kernel.</param>
/// <param name="blockTiles">The number of channels in each of its tiles.</param>
/// <param name="pointPixels">The pixels in a job of a point kernel.</param>
/// <param name="pointTiles">The number of channels in each of its tiles.</param>
[EditorBrowsable(EditorBrowsableState.Never)]
public abstract class ConvolutionProduct(int blockPixels, int[] blockTiles, int pointPixels, int[] pointTiles) : Product
{
    private PackedArray<int> _blockJobs = null!;
    private PackedArray<int> _pointJobs = null!;
    private ListedConvolution? _listed;
    private PixelLayout _pixelLayout;
    private ConvolutionShape _shape;
    private NarrowConvolution? _narrow;

    /// <summary>The table for the block kernels.</summary>
    protected ref int BlockJobs => ref _blockJobs.First;

    /// <summary>The table for the point kernels.</summary>
    protected ref int PointJobs => ref _pointJobs.First;

    /// <summary>The distance between the weights of neighbouring target channels in <c>Pixel</c>.</summary>
    protected int RowStride => _pixelLayout.RowStride;

    /// <summary>The distance between neighbouring target channels, in neurons.</summary>
    protected int TargetPixels => _pixelLayout.TargetPitch;

    /// <summary>Its block kernels read the weights as <c>Pixel</c> does, so they need no copy of their own.</summary>
    private protected virtual bool IsByChannel => false;

    private protected ref PixelLayout PixelLayout => ref _pixelLayout;

    /// <summary>
    /// One pixel, whose targets are channels, and whose sources are pairs of a neuron and a place in each channel's
    /// weights.
    /// </summary>
    public abstract void Pixel(ref Listing<float> listing);

    /// <inheritdoc cref="Pixel(ref Listing{float})"/>
    public abstract void Pixel(ref Listing<double> listing);

    /// <inheritdoc/>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public sealed override void Listed(ref Listing<float> listing)
    {
        if (!TryListed(ref listing))
        {
            base.Listed(ref listing);
        }
    }

    /// <inheritdoc/>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public sealed override void Listed(ref Listing<double> listing)
    {
        if (!TryListed(ref listing))
        {
            base.Listed(ref listing);
        }
    }

    /// <inheritdoc cref="ListedConvolution.TryRun"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal bool TryListed<T>(ref Listing<T> listing) => _listed?.TryRun(ref listing) == true;

    /// <summary>A point kernel with pixels in the lanes, for one group, a stride of 1, and all channels in one tile.</summary>
    protected void PointByPixels<T>(ref T weights, ref T source, ref T start, ref T result)
        where T : unmanaged, System.Numerics.INumber<T> =>
        (_narrow ??= new NarrowConvolution(_shape)).Apply(ref weights, ref source, ref start, ref result);

    private protected override (PackedWeights ForBlocks, PackedWeights ForPoints) Arrange(LinearMap map, Product? transposeOf)
    {
        var convolution = (ConvolutionMap)map;
        _shape = convolution.Shape;
        var listed = new ConvolutionLayout(convolution, transposed: transposeOf is not null) { IsByPosition = true };
        var layout = IsByChannel ? listed : new ConvolutionLayout(convolution, transposed: transposeOf is not null);
        _blockJobs = new(() => layout.Jobs(blockPixels, layout.Source.Channels));
        _pointJobs = new(() => layout.Jobs(pointPixels, layout.Source.Channels));
        _listed = convolution.Shape.Groups == 1 ? new ListedConvolution(this, listed, IsByChannel ? 0 : map.Weights.Length) : null;
        _pixelLayout = new(layout.Source.Channels * layout.KernelSize, layout.Target.Pixels);

        // After the weights by tile come the same by channel, for listed neurons.
        double[] ByChannel() => listed.Weights([.. Enumerable.Repeat(1, layout.Target.Channels)]);
        var forBlocks = new PackedWeights(IsByChannel ? ByChannel : () => [.. layout.Weights(blockTiles), .. ByChannel()]);
        return (forBlocks, new(() => layout.Weights(pointTiles)));
    }
}
