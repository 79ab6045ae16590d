using Specialized.Generator.Planning;
using static Specialized.Generator.Emission.VectorType;

namespace Specialized.Generator.Emission;

/// <summary>
/// The class that holds a network's kernels at one vector width: its one-input passes, then its products.
/// </summary>
internal sealed class KernelsEmitter(CodeWriter code, NetworkPlan plan)
{
    public const string Namespace = "Specialized.Generated";

    // Keeps each method of a very deep network far inside the size at which the JIT stops optimising.
    private const int LayersPerMethod = 48;

    private static readonly string[] Usings =
    [
        "System",
        "System.Runtime.CompilerServices",
        "System.Runtime.InteropServices",
        "System.Runtime.Intrinsics",
        "Specialized.Kernels",
    ];

    private Layer[] Layers => plan.Graph.Layers;

    public static string ClassName(VectorWidth width) => $"Kernels{width.Bits}";

    /// <summary>The usings stand inside the namespace, where no name of the user's can hide what they import.</summary>
    public static void Emit(CodeWriter code, Graph graph, IEnumerable<VectorWidth> widths, string accessibility)
    {
        using var scope = code.Block($"namespace {Namespace}");
        code.Lines(Usings.Select(name => $"using global::{name};"));
        foreach (var width in widths)
        {
            code.Gap();
            new KernelsEmitter(code, new NetworkPlan(graph, width)).EmitClass(accessibility);
        }
    }

    private static string Field(TermPlan term) => term.Index == 0 ? $"_layer{term.Layer}" : $"_layer{term.Layer}Term{term.Index}";

    private void EmitClass(string accessibility)
    {
        code.Line($"// The kernels for {plan.Width.Bits}-bit vectors.");
        using var type = code.Block($"{accessibility} sealed class {ClassName(plan.Width)} : CompiledKernels");
        code.Lines(plan.Terms.Select(term => $"private readonly {plan.NameOf(term.Forward)} {Field(term)};"));
        code.Gap();
        using (code.Block($"public {ClassName(plan.Width)}(NetworkData data) : base(data, {plan.ValueOffsets.Last()})"))
        {
            foreach (var term in plan.Terms)
            {
                var products = $"new {plan.NameOf(term.Forward)}(), new {plan.NameOf(term.Backward)}()";
                code.Line($"{Field(term)} = Bind({term.Layer}, {term.Index}, {products});");
            }
        }

        foreach (var vector in Both(plan.Width))
        {
            EmitEvaluate(vector);
        }

        if (plan.Products.Any(product => product is DensePlan))
        {
            DenseEmitter.EmitViews(code, plan.Width);
        }

        foreach (var product in plan.Products)
        {
            switch (product)
            {
                case DensePlan dense:
                    DenseEmitter.Emit(code, plan, dense);
                    break;
                case ConvolutionPlan convolution:
                    ConvolutionEmitter.Emit(code, plan, convolution);
                    break;
                default:
                    SparseEmitter.Emit(code, plan, product);
                    break;
            }
        }
    }

    private void EmitEvaluate(VectorType type)
    {
        var terms = plan.Terms.ToLookup(term => term.Layer);
        var parameters = $"ref {type.Scalar} input, ref {type.Scalar} values, Span<{type.Scalar}> output";
        for (var first = 1; first == 1 || first < Layers.Length; first += LayersPerMethod)
        {
            using var method = first == 1
                ? code.Kernel($"One input in {type.Scalar}.", $"protected override void Evaluate({parameters})")
                : code.Kernel("The pass goes on.", $"private void EvaluateFrom{first}({parameters})");
            var end = Math.Min(first + LayersPerMethod, Layers.Length);
            for (var layer = first; layer < end; layer++)
            {
                EmitLayer(type, layer, terms[layer]);
            }

            if (end < Layers.Length)
            {
                code.Line($"EvaluateFrom{end}(ref input, ref values, output);");
                continue;
            }

            code.Line($"{SpanOf(end - 1, plan.Graph.OutputCount)}.CopyTo(output);");
            code.Lines(plan.Graph.EndsInSoftmax ? [$"ActivationKernels.Softmax(output.Slice(0, {plan.Graph.OutputCount}));"] : []);
        }
    }

    private void EmitLayer(VectorType type, int layer, IEnumerable<TermPlan> terms)
    {
        var activation = Layers[layer].Activation;
        var slope = activation.Kind == ActivationKind.LeakyRelu ? $", {type.Literal(activation.Leak)}" : "";
        var isActivated = activation.IsIdentity;
        foreach (var term in terms)
        {
            var start = term.Index == 0 ? $"Bias<{type.Scalar}>({layer})" : ValuesOf(layer);
            var operands = $"ref {ValuesOf(term.Source)}, ref {start}, ref {ValuesOf(layer)}";
            code.Line(term.Fused is { } fused
                ? $"{Field(term)}.{DensePointEmitter.LayerMethod(fused)}({operands}{(fused == ActivationKind.LeakyRelu ? slope : "")});"
                : $"{Field(term)}.Point(ref {Field(term)}.PointWeights<{type.Scalar}>(), {operands});");
            isActivated |= term.Fused == activation.Kind;
        }

        if (!isActivated)
        {
            code.Line($"Activate({layer}, {SpanOf(layer, Layers[layer].SumCount)}); // {activation.Kind}");
        }
    }

    private string ValuesOf(int layer) => layer == 0 ? "input" : At("values", plan.ValueOffsets[layer]);

    private string SpanOf(int layer, int length) => $"MemoryMarshal.CreateSpan(ref {ValuesOf(layer)}, {length})";
}
