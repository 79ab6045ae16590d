using static Specialized.Formats.NodeContext;

namespace Specialized.Formats;

internal static class Convolutions
{
    private static readonly ConvolutionAxis UnitAxis = new(Input: 1, Output: 1, Kernel: 1, Stride: 1, PadBefore: 0, Dilation: 1);

    public static Tensor Conv(NodeContext node)
    {
        var (x, weights) = (node.Input(0), node.Constant(1));
        var axes = Array.ConvertAll(Window.Of(node, x.Shape, Kernel(node)), window => window.Axis);
        var groups = node.Integer("group", 1);
        Require(groups > 0 && (long)weights.Shape[1] * groups == x.Shape[1] && weights.Shape[0] % groups == 0, Mismatch(node));

        if (x.Padding is { } padding && padding.Inner.Shape.Before(2).SequenceEqual(x.Shape.Before(2)))
        {
            x = padding.Inner;
            for (var axis = 0; axis < axes.Length; axis++)
            {
                axes[axis] = axes[axis] with { Input = x.Shape[2 + axis], PadBefore = axes[axis].PadBefore + padding.Before[2 + axis] };
            }
        }

        return AddBias(node, Convolve(node, x, weights, groups, axes));
    }

    /// <summary>The spatial extents of a node's weights.</summary>
    public static int[] Kernel(NodeContext node)
    {
        var weights = node.Constant(1);
        Require(weights.Rank == node.Input(0).Rank && weights.Size > 0, Mismatch(node));
        var kernel = weights.Shape.From(2);
        Require(
            node.Integers("kernel_shape") is not { Length: > 0 } stated || stated.SequenceEqual(kernel),
            "its 'kernel_shape' differs from its weights");
        return kernel;
    }

    public static string Mismatch(NodeContext node) =>
        $"weights of the shape {Shapes.Text(node.Input(1).Shape)} do not fit an input of the shape {Shapes.Text(node.Input(0).Shape)}";

    /// <summary>Slides weights, laid out as Conv has them, over any number of spatial axes.</summary>
    public static Tensor Convolve(NodeContext node, Tensor x, Tensor weights, int groups, ConvolutionAxis[] axes)
    {
        int[] outputShape = [x.Shape[0], weights.Shape[0], .. axes.Select(axis => axis.Output)];
        node.Reserve(outputShape);
        if (axes.Length > 2)
        {
            return ConvolveSlices(node, x, weights, groups, axes).Reshaped(outputShape);
        }

        var shape = new ConvolutionShape(
            x.Shape[1], weights.Shape[0], groups, axes.Length == 1 ? UnitAxis : axes[0], axes[axes.Length - 1]);
        var map = Map(node.Builder, shape, weights.Values.Bias, batch: x.Shape[0]);
        return node.Apply(new RoundedMap(map, weights.Values.RelativeError()), x, outputShape);
    }

    public static Tensor AddBias(NodeContext node, Tensor sums)
    {
        if (!node.Has(2))
        {
            return sums;
        }

        var bias = node.Input(2);
        Require(bias.Size == sums.Shape[1], $"it has {bias.Size} biases for {sums.Shape[1]} channels");
        return Elementwise.Add(node, sums, bias.Reshaped([bias.Size, .. Enumerable.Repeat(1, sums.Rank - 2)]));
    }

    // One spatial axis fewer: its outputs become images of the batch, and its taps become channels.
    private static Tensor ConvolveSlices(NodeContext node, Tensor x, Tensor weights, int groups, ConvolutionAxis[] axes)
    {
        var (batch, channels) = (x.Shape[0], x.Shape[1]);
        var depth = axes[0];
        var area = Shapes.Size(x.Shape.From(3));
        int[] unfolded = [batch, depth.Output, channels, depth.Kernel, area];
        var picks = new int[node.Reserve(unfolded)];
        for (var slice = 0; slice < picks.Length / area; slice++)
        {
            var plane = slice / (depth.Output * channels * depth.Kernel) * channels + slice / depth.Kernel % channels;
            var source = depth.Source(slice / (channels * depth.Kernel) % depth.Output, slice % depth.Kernel);
            for (var element = 0; element < area; element++)
            {
                picks[slice * area + element] = source < 0 ? -1 : (plane * depth.Input + source) * area + element;
            }
        }

        var slices = x.Pick(node.Builder, [batch * depth.Output, channels * depth.Kernel, .. x.Shape.From(3)], picks);
        var flatWeights = weights.Reshaped([weights.Shape[0], weights.Shape[1] * depth.Kernel, .. weights.Shape.From(3)]);
        var sums = Convolve(node, slices, flatWeights, groups, [.. axes.Skip(1)]);
        return sums.Reshaped([batch, depth.Output, weights.Shape[0], Shapes.Size(sums.Shape.From(2))])
            .Transposed(node.Builder, [0, 2, 1, 3]);
    }

    private static LinearMap Map(GraphBuilder builder, ConvolutionShape shape, double[] weights, int batch)
    {
        // The images of a batch are further groups with the same weights.
        builder.Spend((long)weights.Length * batch);
        var batched = shape with
        {
            InputChannels = shape.InputChannels * batch,
            OutputChannels = shape.OutputChannels * batch,
            Groups = shape.Groups * batch,
        };
        var map = new ConvolutionMap(batched, batch == 1 ? weights : [.. Enumerable.Repeat(weights, batch).SelectMany(copy => copy)]);
        Require(map.Cost <= int.MaxValue, $"it takes more than the limit of {int.MaxValue} multiplications");

        // With one output position, no weight is used twice.
        return shape.Height.Output * shape.Width.Output == 1 ? LinearMap.FromNonZeros(map.NonZeros) : map;
    }
}
