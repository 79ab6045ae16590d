namespace Specialized.Formats;

internal enum ActivationKind
{
    Identity,
    Relu,
    LeakyRelu,
    Sigmoid,
    Tanh,
}

/// <summary>
/// A non-decreasing function with slope at most 1, applied to each of a layer's sums.
/// Clip, MaxPool and leaky slopes outside (0, 1) are written exactly with ReLU layers, so every algorithm takes them.
/// </summary>
/// <param name="Kind">Which function.</param>
/// <param name="Leak">The slope below zero of a piecewise-linear kind: 0 for ReLU, 1 for the identity.</param>
internal readonly record struct Activation(ActivationKind Kind, double Leak = 0)
{
    public static Activation Identity => new(ActivationKind.Identity, 1);

    public static Activation Relu => new(ActivationKind.Relu);

    public static Activation Sigmoid => new(ActivationKind.Sigmoid);

    public static Activation Tanh => new(ActivationKind.Tanh);

    public bool IsIdentity => Kind == ActivationKind.Identity;

    /// <summary>ReLU or leaky ReLU: two linear pieces that meet at zero.</summary>
    public bool IsRectifier => Kind is ActivationKind.Relu or ActivationKind.LeakyRelu;

    public bool IsPiecewiseLinear => IsIdentity || IsRectifier;

    public static Activation LeakyRelu(double leak) => new(ActivationKind.LeakyRelu, leak);
}
