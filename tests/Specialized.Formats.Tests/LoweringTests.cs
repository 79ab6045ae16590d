using static Specialized.Formats.Tests.Samples;

namespace Specialized.Formats.Tests;

/// <summary>Which layers a model becomes. Each model is also checked against ONNX Runtime.</summary>
public class LoweringTests
{
    private static readonly int[] Image = [1, 2, 6, 6];

    [Fact]
    public void Normalisation_product_bias_and_activation_are_one_layer() => AssertLayers("Relu(Dense)", [1, 4], (onnx, x) =>
    {
        var scaled = onnx.Node("Div", onnx.Node("Sub", x, onnx.Weights(4)), onnx.Floats([], 0.3f));
        return onnx.Node("Relu", onnx.Node("Add", onnx.Node("MatMul", scaled, onnx.Weights(4, 5)), onnx.Weights(5)));
    });

    [Fact]
    public void A_skip_is_a_second_term() =>
        AssertLayers("Relu(Convolution) Relu(Convolution) Relu(Convolution+Sparse)", Image, (onnx, x) =>
        {
            var stem = onnx.Node("Relu", Convolve(onnx, x));
            return onnx.Node("Relu", onnx.Node("Add", stem, Convolve(onnx, onnx.Node("Relu", Convolve(onnx, stem)))));
        });

    [Fact]
    public void Scales_padding_and_batch_normalisation_fold_into_a_convolution() => AssertLayers("Tanh(Convolution)", Image, (onnx, x) =>
    {
        var scaled = onnx.Node("Mul", onnx.Node("Sub", x, onnx.Weights(2, 1, 1)), onnx.Weights(2, 1, 1));
        var sums = Convolve(onnx, onnx.Node("Pad", scaled, onnx.List(0, 0, 1, 0, 0, 0, 2, 1)));
        var normalised = onnx.Node(
            "BatchNormalization", sums, onnx.Weights(2), onnx.Weights(2), onnx.Weights(2), onnx.Floats([2], 0.5f, 2));
        return onnx.Node("Tanh", normalised);
    });

    [Fact]
    public void Transpositions_between_convolutions_cancel() =>
        AssertLayers("Relu(Convolution) Relu(Convolution) Identity(Dense)", Image, (onnx, x) =>
        {
            string ChannelsLast(string image)
            {
                var transposed = onnx.Node("Transpose", [Convolve(onnx, image)], ("perm", new[] { 0, 2, 3, 1 }));
                return onnx.Node("Relu", onnx.Node("Add", transposed, onnx.Weights(2)));
            }

            var second = ChannelsLast(onnx.Node("Transpose", [ChannelsLast(x)], ("perm", new[] { 0, 3, 1, 2 })));
            return onnx.Node("MatMul", onnx.Node("Flatten", second), onnx.Weights(72, 3));
        });

    [Fact]
    public void A_kernel_as_large_as_its_input_is_dense() =>
        AssertLayers("Identity(Dense)", Image, (onnx, x) => onnx.Node("Conv", x, onnx.Weights(4, 2, 6, 6)));

    [Fact]
    public void A_matrix_of_mostly_zeros_is_sparse() => AssertLayers("Identity(Sparse)", [1, 10], (onnx, x) =>
        onnx.Node("MatMul", x, onnx.Floats([10, 8], [.. Enumerable.Range(0, 80).Select(index => index % 9 == 0 ? index + 1f : 0)])));

    [Fact]
    public void Maps_multiply_only_where_the_product_is_exact()
    {
        AssertLayers("Identity(Dense)", [1, 2], (onnx, x) => onnx.Dense(onnx.Dense(x, [[1, 2], [3, 4]], [0, 1]), [[5, 6]], [0]));
        AssertLayers("Identity(Dense) Identity(Dense)", [1, 2], (onnx, x) =>
            onnx.Dense(onnx.Dense(x, [[1, 2], [1e-30f, 4]], [0, 1]), [[5, 6]], [0]));
    }

    [Fact]
    public void A_bottleneck_is_not_multiplied_out() => AssertLayers("Identity(Dense) Identity(Dense)", [1, 9], (onnx, x) =>
        onnx.Node("MatMul", onnx.Node("MatMul", x, onnx.Weights(9, 1)), onnx.Weights(1, 9)));

