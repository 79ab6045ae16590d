using System.Runtime.CompilerServices;

namespace Specialized.Kernels;

/// <summary>Builds the tables and the weights that <see cref="ConvolutionProduct"/> describes.</summary>
internal sealed class ConvolutionLayout(ConvolutionMap map, bool transposed)
{
    private readonly ConvolutionShape _shape = map.Shape;

    /// <summary>The kernel position comes before the source channel, so that the weights of one pixel's channels lie together.</summary>
    public bool IsByPosition { get; init; }

    public int KernelSize => _shape.Height.Kernel * _shape.Width.Kernel;

    public Image Source => transposed ? Output : Input;

    public Image Target => transposed ? Input : Output;

    public int OutputPixels => Output.Pixels;

    private Image Input => new(_shape.InputsPerGroup, _shape.Height.Input, _shape.Width.Input);

    private Image Output => new(_shape.OutputsPerGroup, _shape.Height.Output, _shape.Width.Output);

    /// <summary>The weights as [group, tile, source channel, kernel position, channel of the tile].</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Weights(int[] tiles)
    {
        var (weights, kernelSize) = (map.Weights, KernelSize);
        var (sourceStep, targetStep) = transposed ? (_shape.Taps, kernelSize) : (kernelSize, _shape.Taps);
        var (outer, outerStep) = IsByPosition ? (kernelSize, 1) : (Source.Channels, sourceStep);
        var (inner, innerStep) = IsByPosition ? (Source.Channels, sourceStep) : (kernelSize, 1);
        var packed = new double[weights.Length];
        var next = 0;
        for (var group = 0; group < _shape.Groups; group++)
        {
            var ofTile = group * _shape.OutputsPerGroup * _shape.Taps;
            foreach (var channels in tiles)
            {
                for (var major = 0; major < outer; major++)
                {
                    for (var minor = 0; minor < inner; minor++)
                    {
                        for (var target = 0; target < channels; target++)
                        {
                            packed[next++] = weights[ofTile + target * targetStep + major * outerStep + minor * innerStep];
                        }
                    }
                }

                ofTile += channels * targetStep;
            }
        }

        return packed;
    }

    /// <summary>A table whose taps cover so many of the source's channels.</summary>
    public int[] Jobs(int pixelsPerJob, int sourceChannels)
    {
        var taps = new List<int>();
        var jobs = new List<Job>();
        var columnWindows = ConvolutionWindow.Of(_shape.Width, transposed);
        foreach (var rows in ConvolutionWindow.Of(_shape.Height, transposed))
        {
            foreach (var columns in columnWindows)
            {
                var firstTap = taps.Count;
                AddTaps(taps, sourceChannels, rows, columns);
                jobs.AddRange(Pixels(rows, columns).Chunk(pixelsPerJob)
                    .Select(pixels => new Job(firstTap, taps.Count, pixels)));
            }
        }

        // Neighbouring pixels share most of their sources, so image order keeps those in the cache.
        jobs.Sort((left, right) => left.Pixels[0].Target.CompareTo(right.Pixels[0].Target));
        var end = 1 + _shape.Groups * jobs.Count * (4 + 2 * pixelsPerJob);
        var table = new List<int>(end + taps.Count) { end };
        for (var group = 0; group < _shape.Groups; group++)
        {
            foreach (var job in jobs)
            {
                var groupWeights = group * _shape.OutputsPerGroup * _shape.Taps;
                table.AddRange(end + job.FirstTap, end + job.EndTap, groupWeights, job.Pixels.Length);
                for (var place = 0; place < pixelsPerJob; place++)
                {
                    var pixel = job.Pixels[Math.Min(place, job.Pixels.Length - 1)];
                    table.AddRange(group * Source.Size + pixel.Source, group * Target.Size + pixel.Target);
                }
            }
        }

        return [.. table, .. taps];
    }

    private void AddTaps(List<int> taps, int channels, ConvolutionWindow rows, ConvolutionWindow columns)
    {
        var source = Source;
        var pairs =
            from channel in Enumerable.Range(0, channels)
            from y in Enumerable.Range(0, rows.Taps.Length)
            from x in Enumerable.Range(0, columns.Taps.Length)
            let position = rows.Taps[y] * _shape.Width.Kernel + columns.Taps[x]
            select new Tap(
                (channel * source.Height + rows.Offsets[y]) * source.Width + columns.Offsets[x],
                IsByPosition ? position * source.Channels + channel : channel * KernelSize + position);
        foreach (var (offset, weight) in IsByPosition ? pairs.OrderBy(tap => tap.Weight) : pairs)
        {
            taps.AddRange(offset, weight);
        }
    }

    private IEnumerable<Pixel> Pixels(ConvolutionWindow rows, ConvolutionWindow columns)
    {
        for (var y = 0; y < rows.Targets.Count; y++)
        {
            for (var x = 0; x < columns.Targets.Count; x++)
            {
                yield return new(
                    rows.Sources[y] * Source.Width + columns.Sources[x],
                    rows.Targets[y] * Target.Width + columns.Targets[x]);
            }
        }
    }

    /// <summary>The channels of one group.</summary>
    internal readonly record struct Image(int Channels, int Height, int Width)
    {
        public int Pixels => Height * Width;

        public int Size => Channels * Pixels;
    }

    private sealed record Tap(int Offset, int Weight);

    private sealed record Pixel(int Source, int Target);

    private sealed record Job(int FirstTap, int EndTap, Pixel[] Pixels);
}
