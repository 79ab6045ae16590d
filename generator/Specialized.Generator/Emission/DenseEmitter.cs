using Specialized.Generator.Planning;

namespace Specialized.Generator.Emission;

/// <summary>The classes for dense products.</summary>
internal static class DenseEmitter
{
    /// <summary>No tile has more vectors than there are registers for its sums.</summary>
    public static void EmitViews(CodeWriter code, VectorWidth width)
    {
        var fields = string.Join(", ", Enumerable.Range(0, width.Accumulators).Select(vector => $"V{vector}"));
        code.Line("// Neighbouring vectors. Fields compile far sooner than calls that load and store, to the same code.");
        foreach (var type in VectorType.Both(width))
        {
            code.Line("[StructLayout(LayoutKind.Sequential)]");
            using var view = code.Block($"private struct {type.ViewType}");
            code.Line($"public {type.Name} {fields};");
        }
    }

    public static void Emit(CodeWriter code, NetworkPlan network, DensePlan plan)
    {
        var uses = network.Terms.Where(term => term.Forward == plan).ToList();
        code.Line($"// A dense matrix of {plan.Rows} rows and {plan.Columns} columns.");
        using var type = code.Block(
            $"private sealed class {network.NameOf(plan)}() : DenseProduct({plan.RowStride}, {plan.ColumnStride})");
        foreach (var vector in VectorType.Both(plan.Width))
        {
            var points = new DensePointEmitter(code, vector, plan);
            foreach (var activation in uses.Select(term => term.Fused).OfType<string>().Distinct())
            {
                points.EmitLayer(activation);
            }

            new DenseBlockEmitter(code, vector).EmitBlock(plan);
            if (!vector.IsFloat)
            {
                points.EmitPoint();
                if (uses.Count > 0)
                {
                    points.EmitInterval();
                }
            }
        }
    }
}
