using System.ComponentModel;
using System.Runtime.CompilerServices;

namespace Specialized.Kernels;

/// <summary>A convolution that leaves to generated code only the kernels which depend on its shape.</summary>
/// <inheritdoc cref="ConvolutionProduct" path="/param"/>
[EditorBrowsable(EditorBrowsableState.Never)]
public abstract class TiledConvolutionProduct(int blockPixels, int[] blockTiles, int pointPixels, int[] pointTiles)
    : ConvolutionProduct(blockPixels, blockTiles, pointPixels, pointTiles)
{
    /// <inheritdoc/>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public sealed override void Pixel(ref Listing<float> listing) => ListedProduct.Run(ref listing, ref PixelLayout);

    /// <inheritdoc/>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public sealed override void Pixel(ref Listing<double> listing) => ListedProduct.Run(ref listing, ref PixelLayout);
}
