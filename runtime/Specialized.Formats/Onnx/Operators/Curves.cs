using static Specialized.Formats.NodeContext;

namespace Specialized.Formats;

/// <summary>Smooth functions of one value.</summary>
internal static class Curves
{
    /// <summary>A function whose kind is its ONNX name.</summary>
    public static Tensor Plain(NodeContext node) => Activations.Apply(node, new Activation(node.Operator));

    public static Tensor Gelu(NodeContext node) => node.Text("approximate", "none") switch
    {
        "none" => Plain(node),
        "tanh" => Activations.Apply(node, new Activation("GeluTanh")),
        var other => throw new LoweringException($"its approximation {InputFile.Quote(other)} is not known"),
    };

    public static Affine Elu(GraphBuilder builder, Affine x, double alpha)
    {
        if (alpha > 0)
        {
            return builder.Activate(x, Kinds.Elu(alpha));
        }

        // relu(x) + α·elu₁(min(x, 0))
        x = builder.Share(x);
        var below =
            builder.Activate(builder.Negate(builder.Activate(builder.Negate(x), Activation.Relu)), Kinds.Elu(1));
        return builder.Add(builder.Activate(x, Activation.Relu), builder.Scale(below, _ => alpha));
    }

    public static Tensor Selu(NodeContext node)
    {
        var alpha = node.Real("alpha", node.Opset < 6 ? 1.6732f : 1.67326319217681884765625);
        var gamma = node.Real("gamma", node.Opset < 6 ? 1.0507f : 1.05070102214813232421875);
        return node.Map((builder, x) => builder.Scale(Elu(builder, x, alpha), _ => gamma));
    }

    /// <summary>α·elu₁(x / α)</summary>
    public static Tensor Celu(NodeContext node)
    {
        var alpha = node.Real("alpha", 1);
        Require(alpha > 0, "its 'alpha' must be positive");
        return node.Map((builder, x) =>
            builder.Scale(Elu(builder, builder.Scale(x, _ => new Rounded(1) / alpha), 1), _ => alpha));
    }

    /// <summary>x·σ(αx) = silu(αx) / α</summary>
    public static Tensor Swish(NodeContext node)
    {
        var alpha = node.Real("alpha", 1);
        return node.Map((builder, x) => alpha == 0
            ? builder.Scale(x, _ => 0.5)
            : builder.Scale(builder.Activate(builder.Scale(x, _ => alpha), Kinds.Silu), _ => new Rounded(1) / alpha));
    }

    public static Tensor Pow(NodeContext node)
    {
        var builder = node.Builder;
        var (x, exponents) = Elementwise.Broadcast(node, node.Input(0), Elementwise.SecondOperand(node));
        var isFixed = exponents is { IsConstant: true, BiasError: null };
        Require(
            x.Type.IsFloat() || (isFixed && exponents.Bias.All(exponent => exponent >= 0 && exponent % 1 == 0)),
            "an integer's exponent must be a constant, whole and not negative");
        return x.With(isFixed
            ? builder.ByParameter(x.Values, exponents.Bias, builder.Power)
            : builder.Activate(builder.Multiply(exponents, builder.Activate(x.Values, Kinds.Log)), Kinds.Exp));
    }
}
