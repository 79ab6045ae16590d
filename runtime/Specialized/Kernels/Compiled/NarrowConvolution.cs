using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Specialized.Kernels;

/// <summary>
/// One point through a convolution of stride 1 whose few output channels would leave most lanes empty, so its pixels lie in the
/// lanes. On a copy of the source with its padding written out, each tap is one offset for the whole image.
/// </summary>
internal sealed class NarrowConvolution
{
    private const int BlocksAtOnce = 4;

    private readonly ConvolutionShape _shape;
    private readonly int _pitch;
    private readonly int _paddedPixels;
    private readonly int[] _offsets;

    public NarrowConvolution(ConvolutionShape shape)
    {
        _shape = shape;
        _pitch = PaddedLength(shape.Width);
        _paddedPixels = PaddedLength(shape.Height) * _pitch;
        _offsets =
        [
            .. from channel in Enumerable.Range(0, shape.InputChannels)
               from down in Enumerable.Range(0, shape.Height.Kernel)
               from across in Enumerable.Range(0, shape.Width.Kernel)
               select channel * _paddedPixels + down * shape.Height.Dilation * _pitch + across * shape.Width.Dilation,
        ];
    }

    /// <summary>result = start + M·source, with the weights by tap and then by output channel.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply<T>(ref T weights, ref T source, ref T start, ref T result)
        where T : unmanaged, INumber<T>
    {
        // The last step may read and write a little past the end.
        var step = BlocksAtOnce * Blocks.Lanes<T>();
        var paddedLength = _shape.InputChannels * _paddedPixels + _pitch + step;
        var sumCount = _shape.Height.Output * _pitch;
        var space = ArrayPool<T>.Shared.Rent(paddedLength + sumCount + step);
        var padded = space.AsSpan(0, paddedLength);
        var sums = space.AsSpan(paddedLength);
        Pad(ref source, padded);
        for (int channel = 0, target = 0; channel < _shape.OutputChannels; channel++)
        {
            for (var first = 0; first < sumCount; first += step)
            {
                Sum(ref Unsafe.Add(ref weights, channel), ref padded[first], Block<T>.Of(sums.Slice(first, step)));
            }

            for (var y = 0; y < _shape.Height.Output; y++)
            {
                foreach (var sum in sums.Slice(y * _pitch, _shape.Width.Output))
                {
                    Unsafe.Add(ref result, target) = Unsafe.Add(ref start, target) + sum;
                    target++;
                }
            }
        }

        ArrayPool<T>.Shared.Return(space);
    }

    private static int PaddedLength(ConvolutionAxis axis) => axis.Output + (axis.Kernel - 1) * axis.Dilation;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Pad<T>(ref T source, Span<T> padded)
    {
        var (height, width) = (_shape.Height, _shape.Width);
        var rows = Math.Min(height.Input, PaddedLength(height) - height.PadBefore);
        var length = Math.Min(width.Input, _pitch - width.PadBefore);
        padded.Clear();
        for (var channel = 0; channel < _shape.InputChannels && length > 0; channel++)
        {
            for (var y = 0; y < rows; y++)
            {
                var row = MemoryMarshal.CreateSpan(ref Unsafe.Add(ref source, (channel * height.Input + y) * width.Input), length);
                row.CopyTo(padded[(channel * _paddedPixels + (y + height.PadBefore) * _pitch + width.PadBefore)..]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Sum<T>(ref T weights, ref T pixels, Span<Block<T>> sums)
        where T : unmanaged, INumber<T>
    {
        Block<T> sum0 = default, sum1 = default, sum2 = default, sum3 = default;
        nint channels = _shape.OutputChannels, place = 0;
        foreach (var offset in _offsets)
        {
            ref var blocks = ref Unsafe.As<T, Block<T>>(ref Unsafe.Add(ref pixels, offset));
            Block<T> weight = Unsafe.Add(ref weights, place);
            sum0 = Block<T>.MultiplyAdd(blocks, weight, sum0);
            sum1 = Block<T>.MultiplyAdd(Unsafe.Add(ref blocks, 1), weight, sum1);
            sum2 = Block<T>.MultiplyAdd(Unsafe.Add(ref blocks, 2), weight, sum2);
            sum3 = Block<T>.MultiplyAdd(Unsafe.Add(ref blocks, 3), weight, sum3);
            place += channels;
        }

        (sums[0], sums[1], sums[2], sums[3]) = (sum0, sum1, sum2, sum3);
    }
}
