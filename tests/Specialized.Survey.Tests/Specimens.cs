using System.Collections.Concurrent;
using Specialized.Cli.Compilation;

namespace Specialized.Survey.Tests;

/// <summary>The few networks that every algorithm is tried on. Each is compiled once for all tests.</summary>
internal static class Specimens
{
    public const string Loaded = "loaded";
    public const string Compiled = "compiled";

    private static readonly ConcurrentDictionary<string, Lazy<Network>> Compilations = new();

    public static string[] Shapes => ["shallow", "deep", "skips", "leaky"];

    public static Graph GraphOf(string shape, int seed) => shape switch
    {
        "shallow" => RandomNetworks.Chain(seed, Activation.Relu, 3, 7, 2),
        "deep" => RandomNetworks.Chain(seed, Activation.Relu, 2, 5, 4, 4, 2),
        "skips" => RandomNetworks.WithSkips(seed, Activation.Relu, 3, 4, 4, 2),
        "leaky" => RandomNetworks.Chain(seed, Activation.LeakyRelu(0.125), 2, 5, 4, 2),
        _ => throw new ArgumentOutOfRangeException(nameof(shape), shape, "No such shape."),
    };

    /// <summary>A loaded network's weights follow the seed; a compiled one's are fixed, since compiling takes seconds.</summary>
    public static Network Of(string shape, string engine, int seed) => engine == Loaded
        ? Network.FromGraph(shape, GraphOf(shape, seed))
        : Compilations.GetOrAdd(shape, _ => new Lazy<Network>(() => NetworkCompiler.Compile(shape, GraphOf(shape, 1)))).Value;
}
