using System.Reflection;
using System.Runtime.CompilerServices;
using Specialized.Generator.Emission;
using Specialized.Generator.Planning;
using Specialized.Kernels;

namespace Specialized.Cli.Compilation;

/// <summary>Compiled kernels loaded into this process, ready to be bound to the weights of any network of their structure.</summary>
internal sealed class KernelAssembly
{
    private const BindingFlags Declared = BindingFlags.DeclaredOnly | BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    private readonly Type _kernels;
    private readonly Lazy<ParallelLoopResult> _prepared;

    public KernelAssembly(byte[] image, VectorWidth width)
    {
        _kernels = Assembly.Load(image).GetType($"{KernelsEmitter.Namespace}.{KernelsEmitter.ClassName(width)}", throwOnError: true)!;
        _prepared = new(() => Parallel.ForEach(
            _kernels.Assembly.GetTypes().Append(typeof(CompiledMap)).SelectMany(type => type.GetMethods(Declared)).ToList(),
            method => RuntimeHelpers.PrepareMethod(method.MethodHandle)));
    }

    /// <summary>Has the JIT compile every kernel now, once.</summary>
    public void Prepare() => _ = _prepared.Value;

    public Network Bind(string name, Graph graph) => new(name, graph, (NetworkKernels)Activator.CreateInstance(_kernels, new NetworkData(graph))!);
}
