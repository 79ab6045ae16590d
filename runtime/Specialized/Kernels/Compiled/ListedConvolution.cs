using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Specialized.Kernels;

/// <summary>
/// A convolution of one group over listed neurons. Each target pixel is a small dense product, of its listed channels
/// by the listed neurons under its taps, so the cost follows both lists. That pays where many neurons are dead, or a
/// row reaches only part of the image.
/// </summary>
[SkipLocalsInit]
internal sealed class ListedConvolution(ConvolutionProduct product, ConvolutionLayout layout, int firstWeight)
{
    // Rough cycles, where a multiply-add of one block takes one: to visit a pixel, to start on one that has work, and
    // to sort or clear a neuron.
    private const double PerPixel = 25;
    private const double PerBusyPixel = 70;
    private const double PerNeuron = 3;
    private const double NarrowestTile = 4;

    // Copying all of so short a list is cheaper than mispredicting its length.
    private const int CopiedWhole = 16;
    private const int JobLength = 6;

    private readonly PackedArray<int> _jobs = new(() => layout.Jobs(pixelsPerJob: 1, sourceChannels: 1));
    private readonly int _kernelSize = layout.KernelSize;
    private readonly int _sourceChannels = layout.Source.Channels;
    private readonly int _sourcePixels = layout.Source.Pixels;
    private readonly int _targetChannels = layout.Target.Channels;
    private readonly int _targetPixels = layout.Target.Pixels;

    // The channels of a pixel lie a whole image apart, so many of them evict each other from the cache.
    private readonly bool _packs = layout.Source.Channels >= 32 && layout.Target.Channels >= 16;
    private readonly double _taps = layout.KernelSize * (double)layout.OutputPixels / layout.Target.Pixels;

    /// <summary>Does nothing and returns false where the whole convolution would be quicker.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryRun<T>(ref Listing<T> listing)
    {
        var sources = listing.Sources.Length;
        var targets = listing.Targets.Length;
        if (!Pays(sources, targets, busySourcePixels: sources / _sourceChannels))
        {
            return false;
        }

        // Whole vectors are copied, so each list of terms has one to spare.
        var sourceCapacity = product.Columns + Vector<long>.Count;
        var termCapacity = _sourceChannels * _kernelSize + Vector<long>.Count;
        var listLength = sourceCapacity + termCapacity + (product.Rows + _sourcePixels + _targetPixels + 1) / 2;
        var packedLength = _packs ? product.Columns * Blocks.DoubleLanes : 0;
        var length = packedLength + listLength;
        Span<byte> stack = stackalloc byte[Scratch.StackBytes<long>(length)];
        ref var packed = ref Scratch.Take<long>(stack, length);
        var space = MemoryMarshal.CreateSpan(ref Unsafe.Add(ref packed, packedLength), listLength);
        var numbers = MemoryMarshal.Cast<long, int>(space[(sourceCapacity + termCapacity)..]);
        numbers[..(_sourcePixels + _targetPixels)].Clear();
        var bySource = new PixelLists<long>(space[..sourceCapacity], numbers[.._sourcePixels], _sourceChannels);
        var byTarget = new PixelLists<int>(
            numbers[(_sourcePixels + _targetPixels)..], numbers.Slice(_sourcePixels, _targetPixels), _targetChannels);
        SortSources(listing.Sources, bySource);
        if (!Pays(sources, targets, _sourcePixels - bySource.Counts.Count(0)))
        {
            return false;
        }

        SortTargets(listing.Targets, byTarget);
        if (_packs)
        {
            Pack(ref Unsafe.As<T, Block<long>>(ref listing.Source), bySource, ref Unsafe.As<long, Block<long>>(ref packed));
        }

        ref var source = ref _packs ? ref Unsafe.As<long, T>(ref packed) : ref listing.Source;
        Run(ref listing, ref source, bySource, byTarget, space.Slice(sourceCapacity, termCapacity));
        return true;
    }

