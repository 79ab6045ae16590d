using Specialized.Generator.Planning;
using static Specialized.Generator.Emission.VectorType;

namespace Specialized.Generator.Emission;

/// <summary>
/// Convolutions and their transposes, as loops over the jobs that the runtime's ConvolutionProduct describes.
/// </summary>
internal sealed class ConvolutionEmitter(CodeWriter code, VectorType type, ConvolutionPlan plan)
{
    private const int JobHeader = 4;

    public static void Emit(CodeWriter code, NetworkPlan network, ConvolutionPlan plan)
    {
        // The point kernels share one table and one order of weights: sized for floats where the one-input pass uses
        // them.
        var types = Both(plan.Width);
        var blocks = plan.BlockTiling();
        var points = plan.PointTiling(types[plan.Transposed ? 1 : 0].Lanes);
        EmitDescription(code, plan);
        var tilings = $"{Arguments(blocks)}, {Arguments(points)}";
        using var declaration = code.Block(
            $"private sealed class {network.NameOf(plan)}() : TiledConvolutionProduct({tilings})");
        foreach (var type in types)
        {
            var emitter = new ConvolutionEmitter(code, type, plan);
            if (plan.IsNarrow)
            {
                using var method = code.Kernel($"One point in {type.Scalar}: pixels in the lanes.", type.PointSignature);
                code.Line("PointByPixels(ref weights, ref source, ref start, ref result);");
            }
            else if (!type.IsFloat || !plan.Transposed)
            {
                emitter.EmitPoint(points);
            }

            emitter.EmitBlock(blocks);
        }

        if (!plan.Transposed)
        {
            RowEmitter.EmitConvolution(code, plan.Shape);
        }
    }

    private static void EmitDescription(CodeWriter code, ConvolutionPlan plan)
    {
        var shape = plan.Shape;
        var input = $"{shape.InputChannels}x{Size(axis => axis.Input)}";
        var output = $"{shape.OutputChannels}x{Size(axis => axis.Output)}";
        code.Line($"// {(plan.Transposed ? "The transpose of a" : "A")} convolution from {input} to {output}:");
        code.Line(
            $"// kernel {Size(axis => axis.Kernel)}, stride {Size(axis => axis.Stride)}, " +
            $"dilation {Size(axis => axis.Dilation)}, groups {shape.Groups}.");

        string Size(Func<ConvolutionAxis, int> extent) => $"{extent(shape.Height)}x{extent(shape.Width)}";
    }

    private static string Arguments(ConvolutionTiling tiling) =>
        $"{tiling.Pixels}, [{string.Join(", ", tiling.Channels.SelectMany(run => Enumerable.Repeat(run.Size, run.Count)))}]";

    private static string SourceOf(int pixel) => At("job", JobHeader + 2 * pixel);

    private static string TargetOf(int pixel) => At("job", JobHeader + 2 * pixel + 1);

    private void EmitBlock(ConvolutionTiling tiling)
    {
        var vectors = type.Width.VectorsPerBlock;
        var lanes = type.BlockLanes;
        var pixels = Enumerable.Range(0, tiling.Pixels).ToList();
        using var method = code.Kernel(
            $"Blocks of {lanes} {type.Scalar}s, in tiles of {tiling.Channels[0].Size} channels by {tiling.Pixels} pixels.",
            type.BlockSignature);
        using var jobs = OverJobs("BlockJobs", tiling);
        code.Lines(pixels.Select(pixel => $"ref var x{pixel} = ref {At("source", $"(nint){SourceOf(pixel)} * {lanes}")};"));
        foreach (var run in tiling.Channels)
        {
            using var tiles = OverTiles(run);
            var tile = new RegisterTile(code, type, run.Size, tiling.Pixels * vectors);
            using (OverTaps(run))
            {
                code.Lines(pixels.Select(pixel => $"ref var block{pixel} = ref {At($"x{pixel}", $"offset * {lanes}")};"));
                tile.MultiplyAdd(
                    [.. Enumerable.Range(0, run.Size).Select(channel => At("w", channel))],
                    [.. pixels.SelectMany(pixel => type.LoadBlock($"block{pixel}"))]);
            }

            code.Lines(pixels.Select(pixel =>
                $"ref var y{pixel} = ref {At("result", $"(channel * {plan.TargetPixels} + {TargetOf(pixel)}) * {lanes}")};"));
            tile.StoreOrAdd((channel, column) =>
                ($"y{column / vectors}", channel * plan.TargetPixels * lanes + column % vectors * type.Lanes));
        }
    }

