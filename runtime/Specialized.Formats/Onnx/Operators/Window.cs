using static Specialized.Formats.NodeContext;

namespace Specialized.Formats;

/// <summary>How a convolution or a pool slides along one axis.</summary>
internal sealed record Window(ConvolutionAxis Axis, int PadAfter)
{
    /// <summary>The window along each spatial axis that a node's attributes describe.</summary>
    public static Window[] Of(NodeContext node, int[] shape, int[] kernel) =>
        Array.ConvertAll(Stated(node, shape, kernel), window => Slide(node, window.Axis, window.PadAfter));

    /// <summary>The attributes as they stand, before 'auto_pad' is applied and the outputs are counted.</summary>
    public static Window[] Stated(NodeContext node, int[] shape, int[] kernel)
    {
        var count = shape.Length - 2;
        Require(count > 0, $"its input has the shape {Shapes.Text(shape)}, with no spatial axis");
        Require(Shapes.Size(shape) > 0, "its input is empty");
        kernel = List("kernel_shape", count, 1, kernel, shape);
        var strides = List("strides", count, 1, node.Integers("strides"), shape);
        var dilations = List("dilations", count, 1, node.Integers("dilations"), shape);
        var pads = List("pads", 2 * count, 0, node.Integers("pads"), shape);
        return Array.ConvertAll(MapAlgebra.Indices(count), axis => new Window(
            new ConvolutionAxis(shape[2 + axis], 0, kernel[axis], strides[axis], pads[axis], dilations[axis]), pads[count + axis]));
    }

    /// <summary>A checked attribute for an input of some shape; where it is not given, all its values are the least.</summary>
    public static int[] List(string name, int length, int least, int[]? given, int[] shape)
    {
        var list = given is { Length: > 0 } ? given : [.. Enumerable.Repeat(least, length)];
        var fits = list.Length == length && list.All(value => value >= least && value <= Limits.Neurons);
        Require(fits, $"its '{name}' {Shapes.Text(list.Before(Limits.Rank))} does not fit an input of the shape {Shapes.Text(shape)}");
        return list;
    }

    /// <summary>The positions from the first tap to the last.</summary>
    public static int Span(ConvolutionAxis axis)
    {
        var span = (axis.Kernel - 1L) * axis.Dilation + 1;
        Require(span <= Limits.Neurons, "its kernel is too large");
        return (int)span;
    }

    /// <summary>The input positions that one output reads.</summary>
    public int[] Sources(int output) =>
        [.. Enumerable.Range(0, Axis.Kernel).Select(tap => Axis.Source(output, tap)).Where(source => source >= 0)];

    /// <summary>How many of one output's taps fall on the input or its padding; with ceil_mode some fall beyond.</summary>
    public int PaddedTaps(int output) =>
        Math.Min(Axis.Kernel, (Axis.PadBefore + Axis.Input + PadAfter - output * Axis.Stride + Axis.Dilation - 1) / Axis.Dilation);

    private static Window Slide(NodeContext node, ConvolutionAxis axis, int after)
    {
        var span = Span(axis);
        var before = axis.PadBefore;
        switch (node.Text("auto_pad", "NOTSET"))
        {
            case "NOTSET":
                break;
            case "VALID":
                (before, after) = (0, 0);
                break;
            case var mode and ("SAME_UPPER" or "SAME_LOWER"):
                var total = Math.Max((axis.Input - 1) / axis.Stride * axis.Stride + span - axis.Input, 0);
                before = mode == "SAME_UPPER" ? total / 2 : (total + 1) / 2;
                after = total - before;
                break;
            case var other:
                throw new LoweringException($"its 'auto_pad' {InputFile.Quote(other)} is not known");
        }

        var travel = axis.Input + before + after - span;
        var output = (travel + axis.Stride) / axis.Stride;

        // ceil_mode adds a last, partial window, unless that would start in the padding.
        if (node.Integer("ceil_mode", 0) != 0 && travel % axis.Stride != 0 && (long)output * axis.Stride < axis.Input + before)
        {
            output++;
        }

        Require(output > 0 && travel > -axis.Stride, "its kernel is larger than its padded input");
        return new Window(axis with { Output = output, PadBefore = before }, after);
    }
}
