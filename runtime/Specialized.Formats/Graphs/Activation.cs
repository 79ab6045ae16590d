namespace Specialized.Formats;

/// <summary>
/// The kinds of <see cref="Activation"/> that readers and the generator themselves build on. Any other goes by its ONNX
/// name.
/// </summary>
internal static class ActivationKind
{
    public const string Identity = "Identity";
    public const string Relu = "Relu";
    public const string LeakyRelu = "LeakyRelu";
    public const string Sigmoid = "Sigmoid";
    public const string Tanh = "Tanh";
    public const string Product = "Product";
    public const string ReluDifference = "ReluDifference";
}

/// <summary>
/// Names the function that turns a layer's sums into its values. Its rules are in the runtime's Operators.
/// Clip, MaxPool and leaky slopes outside (0, 1) are written exactly with ReLU layers, so every algorithm takes them.
/// </summary>
/// <param name="Kind">Which function.</param>
/// <param name="Parameter">The constant of a function that has one.</param>
/// <param name="Arity">How many sums make one value: 1 or 2.</param>
internal readonly record struct Activation(string Kind, double Parameter = 0, int Arity = 1)
{
    public static Activation Identity => new(ActivationKind.Identity, 1);

    public static Activation Relu => new(ActivationKind.Relu);

    public static Activation Sigmoid => new(ActivationKind.Sigmoid);

    public static Activation Tanh => new(ActivationKind.Tanh);

    public static Activation Product => new(ActivationKind.Product, Arity: 2);

    /// <summary>The slope below zero of a piecewise-linear kind: 0 for ReLU, 1 for the identity.</summary>
    public double Leak => Parameter;

    public bool IsIdentity => Kind == ActivationKind.Identity;

    /// <summary>ReLU or leaky ReLU: two linear pieces that meet at zero.</summary>
    public bool IsRectifier => Kind is ActivationKind.Relu or ActivationKind.LeakyRelu;

    public bool IsPiecewiseLinear => IsIdentity || IsRectifier;

    public static Activation LeakyRelu(double leak) => new(ActivationKind.LeakyRelu, leak);
}