    private void EmitPoint(ConvolutionTiling tiling)
    {
        var pixels = Enumerable.Range(0, tiling.Pixels).ToList();
        var pitch = Tiling.RoundUp(tiling.Channels.Max(run => run.Size), type.Lanes);
        using var method = code.Kernel(
            $"One point in {type.Scalar}: channels in the lanes, {tiling.Pixels} pixels at a time.",
            type.PointSignature);
        code.Line($"Span<{type.Scalar}> spill = stackalloc {type.Scalar}[{tiling.Pixels * pitch}];");
        code.Line("ref var sums = ref MemoryMarshal.GetReference(spill);");
        using var jobs = OverJobs("PointJobs", tiling);
        code.Lines(pixels.Select(pixel => $"ref var x{pixel} = ref {At("source", SourceOf(pixel))};"));
        foreach (var run in tiling.Channels)
        {
            using var tiles = OverTiles(run);

            // A tile that was sized for floats takes two passes in double.
            var vectors = Tiling.Divide(run.Size, type.Lanes);
            foreach (var part in Tiling.Even(vectors, type.Width.Accumulators / tiling.Pixels))
            {
                for (var first = part.First; first < part.End; first += part.Size)
                {
                    EmitPointSums(run, pixels, first * type.Lanes, part.Size, pitch);
                }
            }

            using var scatter = code.Block($"for (nint pixel = 0; pixel < {At("job", 3)}; pixel++)");
            code.Line($"var target = channel * {plan.TargetPixels} + {At("job", $"2 * pixel + {JobHeader + 1}")};");
            code.Line($"ref var sum = ref {At("sums", $"pixel * {pitch}")};");
            using var channels = code.Block(
                $"for (nint lane = 0; lane < {run.Size}; lane++, target += {plan.TargetPixels})");
            code.Line($"{At("result", "target")} = {At("start", "target")} + {At("sum", "lane")};");
        }
    }

    private void EmitPointSums(TileRun run, List<int> pixels, int firstLane, int vectors, int pitch)
    {
        using var scope = code.Block();
        var tile = new RegisterTile(code, type, pixels.Count, vectors);
        using (OverTaps(run))
        {
            string[] sources = [.. pixels.Select(pixel => At($"x{pixel}", "offset"))];
            tile.MultiplyAdd(sources, type.Loads("w", vectors, firstLane));
        }

        code.Lines(
            from pixel in pixels
            from vector in Enumerable.Range(0, vectors)
            select type.Store(tile[pixel, vector], "sums", pixel * pitch + firstLane + vector * type.Lanes));
    }

    private CodeWriter.Scope OverJobs(string table, ConvolutionTiling tiling)
    {
        code.Line($"ref var table = ref {table};");
        var scope = code.Block($"for (nint next = 1; next < table; next += {JobHeader + 2 * tiling.Pixels})");
        code.Line($"ref var job = ref {At("table", "next")};");
        return scope;
    }

    private CodeWriter.Scope OverTiles(TileRun run)
    {
        var scope = RegisterTile.Over(code, run, "channel");
        code.Line($"ref var tile = ref {At("weights", $"channel * {plan.Taps} + {At("job", 2)}")};");
        return scope;
    }

    private CodeWriter.Scope OverTaps(TileRun run)
    {
        var scope = code.Block($"for (nint tap = job, end = {At("job", 1)}; tap < end; tap += 2)");
        code.Line($"nint offset = {At("table", "tap")};");
        code.Line($"ref var w = ref {At("tile", $"(nint){At("table", "tap + 1")} * {run.Size}")};");
        return scope;
    }
}
