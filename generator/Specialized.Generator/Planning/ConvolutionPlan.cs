namespace Specialized.Generator.Planning;

/// <summary>A register tile of some pixels by some channels.</summary>
internal sealed record ConvolutionTiling(int Pixels, TileRun[] Channels);

internal sealed record ConvolutionPlan(ConvolutionShape Shape, bool Transposed, VectorWidth Width) : ProductPlan
{
    // A multiply-add takes four cycles, and two of them and two loads can start in each.
    private const double Latency = 4;
    private const double PerCycle = 2;

    // Channels lie a multiple of the cache's way size apart in most images, so source blocks come from the second
    // level.
    private const double CyclesPerSourceBlock = 2.5;

    // Every job of a point kernel reads all the weights, and many come from the second level too.
    private const double CyclesPerWeightVector = 2.5;
    private const int FirstLevelBytes = 32 << 10;

    public override string Name =>
        $"Convolution{Shape.InputChannels}To{Shape.OutputChannels}By{Shape.Height.Kernel}x{Shape.Width.Kernel}"
        + (Transposed ? "Transposed" : "");

    public int TargetChannels => Transposed ? Shape.InputsPerGroup : Shape.OutputsPerGroup;

    public int TargetPixels =>
        Transposed ? Shape.Height.Input * Shape.Width.Input : Shape.Height.Output * Shape.Width.Output;

    /// <summary>The weights of one target channel.</summary>
    public int Taps =>
        (Transposed ? Shape.OutputsPerGroup : Shape.InputsPerGroup) * Shape.Height.Kernel * Shape.Width.Kernel;

    /// <summary>Its channels would leave most lanes of a point kernel empty, and its pixels can lie there instead.</summary>
    public bool IsNarrow =>
        !Transposed && TargetChannels <= Width.FloatLanes / 4 && TargetPixels >= 256
        && Shape is { Groups: 1, Height: { Stride: 1, PadBefore: >= 0 }, Width: { Stride: 1, PadBefore: >= 0, Output: >= 8 } };

    /// <summary>Each pixel of each channel is a block, and weights are broadcast.</summary>
    public ConvolutionTiling BlockTiling() => Cheapest(
        Math.Min(VectorWidth.Pointers, Width.Accumulators / Width.VectorsPerBlock),
        pixels => Tiling.Even(TargetChannels, Width.Accumulators / (Width.VectorsPerBlock * pixels)),
        (pixels, channels) => Math.Max(Cycles(channels, pixels * Width.VectorsPerBlock), pixels * CyclesPerSourceBlock));

    /// <summary>Channels lie in the lanes, and sources are broadcast.</summary>
    public ConvolutionTiling PointTiling(int lanes) => Cheapest(
        VectorWidth.Pointers,
        pixels => Tiling.OfVectors(TargetChannels, lanes, Width.Accumulators / pixels),
        (pixels, channels) => Math.Max(
            Cycles(pixels, Tiling.Divide(channels, lanes)),
            WeightsFitFirstLevel ? 0 : Tiling.Divide(channels, lanes) * CyclesPerWeightVector));

    private bool WeightsFitFirstLevel => (long)Taps * TargetChannels * sizeof(float) <= FirstLevelBytes;

    private static double Cycles(int broadcasts, int vectors) =>
        Math.Max(Latency, Math.Max(broadcasts * vectors, broadcasts + vectors) / PerCycle);

    /// <summary>
    /// More pixels fill the registers when channels are few, but are wasted where few pixels use the same taps.
    /// </summary>
    private ConvolutionTiling Cheapest(int mostPixels, Func<int, TileRun[]> tile, Func<int, int, double> cyclesPerTap)
    {
        var windows = (
            from rows in ConvolutionWindow.Of(Shape.Height, Transposed)
            from columns in ConvolutionWindow.Of(Shape.Width, Transposed)
            select (Pixels: rows.Targets.Count * columns.Targets.Count, Taps: rows.Taps.Length * columns.Taps.Length)).ToList();
        return Enumerable.Range(1, mostPixels)
            .Select(pixels => new ConvolutionTiling(pixels, tile(pixels)))
            .OrderBy(tiling =>
                windows.Sum(window => (double)Tiling.Divide(window.Pixels, tiling.Pixels) * window.Taps)
                * tiling.Channels.Sum(run => run.Count * cyclesPerTap(tiling.Pixels, run.Size)))
            .First();
    }
}