    [Fact]
    public void Clipping_at_zero_is_one_relu() => AssertLayers("Relu(Dense)", [1, 3], (onnx, x) =>
        onnx.Node("Clip", onnx.Node("MatMul", x, onnx.Weights(3, 4)), onnx.Floats([], 0), onnx.Floats([], float.PositiveInfinity)));

    [Fact]
    public void Clipping_saturates_exactly_for_huge_inputs()
    {
        var graph = Lower([2], (onnx, x) => onnx.Node("Clip", x, onnx.Floats([], -1), onnx.Floats([], 6)));
        Assert.Equal([6, -1], graph.Evaluate(1e30, -1e30));
    }

    [Theory]
    [InlineData(-1e30f, 1e30f)]
    [InlineData(0, 1e20f)]
    [InlineData(-1e20f, 1)]
    [InlineData(-1000, 2000)]
    [InlineData(1000, 500)]
    public void Distant_clip_limits_do_not_round_values_away(float low, float high)
    {
        double[] inputs = [0.25, -0.5, 3000, -3000];
        var graph = Lower([4], (onnx, x) => onnx.Node("Clip", x, onnx.Floats([], low), onnx.Floats([], high)));
        graph.AssertWellFormed();
        Assert.Equal(inputs.Select(input => Math.Min(Math.Max(input, low), high)), graph.Evaluate(inputs));
    }

    [Fact]
    public void Max_pooling_comes_before_a_relu_that_nothing_else_reads()
    {
        const string Expected = "Identity(Convolution) Relu(Sparse) Relu(Sparse+Sparse) Relu(Sparse+Sparse+Sparse)";
        var graph = AssertLayers(Expected, Image, (onnx, x) =>
            onnx.Node("MaxPool", [onnx.Node("Relu", Convolve(onnx, x))], ("kernel_shape", new[] { 2, 2 }), ("strides", new[] { 2, 2 })));
        Assert.Equal([72, 72, 36, 18, 18], graph.Layers.Select(layer => layer.Size));
    }

    [Fact]
    public void A_pool_that_rounds_up_may_be_larger_than_its_input() => AssertLayers("Identity(Sparse)", [1, 2, 2], (onnx, x) =>
        onnx.Node("AveragePool", [x], ("kernel_shape", new[] { 3 }), ("strides", new[] { 3 }), ("ceil_mode", 1)));

    [Fact]
    public void A_constant_network_has_a_zero_map() => AssertLayers("Identity(Sparse)", [1, 3], (onnx, x) =>
        onnx.Node("Add", onnx.Node("Mul", onnx.Node("Sigmoid", x), onnx.Floats([], 0)), onnx.Weights(3)));

    [Fact]
    public void A_transposed_tensor_that_became_constant_keeps_its_order() => AssertLayers("Identity(Dense)", [2, 3], (onnx, x) =>
        onnx.Node("MatMul", x, onnx.Node("Add", onnx.Node("Mul", onnx.Node("Transpose", x), onnx.Floats([], 0)), onnx.Weights(3, 2))));

    [Fact]
    public void Shape_arithmetic_is_folded() => AssertLayers("Identity(Sparse)", [-1, 7], (onnx, x) =>
    {
        var count = onnx.Node("Cast", [onnx.Node("Cast", [onnx.Node("ReduceProd", onnx.Node("Shape", x))], ("to", 1))], ("to", 7));
        var end = onnx.Node("Div", count, onnx.List(2));
        var half = onnx.Node("Slice", x, onnx.List(0), end, onnx.Node("Constant", [], ("value_ints", new[] { 1 })));
        return onnx.Node("Add", half, onnx.Node("ConstantOfShape", onnx.Node("Reshape", onnx.Node("Size", half), onnx.List(1))));
    });

    [Fact]
    public void A_cast_there_and_back_is_the_identity() =>
        AssertLayers("Relu(Sparse)", [3], (onnx, x) =>
            onnx.Node("Relu", onnx.Node("Cast", [onnx.Node("Cast", [x], ("to", 11))], ("to", 1))));

