using Specialized.Generator.Planning;
using static Specialized.Generator.Emission.VectorType;

namespace Specialized.Generator.Emission;

/// <summary>Convolutions and their transposes, as loops over the jobs that the runtime's ConvolutionProduct describes.</summary>
internal sealed class ConvolutionEmitter(CodeWriter code, VectorType type, ConvolutionPlan plan)
{
    private const int JobHeader = 4;

    public static void Emit(CodeWriter code, NetworkPlan network, ConvolutionPlan plan)
    {
        // The point kernels share one table and one order of weights: sized for floats where the one-input pass uses them.
        var types = Both(plan.Width);
        var (blocks, points) = (plan.BlockTiling(), plan.PointTiling(types[plan.Transposed ? 1 : 0].Lanes));
        var (shape, height, width) = (plan.Shape, plan.Shape.Height, plan.Shape.Width);
        code.Line(
            $"// {(plan.Transposed ? "The transpose of a" : "A")} convolution from {shape.InputChannels}x{height.Input}x{width.Input} " +
            $"to {shape.OutputChannels}x{height.Output}x{width.Output}: kernel {height.Kernel}x{width.Kernel}, stride {height.Stride}x{width.Stride}, " +
            $"dilation {height.Dilation}x{width.Dilation}, groups {shape.Groups}.");
        using var declaration = code.Block(
            $"private sealed class {network.NameOf(plan)}() : TiledConvolutionProduct({Arguments(blocks)}, {Arguments(points)})");
        foreach (var type in types)
        {
            var emitter = new ConvolutionEmitter(code, type, plan);
            if (!type.IsFloat || !plan.Transposed)
            {
                emitter.EmitPoint(points);
            }

            emitter.EmitBlock(blocks);
        }

        if (!plan.Transposed)
        {
            RowEmitter.EmitConvolution(code, shape);
        }
    }

    private static string Arguments(ConvolutionTiling tiling) =>
        $"{tiling.Pixels}, [{string.Join(", ", tiling.Channels.SelectMany(run => Enumerable.Repeat(run.Size, run.Count)))}]";

    private static string SourceOf(int pixel) => At("job", JobHeader + 2 * pixel);

    private void EmitBlock(ConvolutionTiling tiling)
    {
        var (vectors, pixels) = (type.Width.VectorsPerBlock, Enumerable.Range(0, tiling.Pixels).ToList());
        using var method = code.Kernel(
            $"Blocks of {type.BlockLanes} {type.Scalar}s, in tiles of {tiling.Channels[0].Size} channels by {tiling.Pixels} pixels.", type.BlockSignature);
        using var jobs = OverJobs("BlockJobs", tiling);
        code.Lines(pixels.Select(pixel => $"ref var x{pixel} = ref {At("source", $"(nint){SourceOf(pixel)} * {type.BlockLanes}")};"));
        foreach (var run in tiling.Channels)
        {
            using var tiles = OverTiles(run);
            var tile = new RegisterTile(code, type, run.Size, tiling.Pixels * vectors);
            using (OverTaps(run))
            {
                code.Lines(pixels.Select(pixel => $"ref var block{pixel} = ref {At($"x{pixel}", $"offset * {type.BlockLanes}")};"));
                tile.MultiplyAdd(
                    [.. Enumerable.Range(0, run.Size).Select(channel => At("w", channel))],
                    [.. pixels.SelectMany(pixel => type.LoadBlock($"block{pixel}"))]);
            }

            code.Lines(pixels.Select(pixel =>
                $"ref var y{pixel} = ref {At("result", $"(channel * {plan.TargetPixels} + {At("job", JobHeader + 2 * pixel + 1)}) * {type.BlockLanes}")};"));
            tile.StoreOrAdd((channel, column) => ($"y{column / vectors}", channel * plan.TargetPixels * type.BlockLanes + column % vectors * type.Lanes));
        }
    }

    private void EmitPoint(ConvolutionTiling tiling)
    {
        var pixels = Enumerable.Range(0, tiling.Pixels).ToList();
        var pitch = Tiling.RoundUp(tiling.Channels.Max(run => run.Size), type.Lanes);
        using var method = code.Kernel($"One point in {type.Scalar}: channels in the lanes, {tiling.Pixels} pixels at a time.", type.PointSignature);
        code.Line($"Span<{type.Scalar}> spill = stackalloc {type.Scalar}[{tiling.Pixels * pitch}];");
        code.Line("ref var sums = ref MemoryMarshal.GetReference(spill);");
        using var jobs = OverJobs("PointJobs", tiling);
        code.Lines(pixels.Select(pixel => $"ref var x{pixel} = ref {At("source", SourceOf(pixel))};"));
        foreach (var run in tiling.Channels)
        {
            using var tiles = OverTiles(run);

            // A tile that was sized for floats takes two passes in double.
            foreach (var part in Tiling.Even(Tiling.Divide(run.Size, type.Lanes), type.Width.Accumulators / tiling.Pixels))
            {
                for (var first = part.First; first < part.End; first += part.Size)
                {
                    EmitPointSums(run, pixels, first * type.Lanes, part.Size, pitch);
                }
            }

            using var scatter = code.Block($"for (nint pixel = 0; pixel < {At("job", 3)}; pixel++)");
            code.Line($"var target = channel * {plan.TargetPixels} + {At("job", $"2 * pixel + {JobHeader + 1}")};");
            code.Line($"ref var sum = ref {At("sums", $"pixel * {pitch}")};");
            using var channels = code.Block($"for (nint lane = 0; lane < {run.Size}; lane++, target += {plan.TargetPixels})");
            code.Line($"{At("result", "target")} = {At("start", "target")} + {At("sum", "lane")};");
        }
    }

    private void EmitPointSums(TileRun run, List<int> pixels, int firstLane, int vectors, int pitch)
    {
        using var scope = code.Block();
        var tile = new RegisterTile(code, type, pixels.Count, vectors);
        using (OverTaps(run))
        {
            tile.MultiplyAdd([.. pixels.Select(pixel => At($"x{pixel}", "offset"))], type.Loads("w", vectors, firstLane));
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
