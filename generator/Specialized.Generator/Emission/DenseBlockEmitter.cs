using Specialized.Generator.Planning;
using static Specialized.Generator.Emission.VectorType;

namespace Specialized.Generator.Emission;

/// <summary>Dense products over blocks: each row of a tile walks its own weights, broadcast across the block.</summary>
internal sealed class DenseBlockEmitter(CodeWriter code, VectorType type)
{
    private int Vectors => type.Width.VectorsPerBlock;

    public void EmitBlock(DensePlan plan)
    {
        using var method = code.Kernel(
            $"Blocks of {type.BlockLanes} {type.Scalar}s, up to {plan.BlockTiles[0].Size} rows at a time.",
            type.BlockSignature);
        foreach (var run in plan.BlockTiles)
        {
            using var tiles = RegisterTile.Over(code, run, "row");
            code.Line($"ref var rows = ref {At("weights", $"row * {plan.RowStride}")};");
            var tile = new RegisterTile(code, type, run.Size, Vectors);
            using (code.Block($"for (nint column = 0; column < {plan.Columns}; column++)"))
            {
                code.Line(type.View("x", At("source", $"column * {type.BlockLanes}")));
                code.Line($"ref var w = ref {At("rows", "column")};");
                string[] weights = [.. Enumerable.Range(0, run.Size).Select(row => At("w", row * plan.RowStride))];
                tile.MultiplyAdd(weights, Fields("x", Vectors));
            }

            code.Line(type.View("y", At("result", $"row * {type.BlockLanes}")));
            tile.StoreOrAdd(view: "y");
        }
    }
}
