using static Specialized.Formats.NodeContext;

namespace Specialized.Formats;

internal static class Convolutions
{
    public static Tensor Conv(NodeContext node)
    {
        var (x, weights) = (node.Input(0), node.Constant(1));
        var mismatch = $"weights of the shape {Shapes.Text(weights.Shape)} do not fit an input of the shape {Shapes.Text(x.Shape)}";
        Require(weights.Rank == x.Rank && weights.Size > 0, mismatch);
        var kernel = weights.Shape.From(2);
        var (height, width) = Window.Of(node, x.Shape, kernel);
        var shape = new ConvolutionShape(x.Shape[1], weights.Shape[0], node.Integer("group", 1), height.Axis, width.Axis);
        Require(shape.Groups > 0 && (long)weights.Shape[1] * shape.Groups == shape.InputChannels && shape.OutputChannels % shape.Groups == 0, mismatch);
        Require(
            node.Integers("kernel_shape") is not { Length: > 0 } stated || stated.SequenceEqual(kernel),
            "its 'kernel_shape' differs from its weights");
        var outputShape = Window.OutputShape(x.Shape, shape.OutputChannels, height, width);
        node.Reserve(outputShape);

        if (x.Padding is { } padding && padding.Inner.Shape.Before(2).SequenceEqual(x.Shape.Before(2)))
        {
            x = padding.Inner;
            ConvolutionAxis Absorb(ConvolutionAxis axis, int index) =>
                axis with { Input = x.Shape[index], PadBefore = axis.PadBefore + padding.Before[index] };
            shape = shape with { Height = x.Rank == 3 ? shape.Height : Absorb(shape.Height, 2), Width = Absorb(shape.Width, x.Rank - 1) };
        }

        var map = Map(node.Builder, shape, weights.Values.Bias, batch: x.Shape[0]);
        var sums = node.Apply(new RoundedMap(map, weights.Values.RelativeError()), x, outputShape);
        if (!node.Has(2))
        {
            return sums;
        }

        var bias = node.Input(2);
        Require(bias.Size == shape.OutputChannels, $"it has {bias.Size} biases for {shape.OutputChannels} channels");
        return Elementwise.Add(node, sums, bias.Reshaped([bias.Size, .. Enumerable.Repeat(1, x.Rank - 2)]));
    }

    private static LinearMap Map(GraphBuilder builder, ConvolutionShape shape, double[] weights, int batch)
    {
        // The images of a batch are further groups with the same weights.
        builder.Spend((long)weights.Length * batch);
        var map = new ConvolutionMap(
            shape with { InputChannels = shape.InputChannels * batch, OutputChannels = shape.OutputChannels * batch, Groups = shape.Groups * batch },
            batch == 1 ? weights : [.. Enumerable.Repeat(weights, batch).SelectMany(copy => copy)]);
        Require(map.Cost <= int.MaxValue, $"it takes more than the limit of {int.MaxValue} multiplications");

        // With one output position, no weight is used twice.
        return shape.Height.Output * shape.Width.Output == 1 ? LinearMap.FromNonZeros(map.NonZeros) : map;
    }
}