    [Fact]
    public void Half_precision_constants_are_decoded_exactly()
    {
        var halves = Enumerable.Range(0, 1 << 16)
            .Select(bits => BitConverter.UInt16BitsToHalf((ushort)bits))
            .Where(Half.IsFinite)
            .ToArray();
        var graph = Lower([1], (onnx, x) =>
        {
            var stored = onnx.Initializer(
                [halves.Length], ElementType.Float16, tensor => tensor.Bytes(9, [.. halves.SelectMany(BitConverter.GetBytes)]));
            return onnx.Node("Add", x, onnx.Node("CastLike", stored, x));
        });
        Assert.Equal(halves.Select(half => (double)half), graph.Evaluate(0));
    }

    [Fact]
    public void Padding_may_wrap_and_crop()
    {
        var wrapped = Lower([3], (onnx, x) => onnx.Node("Pad", [x, onnx.List(2, 1)], ("mode", "wrap")));
        Assert.Equal([2, 3, 1, 2, 3, 1], wrapped.Evaluate(1, 2, 3));
        Assert.Equal([2, 3, 0], Lower([3], (onnx, x) => onnx.Node("Pad", x, onnx.List(-1, 1))).Evaluate(1, 2, 3));
    }

    [Fact]
    public void Dilated_pools_agree() => AssertLayers("Relu(Sparse) Identity(Sparse+Sparse)", [1, 1, 9], (onnx, x) =>
        onnx.Node("MaxPool", [x], ("kernel_shape", new[] { 2 }), ("dilations", new[] { 3 }), ("auto_pad", "VALID")));

    [Fact]
    public void Products_broadcast_over_stacks_of_matrices() => AssertLayers("Identity(Dense)", [2, 1, 2, 3], (onnx, x) =>
        onnx.Node("MatMul", x, onnx.Weights(4, 3, 2)));

    [Fact]
    public void Nodes_that_no_output_needs_are_ignored()
    {
        var graph = Lower([2], (onnx, x) =>
        {
            onnx.Node("ArgMax", x);
            return onnx.Node("Relu", x);
        });
        Assert.Equal([0, 2], graph.Evaluate(-1, 2));
    }

    [Fact]
    public void Hidden_tensors_follow_the_outputs()
    {
        var model = Model([1, 2], (onnx, x) => onnx.Dense(onnx.NamedNode("Relu", [x], ["inner"])[0], [[1, 10]], [100]));
        var graph = ReadNetwork(model, new NetworkReadOptions { Hidden = [new HiddenNode(new TensorInfo("H", [1, 2]), "inner")] });
        graph.AssertWellFormed();
        Assert.Equal([130, 0, 3], graph.Evaluate(-2, 3));
    }

    [Fact]
    public void A_final_softmax_leaves_the_logits()
    {
        var graph = Lower([1, 2], (onnx, x) => onnx.Node("Identity", onnx.Node("Softmax", onnx.Dense(x, [[1, 2], [3, 4]], [0, 0]))));
        Assert.True(graph.EndsInSoftmax);
        Assert.Equal([3, 7], graph.Evaluate(1, 1));
    }

    [Fact]
    public void A_long_chain_needs_no_deep_stack()
    {
        var graph = Lower([1], (onnx, x) =>
            Enumerable.Range(0, 20_000).Aggregate(x, (tensor, _) => onnx.Node("Add", tensor, onnx.Floats([], 1))));
        Assert.Equal([20_002], graph.Evaluate(2));
    }

    private static string Convolve(OnnxBuilder onnx, string x) =>
        onnx.Node("Conv", [x, onnx.Weights(2, 2, 3, 3), onnx.Weights(2)], ("pads", new[] { 1, 1, 1, 1 }));

    private static Graph AssertLayers(string expected, int[] shape, Func<OnnxBuilder, string, string> body)
    {
        var model = Model(shape, body);
        var graph = ReadNetwork(model);
        using var oracle = new OnnxRuntimeModel(model);
        OnnxRuntimeAgreementTests.AssertAgrees(graph, oracle, seed: 1);
        static string Maps(Layer layer) => string.Join('+', layer.Terms.Select(term => term.Map.GetType().Name[..^"Map".Length]));
        Assert.Equal(expected, string.Join(' ', graph.Layers.Skip(1).Select(layer => $"{layer.Activation.Kind}({Maps(layer)})")));
        return graph;
    }
}
