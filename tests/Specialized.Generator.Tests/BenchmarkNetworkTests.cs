using Specialized.Cli.Compilation;
using Specialized.Generator.Planning;

namespace Specialized.Generator.Tests;

public sealed class BenchmarkNetworkTests
{
    [SharedTheory]
    [InlineData("acasxu")]
    [InlineData("cifar_resnet")]
    [InlineData("collins_rul")]
    [InlineData("deep")]
    [InlineData("exporters")]
    [InlineData("mnist_fc")]
    [InlineData("mnist_pooling")]
    [InlineData("mnist_sigmoid")]
    [InlineData("oval21")]
    [InlineData("pitfalls")]
    [InlineData("rl")]
    [InlineData("safenlp")]
    [InlineData("shallow")]
    [InlineData("tll")]
    public void Emitted_code_agrees_with_ONNX_Runtime(string benchmark)
    {
        var files = Directory.GetFiles(SharedData.PathOf($"benchmarks/{benchmark}"), "*.onnx*", SearchOption.AllDirectories)
            .Where(file => Path.GetExtension(file) is ".onnx" or ".gz").Order(StringComparer.Ordinal).ToList();
        Assert.NotEmpty(files);
        var checkedKernels = new HashSet<KernelKey>();
        foreach (var file in Thoroughness.IsFull ? files : files.Take(1))
        {
            var graph = NetworkReader.Read(file);
            using var reference = OnnxRuntimeModel.FromFile(file);
            foreach (var width in Thoroughness.IsFull ? VectorWidth.All : [NetworkCompiler.HostWidth])
            {
                var network = NetworkCompiler.Compile($"{file} at {width.Bits} bits", graph, width, cache: null);
                PassCheck.EveryPass(network, reference.Evaluate);
                if (Thoroughness.IsFull && checkedKernels.Add(KernelKey.Of(graph, width)))
                {
                    MapCheck.EveryMap(network);
                }
            }
        }
    }
}
