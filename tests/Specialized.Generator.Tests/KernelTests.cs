using System.Numerics;
using Specialized.Cli.Compilation;
using Specialized.Generator.Planning;
using Specialized.Kernels;
using static Specialized.Generator.Tests.RandomGraphs;

namespace Specialized.Generator.Tests;

public sealed class KernelTests
{
    private static readonly Dictionary<string, Func<RandomGraphs, Graph>> Graphs = new()
    {
        ["awkward widths"] = make => make.DenseChain(7, 257, 17, 50, 50, 1),
        ["sparse"] = make => make.Chain(
            make.Sparse(5, 3, 0, 2), make.Sparse(590, 5, 0, 3), make.Sparse(70, 590, 4, 4),
            make.Sparse(9, 70, 10, 30), make.Sparse(4, 9, 0, 3)),
        ["convolutions"] = make => make.Chain(
            make.Convolution(3, 8, 1, Axis(9, 4, 2, 1, 1), Axis(8, 3, 1, 1, 1)),
            make.Convolution(8, 34, 2, Axis(4, 2, dilation: 2, before: 3), Axis(8, 1, stride: 3)),
            make.Convolution(34, 34, 34, Axis(5, 3, 2, 0, 1), Axis(3, 3))),
        ["wide convolutions"] = make => make.Chain(
            make.Convolution(19, 13, 1, Axis(4, 3, 1, 1, 1), Axis(5, 3, 2, 1, 0)),
            make.Convolution(13, 21, 1, Axis(4, 1, stride: 2), Axis(2, 2, before: 1))),
        ["few channels"] = make => make.Chain(
            make.Convolution(3, 2, 1, Axis(18, 3, 1, 1, 1), Axis(21, 4, 1, 3, 0, dilation: 2)),
            make.Convolution(2, 1, 1, Axis(18, 2, before: 2, after: 3), Axis(18, 3, after: 1)),
            MapAlgebra.Diagonal(make.Numbers(22 * 17)),
            MapAlgebra.Selection(22 * 17, [.. Enumerable.Range(0, 300).Select(row => row is > 20 and < 250 and not 99 ? row : -1)])),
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

    public static IEnumerable<object[]> Cases =>
        from name in Graphs.Keys from width in VectorWidth.All select new object[] { name, width.Bits };

    [Theory]
    [MemberData(nameof(Cases))]
    public void Every_kernel_is_a_plain_sum_of_products(string graph, int bits) => MapCheck.EveryMap(Compile(graph, bits));

    [Theory]
    [MemberData(nameof(Cases))]
    public void Every_pass_agrees_with_the_loaded_engine(string graph, int bits) => PassCheck.EveryPass(Compile(graph, bits));

    [Theory]
    [MemberData(nameof(Cases))]
    public void Nothing_allocates_after_the_first_call(string graph, int bits)
    {
        var network = Compile(graph, bits);
        var room = PassCheck.Inputs * network.Graph.Layers.Max(layer => layer.Size);
        var floats = new float[room];
        var floatResults = new float[room];
        var doubles = new double[room];
        var results = new double[room];
        var radii = new double[room];
        int[] first = [0];
        CallEverything();

        // A background collection can add to a thread's count, but not to three in a row.
        Assert.Equal(0, Enumerable.Range(0, 3).Min(_ =>
        {
            var before = GC.GetAllocatedBytesForCurrentThread();
            CallEverything();
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }));

        void CallEverything()
        {
            network.Kernels.Evaluate(floats, floatResults);
            network.Kernels.Evaluate(doubles, results);
            network.Kernels.EvaluateBatch(floats, floatResults, PassCheck.Inputs);
            network.Kernels.EvaluateBatch(doubles, results, PassCheck.Inputs);
            for (var layer = 1; layer < network.Graph.Layers.Length; layer++)
            {
                var map = network.Kernels.Map(layer, 0);
                map.Apply(doubles, results, add: false);
                map.ApplyTransposed(doubles, results, add: false);
                map.ApplyInterval(doubles, doubles, results, radii, add: false);
                map.ForwardMagnitude(doubles, results, add: false);
                map.Backward(doubles, results, add: false);
                map.Backward(floats, floatResults, add: false);
                map.Forward(doubles, first, results, first, add: false);
                map.Backward(floats, first, floatResults, first, add: false);
            }
        }
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void A_NaN_is_not_hidden(string graph, int bits)
    {
        var network = Compile(graph, bits);
        double[] input = [.. Enumerable.Repeat(double.NaN, network.InputCount)];
        var expected = PassCheck.Run<double>(Network.FromGraph(graph, network.Graph).Forward, input, network.OutputCount);
        Assert.Contains(double.NaN, expected);
        Assert.Equal(
            expected.Select(double.IsNaN),
            PassCheck.Run<float>(network.Forward, input, network.OutputCount).Select(double.IsNaN));
        Assert.Equal(
            expected.Select(double.IsNaN),
            PassCheck.Run<float>(network.ForwardBatch, input, network.OutputCount).Select(double.IsNaN));
    }

    /// <summary>A network uses the runtime's listed product at the processor's width alone.</summary>
    [Fact]
    public void The_listed_product_is_a_plain_sum_at_every_width()
    {
        CheckListed<RegisterBlock512<float>, float>();
        CheckListed<RegisterBlock256<float>, float>();
        CheckListed<RegisterBlock128<float>, float>();
        CheckListed<RegisterBlock512<double>, double>();
        CheckListed<RegisterBlock256<double>, double>();
        CheckListed<RegisterBlock128<double>, double>();
    }

    [Fact]
    public void The_loaded_engine_meets_the_same_contract() =>
        Assert.All(Graphs, graph => MapCheck.EveryMap(Network.FromGraph(graph.Key, graph.Value(new RandomGraphs(1)))));

    [Theory]
    [InlineData(3, 20, 1, 12, 12, 3, 1, 1, 1)]
    [InlineData(40, 33, 1, 9, 5, 3, 2, 1, 1)]
    [InlineData(32, 48, 1, 8, 4, 1, 2, 0, 1)]
    [InlineData(12, 18, 3, 11, 9, 3, 1, 1, 2)]
    [InlineData(6, 6, 2, 20, 11, 4, 2, 3, 1)]
    public void A_large_convolution_meets_the_contract_on_both_engines(
        int inputs, int outputs, int groups, int side, int outputSide, int kernel, int stride, int padding, int dilation)
    {
        var axis = new ConvolutionAxis(side, outputSide, kernel, stride, padding, dilation);
        var map = Testing.RandomNetworks.Convolution(new Random(1), inputs, outputs, axis, groups);
        var graph = new Graph([Layer.Input(map.Columns), new Layer("only", [new Term(0, map)], new double[map.Rows], Activation.Relu)]);

        Assert.True(LoadedConvolution.Takes(map));
        MapCheck.EveryMap(Network.FromGraph("loaded", graph));
        MapCheck.EveryMap(NetworkCompiler.Compile("compiled", graph, NetworkCompiler.HostWidth, cache: null));
    }

    [Fact]
    public void A_large_dense_matrix_meets_the_contract_by_rows_and_by_columns()
    {
        var graph = Testing.RandomNetworks.Chain(seed: 1, Activation.Relu, 301, 259, 263);
        MapCheck.EveryMap(NetworkCompiler.Compile("large", graph, NetworkCompiler.HostWidth, cache: null));
    }

    [Fact]
    public void A_network_too_deep_for_one_method_is_split() =>
        PassCheck.EveryPass(NetworkCompiler.Compile(
            "deep", new RandomGraphs(2).DenseChain([.. Enumerable.Repeat(3, 110)]), NetworkCompiler.HostWidth, null));

    [Fact]
    public void Threads_share_a_network_too_large_for_the_stack()
    {
        var network = NetworkCompiler.Compile("wide", new RandomGraphs(3).DenseChain(131, 9000, 2), NetworkCompiler.HostWidth, null);
        Parallel.For(0, 4, _ => PassCheck.EveryPass(network));
    }

    /// <summary>Small integers make every sum exact. Each number of targets ends in other tiles.</summary>
    private static void CheckListed<TBlock, T>()
        where TBlock : struct, IRegisterBlock<TBlock, T>
        where T : struct, INumber<T>
    {
        const int Rows = 50;
        var random = new Random(1);
        var lanes = Blocks.Lanes<T>();
        var layout = new PixelLayout(RowStride: 7, TargetPitch: 3);
        (int Neuron, int Place)[] terms = [(0, 6), (4, 0), (2, 3)];
        int[] sources = [.. terms.SelectMany(term => new[] { term.Neuron, term.Place })];
        for (var count = 0; count <= Rows / 2; count++)
        {
            foreach (var add in new[] { false, true })
            {
                var weights = Integers(Rows * layout.RowStride);
                var source = Integers(5 * lanes);
                var result = Integers(Rows * layout.TargetPitch * lanes);
                var expected = result.ToArray();
                int[] targets = [.. Enumerable.Range(0, count).Select(index => 2 * index + random.Next(2))];
                foreach (var (row, lane) in targets.SelectMany(row => Enumerable.Range(0, lanes).Select(lane => (row, lane))))
                {
                    var at = row * layout.TargetPitch * lanes + lane;
                    expected[at] = terms.Aggregate(
                        add ? result[at] : T.Zero,
                        (sum, term) => sum + weights[row * layout.RowStride + term.Place] * source[term.Neuron * lanes + lane]);
                }

                var listing = new Listing<T>(ref weights[0], source, sources, result, targets, add);
                ListedProduct.Run<TBlock, T, PixelLayout>(ref listing, ref layout);
                Assert.Equal(expected, result);
            }
        }

        T[] Integers(int length) => [.. Enumerable.Range(0, length).Select(_ => T.CreateChecked(random.Next(1, 100)))];
    }

    private static Network Compile(string graph, int bits) =>
        NetworkCompiler.Compile(
            graph, Graphs[graph](new RandomGraphs(1)), VectorWidth.All.Single(width => width.Bits == bits), cache: null);
}
