using Specialized.Generator.Planning;
using static Specialized.Generator.Emission.VectorType;

namespace Specialized.Generator.Emission;

/// <summary>Sparse products, whose code and cost follow the non-zeros.</summary>
internal sealed class SparseEmitter(CodeWriter code, VectorType type)
{
    private int Vectors => type.Width.VectorsPerBlock;

    public static void Emit(CodeWriter code, NetworkPlan network, ProductPlan plan)
    {
        code.Line(plan switch
        {
            SparseUnrolledPlan { Pattern: var map } =>
                $"// A matrix of {map.Rows} rows and {map.Columns} columns, unrolled over its {map.Weights.Length} non-zeros.",
            SparseLoopPlan { IsDiagonal: true } => "// Any diagonal matrix.",
            SparseLoopPlan { RowLength: { } length } => $"// Any matrix with {length} non-zeros in each row.",
            _ => "// Any matrix in compressed rows.",
        });
        using var declaration = code.Block($"private sealed class {network.NameOf(plan)} : SparseProduct");
        foreach (var type in Both(network.Width))
        {
            var emitter = new SparseEmitter(code, type);
            if (!type.IsFloat || network.Terms.Any(term => term.Forward == plan))
            {
                using var point = code.Kernel($"One point in {type.Scalar}.", type.PointSignature);
                if (plan is SparseLoopPlan { IsDiagonal: true })
                {
                    emitter.DiagonalPoint();
                }
                else
                {
                    emitter.Emit(plan, emitter.UnrolledPoint, emitter.LoopPoint, skipsEmptyEnds: true);
                }
            }

            using var block = code.Kernel($"Blocks of {type.BlockLanes} {type.Scalar}s.", type.BlockSignature);
            emitter.Emit(plan, emitter.UnrolledBlock, emitter.LoopBlock);
        }
    }

    private static IEnumerable<int> Entries(SparseMap map, int row) =>
        Enumerable.Range(map.RowStarts[row], map.RowStarts[row + 1] - map.RowStarts[row]);

    private static string Entry(int ahead) => ahead == 0 ? "entry" : $"entry + {ahead}";

    private void Emit(ProductPlan plan, Action<SparseMap> unrolled, Action<SparseLoopPlan> loop, bool skipsEmptyEnds = false)
    {
        if (plan is SparseLoopPlan rows)
        {
            code.Line("ref var columns = ref ColumnIndices;");
            code.Lines(rows.RowLength is null ? ["ref var starts = ref RowStarts;"] : []);
            skipsEmptyEnds &= rows.RowLength is null;
            code.Lines(skipsEmptyEnds ? ["var (first, last) = CopyEmptyEnds(ref start, ref result);"] : []);
            var range = skipsEmptyEnds ? "row = first, rows = last + 1" : "row = 0, rows = Rows";
            using var all = code.Block($"for (nint {range}, entry = 0; row < rows; row++)");
            loop(rows);
        }
        else
        {
            unrolled(((SparseUnrolledPlan)plan).Pattern);
        }
    }

    private void UnrolledPoint(SparseMap map)
    {
        for (var row = 0; row < map.Rows; row++)
        {
            var products = Entries(map, row).Select(entry => $" + {At("weights", entry)} * {At("source", map.ColumnIndices[entry])}");
            code.Line($"{At("result", row)} = {At("start", row)}{string.Concat(products)};");
        }
    }

    private void UnrolledBlock(SparseMap map)
    {
        string[] sums = [.. Enumerable.Range(0, Vectors).Select(vector => $"sum{vector}")];
        code.Line($"{type.Name} {(map.Weights.Length > 0 ? "w, " : "")}{string.Join(", ", sums)};");
        for (var row = 0; row < map.Rows; row++)
        {
            var offset = row * type.BlockLanes;
            code.Gap();
            code.Lines(type.LoadBlock("result", offset).Select((load, vector) => $"sum{vector} = add ? {load} : default;"));
            foreach (var entry in Entries(map, row))
            {
                code.Line($"w = {type.Broadcast(At("weights", entry))};");
                code.Lines(type.LoadBlock("source", map.ColumnIndices[entry] * type.BlockLanes)
                    .Select((load, vector) => type.MultiplyAdd("w", load, $"sum{vector}")));
            }

            code.Lines(sums.Select((sum, vector) => type.Store(sum, "result", offset + vector * type.Lanes)));
        }
    }

