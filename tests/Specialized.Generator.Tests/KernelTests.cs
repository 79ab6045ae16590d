using Specialized.Cli.Compilation;
using Specialized.Generator.Planning;
using static Specialized.Generator.Tests.RandomGraphs;

namespace Specialized.Generator.Tests;

public sealed class KernelTests
{
    private static readonly Dictionary<string, Func<RandomGraphs, Graph>> Graphs = new()
    {
        ["awkward widths"] = make => make.DenseChain(7, 257, 17, 50, 50, 1),
        ["sparse"] = make => make.Chain(
            make.Sparse(5, 3, 0, 2), make.Sparse(90, 5, 0, 3), make.Sparse(70, 90, 4, 4), make.Sparse(9, 70, 10, 30), make.Sparse(2, 9, 0, 0)),
        ["convolutions"] = make => make.Chain(
            make.Convolution(3, 8, 1, Axis(9, 4, 2, 1, 1), Axis(8, 3, 1, 1, 1)),
            make.Convolution(8, 34, 2, Axis(4, 2, dilation: 2, before: 3), Axis(8, 1, stride: 3)),
            make.Convolution(34, 34, 34, Axis(5, 3, 2, 0, 1), Axis(3, 3))),
        ["residual"] = make => new Graph([
            Layer.Input(4),
            make.Layer(Activation.LeakyRelu(0.1), new Term(0, make.Dense(20, 4))),
            make.Layer(Activation.Tanh, new Term(1, make.Dense(20, 20)), new Term(0, make.Dense(20, 4))),
            make.Layer(Activation.LeakyRelu(0.3), new Term(2, make.Dense(20, 20)), new Term(1, make.Sparse(20, 20, 1, 1))),
            make.Layer(Activation.Relu, new Term(1, make.Sparse(20, 20, 1, 1)), new Term(3, make.Dense(20, 20))),
            make.Layer(Activation.Sigmoid, new Term(4, make.Dense(4, 20))),
        ])
        { EndsInSoftmax = true },
    };

    public static IEnumerable<object[]> Cases => from name in Graphs.Keys from width in VectorWidth.All select new object[] { name, width.Bits };

    [Theory]
    [MemberData(nameof(Cases))]
    public void Every_kernel_is_a_plain_sum_of_products(string graph, int bits) => MapCheck.EveryMap(Compile(graph, bits));

    private static Network Compile(string graph, int bits) =>
        NetworkCompiler.Compile(graph, Graphs[graph](new RandomGraphs(1)), VectorWidth.All.Single(width => width.Bits == bits), cache: null);
}
