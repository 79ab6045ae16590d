using System.Reflection;
using System.Runtime.CompilerServices;
using Specialized.Generator.Emission;
using Specialized.Generator.Planning;
using Specialized.Kernels;

namespace Specialized.Cli.Compilation;

/// <summary>
/// Compiled kernels loaded into this process, ready to be bound to the weights of any network of their structure.
/// </summary>
internal sealed class KernelAssembly
{
    private const BindingFlags Declared =
        BindingFlags.DeclaredOnly | BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    private readonly Type _kernels;
    private readonly Lazy<ParallelLoopResult> _prepared;

    public KernelAssembly(byte[] image, VectorWidth width)
    {
        var name = $"{KernelsEmitter.Namespace}.{KernelsEmitter.ClassName(width)}";
        _kernels = Assembly.Load(image).GetType(name, throwOnError: true)!;
        _prepared = new(() => Parallel.ForEach(Preparations(), prepare => prepare()));
    }

    /// <summary>Has the JIT compile every kernel now, once.</summary>
    public void Prepare() => _ = _prepared.Value;

    public Network Bind(string name, Graph graph) =>
        new(name, graph, (NetworkKernels)Activator.CreateInstance(_kernels, new NetworkData(graph))!);

    private static IEnumerable<Action> Preparations(Type type) =>
        from method in type.GetMethods(Declared)
        where !method.IsGenericMethod
        select (Action)(() => RuntimeHelpers.PrepareMethod(method.MethodHandle));

    /// <summary>One for each emitted method, and for each kernel of the runtime that these products inherit.</summary>
    private List<Action> Preparations()
    {
        var emitted = _kernels.Assembly.GetTypes();
        List<Action> preparations = [];
        Inherit(typeof(DenseProduct), ListedProduct.Prepare<float, DenseLayout>, ListedProduct.Prepare<double, DenseLayout>);
        Inherit(
            typeof(TiledConvolutionProduct),
            ListedProduct.Prepare<float, PixelLayout>,
            ListedProduct.Prepare<double, PixelLayout>);
        return [.. preparations, .. emitted.Append(typeof(CompiledMap)).SelectMany(Preparations)];

        void Inherit(Type product, params Action[] generic)
        {
            if (emitted.Any(product.IsAssignableFrom))
            {
                preparations.AddRange([.. generic, .. Preparations(product)]);
            }
        }
    }
}