    /// <summary>A source neuron and a place in a row of weights, side by side as the kernel reads them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long Pair(int neuron, int weight) =>
        BitConverter.IsLittleEndian ? ((long)weight << 32) + neuron : ((long)neuron << 32) + weight;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Pays(int sources, int targets, int busySourcePixels)
    {
        var termsPerSource = _taps * _targetPixels / _sourcePixels;
        var busyPixels = Math.Min(_targetPixels, busySourcePixels * termsPerSource);
        var listed = PerPixel * _targetPixels + PerBusyPixel * busyPixels + PerNeuron * targets
            + sources * termsPerSource * Math.Max(NarrowestTile, (double)targets / _targetPixels);
        return listed < product.Columns * termsPerSource * _targetChannels + PerNeuron * (product.Columns - sources);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SortSources(ReadOnlySpan<int> neurons, PixelLists<long> lists)
    {
        var weight = 0;
        var first = 0;
        var pixels = _sourcePixels;
        foreach (var neuron in neurons)
        {
            for (; neuron - first >= pixels; first += pixels)
            {
                weight++;
            }

            lists.Add(neuron - first, Pair(neuron, weight));
        }
    }

    /// <summary>Copies the listed blocks so that each pixel's lie together, and has the lists name the copies.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Pack(ref Block<long> source, PixelLists<long> lists, ref Block<long> packed)
    {
        var next = 0;
        for (var pixel = 0; pixel < lists.Counts.Length; pixel++)
        {
            var pairs = MemoryMarshal.Cast<long, int>(lists.Of(pixel));
            for (var pair = 0; pair < pairs.Length; pair += 2)
            {
                Unsafe.Add(ref packed, next) = Unsafe.Add(ref source, pairs[pair]);
                pairs[pair] = next++;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SortTargets(ReadOnlySpan<int> neurons, PixelLists<int> lists)
    {
        var channel = 0;
        var first = 0;
        var pixels = _targetPixels;
        foreach (var neuron in neurons)
        {
            for (; neuron - first >= pixels; first += pixels)
            {
                channel++;
            }

            lists.Add(neuron - first, channel);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Run<T>(ref Listing<T> listing, ref T blocks, PixelLists<long> bySource, PixelLists<int> byTarget, Span<long> terms)
    {
        ref var table = ref _jobs.First;
        ref var weights = ref Unsafe.Add(ref listing.Weights, firstWeight);
        for (var next = 1; next < table; next += JobLength)
        {
            var job = MemoryMarshal.CreateReadOnlySpan(ref Unsafe.Add(ref table, next), JobLength);
            var (firstTap, endTap) = (job[0], job[1]);
            var (source, target) = (job[4], job[5]);
            var channels = byTarget.Of(target);
            if (channels.IsEmpty)
            {
                continue;
            }

            var taps = MemoryMarshal.CreateReadOnlySpan(ref Unsafe.Add(ref table, firstTap), endTap - firstTap);
            var count = Collect(taps, source, bySource, ref terms[0]);
            var pixel = new Listing<T>(
                ref weights,
                MemoryMarshal.CreateSpan(ref blocks, 1),
                MemoryMarshal.CreateReadOnlySpan(ref Unsafe.As<long, int>(ref terms[0]), 2 * count),
                MemoryMarshal.CreateSpan(ref Unsafe.Add(ref listing.Result, target * Blocks.Lanes<T>()), 1),
                channels,
                listing.Add);
            if (typeof(T) == typeof(float))
            {
                product.Pixel(ref Unsafe.As<Listing<T>, Listing<float>>(ref pixel));
            }
            else
            {
                product.Pixel(ref Unsafe.As<Listing<T>, Listing<double>>(ref pixel));
            }
        }
    }

    /// <summary>Joins the lists of the source pixels under the taps, and returns the length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Collect(ReadOnlySpan<int> taps, int source, in PixelLists<long> bySource, ref long terms)
    {
        var count = 0;
        for (var tap = 0; tap + 1 < taps.Length; tap += 2)
        {
            var listed = bySource.Of(source + taps[tap]);
            var copied = bySource.Capacity <= CopiedWhole ? bySource.Capacity : listed.Length;
            var place = new Vector<long>(Pair(0, taps[tap + 1]));
            for (var at = 0; at < copied; at += Vector<long>.Count)
            {
                var pairs = Vector.LoadUnsafe(ref MemoryMarshal.GetReference(listed), (nuint)at);
                (pairs + place).StoreUnsafe(ref terms, (nuint)(count + at));
            }

            count += listed.Length;
        }

        return count;
    }

    /// <summary>A list for each pixel, with room for all its channels.</summary>
    private readonly ref struct PixelLists<TItem>(Span<TItem> items, Span<int> counts, int capacity)
    {
        private readonly ref TItem _items = ref MemoryMarshal.GetReference(items);

        public Span<int> Counts { get; } = counts;

        public int Capacity { get; } = capacity;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(int pixel, TItem item) => Unsafe.Add(ref _items, pixel * Capacity + Counts[pixel]++) = item;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Span<TItem> Of(int pixel) => MemoryMarshal.CreateSpan(ref Unsafe.Add(ref _items, pixel * Capacity), Counts[pixel]);
    }
}
