using System.Collections.Concurrent;
using System.Runtime.Intrinsics;
using Specialized.Generator.Emission;
using Specialized.Generator.Planning;

namespace Specialized.Cli.Compilation;

/// <summary>
/// Compiles networks in this process with the generator's emitter. Kernels depend only on a network's structure,
/// so networks that differ in their weights alone share one compilation, in memory and on disk.
/// </summary>
internal static class NetworkCompiler
{
    private static readonly ConcurrentDictionary<KernelKey, Lazy<KernelAssembly>> Assemblies = new();

    public static VectorWidth HostWidth =>
        Vector512.IsHardwareAccelerated ? VectorWidth.Bits512 :
        Vector256.IsHardwareAccelerated ? VectorWidth.Bits256 :
        VectorWidth.Bits128;

    /// <summary>The network on emitted kernels, which are already machine code.</summary>
    public static Network Compile(string name, Graph graph) => Compile(name, graph, HostWidth, KernelCache.ForUser());

    /// <summary>The same for any vector width, and with another disk cache or none.</summary>
    public static Network Compile(string name, Graph graph, VectorWidth width, KernelCache? cache)
    {
        var key = KernelKey.Of(graph, width);
        var assembly = Assemblies.GetOrAdd(key, _ => new(() => new KernelAssembly(cache?.Read(key) ?? Build(), width))).Value;
        assembly.Prepare();
        return assembly.Bind(name, graph);

        byte[] Build()
        {
            var image = KernelCompilation.Build(graph, width);
            cache?.Write(key, image);
            return image;
        }
    }

    /// <summary>
    /// The network on emitted kernels if they were compiled before. It loads no compiler, and leaves each kernel's
    /// JIT to its first call.
    /// </summary>
    public static Network? TryGetCached(string name, Graph graph)
    {
        var key = KernelKey.Of(graph, HostWidth);
        if (Assemblies.TryGetValue(key, out var known))
        {
            return known.IsValueCreated ? known.Value.Bind(name, graph) : null;
        }

        return KernelCache.ForUser()?.Read(key) is { } image
            ? Assemblies.GetOrAdd(key, new Lazy<KernelAssembly>(() => new(image, HostWidth))).Value.Bind(name, graph)
            : null;
    }

    /// <summary>
    /// The C# that the generator would add to a class of this name, for every vector width and with the weights in it.
    /// </summary>
    /// <exception cref="InputException">C# does not allow the name of the class or of the namespace.</exception>
    public static IReadOnlyList<(string FileName, string Text)> EmitSource(
        string name, Graph graph, string className, string? ns) =>
        SourceEmitter.Emit(name, graph, HostClass.Standalone(name, className, ns));
}
