using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Specialized.Kernels;

/// <summary>
/// A convolution that follows its table of jobs a pixel at a time, with no generated code. Unlike a sparse matrix, it keeps each
/// weight once, however many pixels share it.
/// </summary>
internal sealed class LoadedConvolution : TiledConvolutionProduct
{
    // Below this many multiply-adds, the sparse matrix is small, and quicker to start on.
    private const int LeastCost = 20_000;
    private const int JobLength = 6;

    private readonly int[] _channels;

    private LoadedConvolution(int[] tiles)
        : base(blockPixels: 1, tiles, pointPixels: 1, tiles) => _channels = [.. Enumerable.Range(0, tiles.Length)];

    private protected override bool IsByChannel => true;

    /// <summary>A depthwise convolution has too little work in a pixel, and its sparse matrix is no larger than a few layers.</summary>
    public static bool Takes(LinearMap map) => map is ConvolutionMap { Cost: >= LeastCost, Shape.OutputsPerGroup: > 1 };

    public static LoadedConvolution Of(ConvolutionMap map, bool transposed)
    {
        var channels = transposed ? map.Shape.InputsPerGroup : map.Shape.OutputsPerGroup;
        var product = new LoadedConvolution([.. Enumerable.Repeat(1, channels)]);

        // A convolution asks only whether there is a product that it is the transpose of.
        product.Bind(map, transposeOf: transposed ? product : null);
        return product;
    }

    public override void Point(ref double weights, ref double source, ref double start, ref double result)
    {
        MemoryMarshal.CreateSpan(ref start, Rows).CopyTo(MemoryMarshal.CreateSpan(ref result, Rows));
        AddPoint(ref weights, ref source, ref result);
    }

    public override void Block(ref double weights, ref double source, ref double result, bool add) =>
        Multiply(ref weights, ref source, ref result, add);

    public override void Block(ref float weights, ref float source, ref float result, bool add) =>
        Multiply(ref weights, ref source, ref result, add);

    /// <summary>result += M·source. Each pixel's sources are laid out as its channels' weights are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddPoint<T>(ref T weights, ref T source, ref T result)
        where T : unmanaged, INumberBase<T>
    {
        var rented = ArrayPool<T>.Shared.Rent(RowStride);
        var patch = rented.AsSpan(0, RowStride);
        for (var next = 1; next < BlockJobs; next += JobLength)
        {
            var job = JobAt(next);
            patch.Clear();
            for (var tap = 0; tap < job.Taps.Length; tap += 2)
            {
                patch[job.Taps[tap + 1]] = Unsafe.Add(ref source, job.Source + job.Taps[tap]);
            }

            foreach (var channel in _channels)
            {
                var row = MemoryMarshal.CreateReadOnlySpan(ref Unsafe.Add(ref weights, job.Weights + channel * RowStride), RowStride);
                Unsafe.Add(ref result, job.Target + channel * TargetPixels) += ShortVectors.Dot(row, patch);
            }
        }

        ArrayPool<T>.Shared.Return(rented);
    }

    /// <summary>result = M·source, for blocks.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Multiply<T>(ref T weights, ref T source, ref T result, bool add)
        where T : struct
    {
        for (var next = 1; next < BlockJobs; next += JobLength)
        {
            var job = JobAt(next);
            var pixel = new Listing<T>(
                ref Unsafe.Add(ref weights, job.Weights),
                MemoryMarshal.CreateSpan(ref Unsafe.Add(ref source, (nint)job.Source * Blocks.Lanes<T>()), 1),
                job.Taps,
                MemoryMarshal.CreateSpan(ref Unsafe.Add(ref result, (nint)job.Target * Blocks.Lanes<T>()), 1),
                _channels,
                add);
            ListedProduct.Run(ref pixel, ref PixelLayout);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Job JobAt(int index)
    {
        var job = MemoryMarshal.CreateReadOnlySpan(ref Unsafe.Add(ref BlockJobs, index), JobLength);
        var taps = MemoryMarshal.CreateReadOnlySpan(ref Unsafe.Add(ref BlockJobs, job[0]), job[1] - job[0]);
        return new Job { Taps = taps, Weights = job[2], Source = job[4], Target = job[5] };
    }

    private ref struct Job
    {
        public ReadOnlySpan<int> Taps;
        public int Weights;
        public int Source;
        public int Target;
    }
}
