using Specialized.Generator.Planning;
using static Specialized.Generator.Emission.VectorType;

namespace Specialized.Generator.Emission;

/// <summary>
/// Dense products of one point: rows lie in the lanes, each source is broadcast down its column, and zero sources are
/// skipped.
/// </summary>
internal sealed class DensePointEmitter(CodeWriter code, VectorType type, DensePlan plan)
{
    private const int MaskBits = 64;

    public static string LayerMethod(string activation) => $"{activation}Layer";

    public void EmitPoint()
    {
        using var method = code.Kernel("One point.", type.PointSignature);
        foreach (var run in Tiling.OfVectors(plan.Rows, type.Lanes, type.Width.Accumulators))
        {
            using var tiles = RegisterTile.Over(code, run, "row");
            var vectors = Tiling.Divide(run.Size, type.Lanes);
            var tile = new RegisterTile(code, type, 1, vectors);
            OverColumns(["source"], () => tile.MultiplyAdd([At("source", "column")], Fields("w", vectors)));
            StoreExactly(tile, run.Size, "start", "result");
        }
    }

    public void EmitInterval()
    {
        using var method = code.Kernel(
            "One interval: each weight is loaded once for the centre and the radius.",
            "public override void Interval(ref double centre, ref double radius, " +
            "ref double startCentre, ref double startRadius, ref double resultCentre, ref double resultRadius)");
        code.Line("ref var weights = ref PointWeights<double>();");

        // One register goes to the mask that takes magnitudes.
        foreach (var run in Tiling.OfVectors(plan.Rows, type.Lanes, type.Width.Accumulators / 2 - 1))
        {
            using var tiles = RegisterTile.Over(code, run, "row");
            var vectors = Tiling.Divide(run.Size, type.Lanes);
            var centres = new RegisterTile(code, type, 1, vectors, "centre");
            var radii = new RegisterTile(code, type, 1, vectors, "radius");
            OverColumns(["centre", "radius"], () =>
            {
                code.Line($"var c = {type.Broadcast(At("centre", "column"))};");
                code.Line($"var r = {type.Broadcast(At("radius", "column"))};");
                for (var vector = 0; vector < vectors; vector++)
                {
                    code.Line($"var w{vector} = {Field("w", vector)};");
                    code.Line(type.MultiplyAdd("c", $"w{vector}", centres[0, vector]));
                    code.Line(type.MultiplyAdd("r", $"{type.Api}.Abs(w{vector})", radii[0, vector]));
                }
            });
            StoreExactly(centres, run.Size, "startCentre", "resultCentre");
            StoreExactly(radii, run.Size, "startRadius", "resultRadius");
        }
    }

    /// <summary>A whole layer of the one-input pass, whose biases and results are padded to whole vectors.</summary>
    public void EmitLayer(string activation)
    {
        var slope = activation == ActivationKind.LeakyRelu ? $", {type.Scalar} slope" : "";
        using var method = code.Kernel(
            $"One input in {type.Scalar}, from the biases to the activation; the results are padded to whole vectors.",
            $"public void {LayerMethod(activation)}(ref {type.Scalar} source, ref {type.Scalar} start, ref {type.Scalar} result{slope})");
        code.Line($"ref var weights = ref PointWeights<{type.Scalar}>();");
        var paddedRows = Tiling.RoundUp(plan.Rows, type.Lanes);
        foreach (var run in Tiling.OfVectors(paddedRows, type.Lanes, type.Width.Accumulators))
        {
            using var tiles = RegisterTile.Over(code, run, "row");
            var vectors = run.Size / type.Lanes;
            code.Line(type.View("bias", At("start", "row")));
            var tile = new RegisterTile(code, type, 1, vectors, first: Fields("bias", vectors));
            OverColumns(["source"], () => tile.MultiplyAdd([At("source", "column")], Fields("w", vectors)));
            code.Line(type.View("y", At("result", "row")));
            code.Lines(Fields("y", vectors).Select((y, vector) => $"{y} = {Activate(activation, tile[0, vector])};"));
        }
    }

    /// <summary>A comparison, unlike a maximum, lets a NaN through on every processor.</summary>
    private string Activate(string activation, string sum) => activation switch
    {
        ActivationKind.Relu => $"{type.Api}.AndNot({sum}, {type.Api}.LessThan({sum}, {type.Zero}))",
        ActivationKind.LeakyRelu => $"{type.Api}.ConditionalSelect({type.Api}.LessThan({sum}, {type.Zero}), {sum} * slope, {sum})",
        _ => sum,
    };

    /// <summary>
    /// Repeats a step for each <c>column</c> in which some source may not be zero, with <c>w</c> at the tile's weights.
    /// </summary>
    private void OverColumns(string[] sources, Action step)
    {
        if (!plan.SkipsZeros)
        {
            using var all = code.Block($"for (nint column = 0; column < {plan.Columns}; column++)");
            Step();
        }
        else if (plan.Columns <= MaskBits)
        {
            OverBits(source => $"NonZeroBits(ref {source}, {plan.Columns})", "");
        }
        else
        {
            using var chunks = code.Block($"for (nint first = 0; first < {plan.Columns}; first += {MaskBits})");
            var count = plan.Columns % MaskBits == 0 ? $"{MaskBits}" : $"Math.Min({MaskBits}, {plan.Columns} - first)";
            OverBits(source => $"NonZeroBits(ref {At(source, "first")}, {count})", "first + ");
        }

        void OverBits(Func<string, string> mask, string origin)
        {
            var bits = string.Join(" | ", sources.Select(mask));
            using var live = code.Block($"for (var live = {bits}; live != 0; live &= live - 1)");
            code.Line($"var column = {origin}(nint)ulong.TrailingZeroCount(live);");
            Step();
        }

        void Step()
        {
            code.Line(type.View("w", At("weights", $"column * {plan.ColumnStride} + row")));
            step();
        }
    }

    /// <summary>The caller's spans have no padding, so the lanes of a partly used vector go one by one.</summary>
    private void StoreExactly(RegisterTile tile, int rows, string start, string result)
    {
        var whole = rows / type.Lanes;
        if (whole > 0)
        {
            code.Line(type.View($"{start}Tile", At(start, "row")));
            code.Line(type.View($"{result}Tile", At(result, "row")));
        }

        for (var vector = 0; vector < whole; vector++)
        {
            code.Line($"{Field($"{result}Tile", vector)} = {tile[0, vector]} + {Field($"{start}Tile", vector)};");
        }

        for (var row = whole * type.Lanes; row < rows; row++)
        {
            var sum = $"{type.Api}.GetElement({tile[0, whole]}, {row % type.Lanes})";
            var place = row == 0 ? "row" : $"row + {row}";
            code.Line($"{At(result, place)} = {At(start, place)} + {sum};");
        }
    }
}
