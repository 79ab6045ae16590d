using Specialized.Generator.Planning;

namespace Specialized.Generator.Emission;

/// <summary>The classes for dense products.</summary>
internal static class DenseEmitter
{
    public static void EmitBase(CodeWriter code, NetworkPlan network)
    {
        code.Line("// What dense products of every shape share.");
        using var type = code.Block("private abstract class Dense(int rowStride, int columnStride) : DenseProduct(rowStride, columnStride)");
        foreach (var vector in VectorType.Both(network.Width))
        {
            new ListedEmitter(code, vector, isPixel: false).Emit(network.Products.OfType<DensePlan>().Max(product => product.Rows));
            if (network.Products.Any(product => product is DensePlan { SkipsZeros: true }))
            {
                DensePointEmitter.EmitNonZeros(code, vector);
            }
        }
    }

    public static void Emit(CodeWriter code, NetworkPlan network, DensePlan plan)
    {
        var uses = network.Terms.Where(term => term.Forward == plan).ToList();
        code.Line($"// A dense matrix of {plan.Rows} rows and {plan.Columns} columns.");
        using var type = code.Block($"private sealed class {network.NameOf(plan)}() : Dense({plan.RowStride}, {plan.ColumnStride})");
        foreach (var vector in VectorType.Both(plan.Width))
        {
            var points = new DensePointEmitter(code, vector, plan);
            foreach (var activation in uses.Select(term => term.Fused).OfType<ActivationKind>().Distinct())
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
                    RowEmitter.EmitDense(code, plan.Columns);
                }
            }
        }
    }
}
