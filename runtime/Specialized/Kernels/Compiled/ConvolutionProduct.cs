using System.ComponentModel;

namespace Specialized.Kernels;

/// <summary>
/// A convolution or its transpose, both as gathers. A kernel runs through a table of <i>jobs</i>: a few target pixels that use the
/// same taps, so that padding, strides, dilations and groups cost it no test. It takes each job's channels one tile at a time.
/// </summary>
/// <remarks>
/// A table starts with the index at which its jobs end. A job is: the index of its first tap, the index after its last, the offset of
/// its group's weights, its number of pixels, and a source and a target neuron for each pixel; a short job repeats its last pixel.
/// A tap is an offset from the source neuron and a row of the tile's weights, which holds one weight for each channel of the tile.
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

    /// <summary>The table for the block kernels.</summary>
    protected ref int BlockJobs => ref _blockJobs.First;

    /// <summary>The table for the point kernels.</summary>
    protected ref int PointJobs => ref _pointJobs.First;

    private protected override (PackedWeights ForBlocks, PackedWeights ForPoints) Arrange(LinearMap map, Product? transposeOf)
    {
        var layout = new ConvolutionLayout((ConvolutionMap)map, transposed: transposeOf is not null);
        _blockJobs = new(() => layout.Jobs(blockPixels));
        _pointJobs = new(() => layout.Jobs(pointPixels));
        return (new(() => layout.Weights(blockTiles)), new(() => layout.Weights(pointTiles)));
    }
}
