using Specialized.Generator.Planning;
using static Specialized.Generator.Emission.VectorType;

namespace Specialized.Generator.Emission;

/// <summary>Dense products over blocks: each row of a tile walks its own weights, which are broadcast across the block.</summary>
internal sealed class DenseBlockEmitter(CodeWriter code, VectorType type)
{
    private int Vectors => type.Width.VectorsPerBlock;

    public void EmitBlock(DensePlan plan)
    {
        using var method = code.Kernel($"Blocks of {type.BlockLanes} {type.Scalar}s, up to {plan.BlockTiles[0].Size} rows at a time.", type.BlockSignature);
        foreach (var run in plan.BlockTiles)
        {
            using var tiles = RegisterTile.Over(code, run, "row");
            code.Line($"ref var rows = ref {At("weights", $"row * {plan.RowStride}")};");
            var tile = new RegisterTile(code, type, run.Size, Vectors);
            using (code.Block($"for (nint column = 0; column < {plan.Columns}; column++)"))
            {
                code.Line($"ref var x = ref {At("source", $"column * {type.BlockLanes}")};");
                code.Line($"ref var w = ref {At("rows", "column")};");
                tile.MultiplyAdd([.. Enumerable.Range(0, run.Size).Select(row => At("w", row * plan.RowStride))], type.LoadBlock("x"));
            }

            code.Line($"ref var y = ref {At("result", $"row * {type.BlockLanes}")};");
            tile.StoreOrAdd((row, vector) => ("y", row * type.BlockLanes + vector * type.Lanes));
        }
    }

    /// <summary>The lists stand in for the shape, so all dense products share this kernel.</summary>
    public void EmitListed(int mostRows)
    {
        var largest = Math.Min(mostRows, Math.Min(type.Width.BlockTile, VectorWidth.Pointers));

        // A tile of fewer than eight sums waits on the multiply-add's latency, so the larger tiles leave enough rows for the last one.
        var smallestBusy = 8 / Vectors;
        using var method = code.Kernel(
            $"Blocks of {type.BlockLanes} {type.Scalar}s: the listed rows, up to {largest} at a time, over the listed columns.",
            $"public sealed override void Listed(ref Listing<{type.Scalar}> listing)");
        for (var size = largest; size > 0; size--)
        {
            using var tiles = code.Block(size > smallestBusy
                ? $"while (listing.TargetsLeft is {size} or >= {size + smallestBusy})"
                : $"while (listing.TargetsLeft >= {size})");
            EmitListedTile(size);
        }
    }

    private void EmitListedTile(int size)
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
        using (code.Block("for (var next = -listing.SourceCount; next != 0; next++)"))
        {
            code.Line($"nint column = {At("columns", "next")};");
            code.Line($"ref var x = ref {At("source", $"column * {type.BlockLanes}")};");
            tile.MultiplyAdd([.. rows.Select(row => At($"w{row}", "column"))], type.LoadBlock("x"));
        }

        code.Line($"ref var taken = ref Unsafe.Subtract(ref listing.Target, {size});");
        code.Line("ref var result = ref listing.Result;");
        code.Lines(rows.Select(row => $"ref var y{row} = ref {At("result", $"(nint){At("taken", row)} * {type.BlockLanes}")};"));
        tile.StoreOrAdd((row, vector) => ($"y{row}", vector * type.Lanes), "listing.Add");
    }
}
