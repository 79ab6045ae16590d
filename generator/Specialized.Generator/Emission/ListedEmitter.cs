using Specialized.Generator.Planning;
using static Specialized.Generator.Emission.VectorType;

namespace Specialized.Generator.Emission;

/// <summary>
/// Products over the blocks of listed neurons. The lists stand in for the shape, so all dense products share one such kernel,
/// and all convolutions share another for one of their pixels.
/// </summary>
internal sealed class ListedEmitter(CodeWriter code, VectorType type, bool isPixel)
{
    private int Vectors => type.Width.VectorsPerBlock;

    public void Emit(int mostRows)
    {
        var largest = Math.Min(mostRows, Math.Min(type.Width.BlockTile, VectorWidth.Pointers));

        // A tile of fewer than eight sums waits on the multiply-add's latency, so the larger tiles leave enough rows for the last one.
        var smallestBusy = 8 / Vectors;
        using var method = code.Kernel(
            $"Blocks of {type.BlockLanes} {type.Scalar}s: the listed rows, up to {largest} at a time, over the listed columns.",
            $"public sealed override void {(isPixel ? "Pixel" : "Listed")}(ref Listing<{type.Scalar}> listing)");
        for (var size = largest; size > 0; size--)
        {
            using var tiles = code.Block(size > smallestBusy
                ? $"while (listing.TargetsLeft is {size} or >= {size + smallestBusy})"
                : $"while (listing.TargetsLeft >= {size})");
            EmitTile(size);
        }
    }

    private void EmitTile(int size)
    {
        var rows = Enumerable.Range(0, size).ToList();
        code.Line("nint stride = RowStride;");
        code.Line("ref var targets = ref listing.Target;");
        code.Line("ref var weights = ref listing.Weights;");
        code.Lines(rows.Select(row => $"ref var w{row} = ref {At("weights", $"{At("targets", row)} * stride")};"));
        code.Line($"listing.Take({size});");
        code.Line("ref var source = ref listing.Source;");
        code.Line("ref var columns = ref listing.SourcesEnd;");
        var tile = new RegisterTile(code, type, size, Vectors);
        using (code.Block($"for (var next = -listing.SourceCount; next != 0; {(isPixel ? "next += 2" : "next++")})"))
        {
            var neuron = isPixel ? $"(nint){At("columns", "next")}" : "column";
            code.Line($"nint column = {At("columns", isPixel ? "next + 1" : "next")};");
            code.Line($"ref var x = ref {At("source", $"{neuron} * {type.BlockLanes}")};");
            tile.MultiplyAdd([.. rows.Select(row => At($"w{row}", "column"))], type.LoadBlock("x"));
        }

        code.Line($"ref var taken = ref Unsafe.Subtract(ref listing.Target, {size});");
        code.Line("ref var result = ref listing.Result;");
        code.Line($"var pitch = (nint){(isPixel ? "TargetPixels * " : "")}{type.BlockLanes};");
        code.Lines(rows.Select(row => $"ref var y{row} = ref {At("result", $"{At("taken", row)} * pitch")};"));
        tile.StoreOrAdd((row, vector) => ($"y{row}", vector * type.Lanes), "listing.Add");
    }
}
