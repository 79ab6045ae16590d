namespace Specialized.Operators;

/// <summary>Every function that a layer can apply. The tests hold each one that is registered here to its own rules.</summary>
internal static class Functions
{
    private static readonly Dictionary<string, Func<double, Function>> ByKind = new()
    {
        [ActivationKind.Identity] = _ => new Rectifier(leak: 1),
        [ActivationKind.Relu] = _ => new Rectifier(leak: 0),
        [ActivationKind.LeakyRelu] = leak => new Rectifier(leak),
        [ActivationKind.Product] = _ => new Multiplication(),
        [ActivationKind.ReluDifference] = _ => new ReluDifference(),
        [ActivationKind.Sigmoid] = _ => new Sigmoid(),
        [ActivationKind.Tanh] = _ => new Tanh(),
        ["Atan"] = _ => new Atan(),
        ["Cos"] = _ => new Sinusoid(isCosine: true),
        ["Elu"] = alpha => new Elu(alpha),
        ["Erf"] = _ => new Erf(),
        ["Exp"] = _ => new Exp(),
        ["Floor"] = _ => new Rounder(roundsDown: true),
        ["Gelu"] = _ => new Gelu(),
        ["GeluTanh"] = _ => new GeluTanh(),
        ["HardSwish"] = _ => new HardSwish(),
        ["Log"] = _ => new Log(),
        ["Mish"] = _ => new Mish(),
        ["Pow"] = exponent => new Power(exponent),
        ["Reciprocal"] = _ => new Power(-1),
        ["Round"] = scale => new Rounder(roundsDown: false, scale),
        ["Sign"] = _ => new Threshold(isSign: true),
        ["Silu"] = _ => new Silu(),
        ["Sin"] = _ => new Sinusoid(isCosine: false),
        ["Softplus"] = _ => new Softplus(),
        ["Softsign"] = _ => new Softsign(),
        ["Sqrt"] = isNonNegative => isNonNegative == 1 ? new RootOfNonNegative() : new Power(0.5),
        ["Step"] = _ => new Threshold(isSign: false),
        ["Tan"] = _ => new Tan(),
    };

    public static IEnumerable<string> Kinds => ByKind.Keys;

    public static Function For(Activation activation) => ByKind.TryGetValue(activation.Kind, out var create)
        ? create(activation.Parameter)
        : throw new NotSupportedException($"This version of Specialized has no function called {activation.Kind}.");
}