    private void DiagonalPoint()
    {
        string Load(string origin) => type.Load(At(origin, "row"), 0);
        code.Line("nint row = 0, rows = Rows;");
        using (code.Block($"for (; row + {type.Lanes} <= rows; row += {type.Lanes})"))
        {
            code.Line($"var sum = {Load("start")};");
            code.Line(type.MultiplyAdd(Load("weights"), Load("source"), "sum"));
            code.Line(type.Store("sum", At("result", "row"), 0));
        }

        using var rest = code.Block("for (; row < rows; row++)");
        code.Line($"{At("result", "row")} = {At("start", "row")} + {At("weights", "row")} * {At("source", "row")};");
    }

    private void LoopPoint(SparseLoopPlan plan)
    {
        var chains = Enumerable.Range(0, plan.Chains).ToList();
        var sums = chains.Select(chain => $"sum{chain} = {(chain == 0 ? At("start", "row") : "0")}");
        code.Line($"{type.Scalar} {string.Join(", ", sums)};");
        OverRow(plan, plan.Chains, (ahead, chain) =>
            code.Line($"sum{chain} += {At("weights", Entry(ahead))} * {At("source", At("columns", Entry(ahead)))};"));
        code.Line($"{At("result", "row")} = {string.Join(" + ", chains.Select(chain => $"sum{chain}"))};");
    }

    private void LoopBlock(SparseLoopPlan plan)
    {
        if (plan.RowLength is null)
        {
            // The transpose of a selection is mostly empty rows, and adding nothing should not touch the result.
            using var empty = code.Block($"if (add && {At("starts", "row + 1")} == entry)");
            code.Line("continue;");
        }

        var chains = Math.Min(plan.Chains, 8 / Vectors);
        var tiles = Enumerable.Range(0, chains)
            .Select(chain => new RegisterTile(code, type, 1, Vectors, chain == 0 ? "sum" : $"part{chain}_"))
            .ToList();
        OverRow(plan, chains, (ahead, chain) =>
        {
            var column = At("columns", Entry(ahead));
            code.Line($"ref var x{ahead} = ref {At("source", $"(nint){column} * {type.BlockLanes}")};");
            code.Line($"var w{ahead} = {type.Broadcast(At("weights", Entry(ahead)))};");
            code.Lines(type.LoadBlock($"x{ahead}")
                .Select((load, vector) => type.MultiplyAdd($"w{ahead}", load, tiles[chain][0, vector])));
        });
        code.Lines(
            from part in tiles.Skip(1)
            from vector in Enumerable.Range(0, Vectors)
            select $"{tiles[0][0, vector]} += {part[0, vector]};");
        code.Line($"ref var y = ref {At("result", $"row * {type.BlockLanes}")};");
        tiles[0].StoreOrAdd((_, vector) => ("y", vector * type.Lanes));
    }

    /// <summary>
    /// Repeats a step for each non-zero of a row, given how far it lies ahead of <c>entry</c> and which partial sum
    /// takes it.
    /// </summary>
    private void OverRow(SparseLoopPlan plan, int chains, Action<int, int> step)
    {
        if (plan.RowLength is { } length)
        {
            for (var ahead = 0; ahead < length; ahead++)
            {
                step(ahead, 0);
            }

            code.Line($"entry += {length};");
            return;
        }

        code.Line($"nint end = {At("starts", "row + 1")};");
        if (chains > 1)
        {
            using var several = code.Block($"for (; entry + {chains} <= end; entry += {chains})");
            for (var chain = 0; chain < chains; chain++)
            {
                step(chain, chain);
            }
        }

        using var rest = code.Block("for (; entry < end; entry++)");
        step(0, 0);
    }
}
