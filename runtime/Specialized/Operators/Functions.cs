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
        [ActivationKind.Sigmoid] = _ => new Sigmoid(),
        [ActivationKind.Tanh] = _ => new Tanh(),
        ["Exp"] = _ => new Exp(),
        ["Sin"] = _ => new Sin(),
    };

    public static IEnumerable<string> Kinds => ByKind.Keys;

    public static Function For(Activation activation) => ByKind.TryGetValue(activation.Kind, out var create)
        ? create(activation.Parameter)
        : throw new NotSupportedException($"This version of Specialized has no function called {activation.Kind}.");
}
