using static Specialized.Formats.NodeContext;

namespace Specialized.Formats;

/// <summary>One axis of a Resize: its extents, its scale, and the part of it that 'tf_crop_and_resize' keeps.</summary>
internal sealed record ResizedAxis(int Input, int Output, Rational Scale, Rational Start, Rational End)
{
    public static ResizedAxis[] Of(NodeContext node, int[] shape)
    {
        double[]? Numbers(int input) => node.Has(input) && node.Input(input).Size > 0 ? node.Constant(input).Values.Bias : null;
        var isEarly = Interpolation.IsEarly(node);
        var scales = Numbers(isEarly ? 1 : 2) ?? StatedScales(node);
        var sizes = isEarly ? null : Numbers(3);
        Require(scales is null != sizes is null, "it needs either scales or sizes");
        var listed = node.Integers("axes") is { Length: > 0 } some ? Axes(some, shape.Length) : MapAlgebra.Indices(shape.Length);
        Require((scales ?? sizes)!.Length == listed.Length, $"its scales or sizes do not fit the shape {Shapes.Text(shape)}");
        Require((scales ?? sizes)!.All(value => value is > 0 and <= Limits.Neurons), "a scale or a size is not positive, or is too large");

        var all = Array.ConvertAll(shape, extent => new ResizedAxis(extent, extent, 1, 0, 1));
        var resized = sizes is null
            ? [.. listed.Select((axis, index) => all[axis].Scaled(scales![index]))]
            : Sized(node, Array.ConvertAll(listed, axis => all[axis]), Array.ConvertAll(sizes, Tensor.ToInteger));
        var region = node.Text("coordinate_transformation_mode", "") == "tf_crop_and_resize" ? Numbers(1) : null;
        Require(region is null || region.Length == 2 * listed.Length, $"its 'roi' does not fit the shape {Shapes.Text(shape)}");
        Require(region is null || region.All(end => Math.Abs(end) <= Limits.Neurons), "its 'roi' is too large");
        for (var index = 0; index < listed.Length; index++)
        {
            all[listed[index]] = region is null
                ? resized[index]
                : resized[index] with { Start = Rational.From(region[index]), End = Rational.From(region[listed.Length + index]) };
        }

        return all;
    }

    /// <summary>Where an output lies among the inputs, with <paramref name="round"/> applied where ONNX Runtime rounds.</summary>
    public Rational Coordinate(string mode, int output, Func<Rational, Rational> round)
    {
        var half = new Rational(1, 2);
        var scale = round(Scale);
        var centre = round((output + half) / scale);
        return mode switch
        {
            "asymmetric" => round(output / scale),
            "tf_half_pixel_for_nn" => centre,
            "half_pixel" => round(centre - half),
            "pytorch_half_pixel" => Output > 1 ? round(centre - half) : 0,
            "half_pixel_symmetric" =>
                round(round(Input * half * round(1 - round(Output / round(scale * Input)))) + (output + half) / scale - half),
            "align_corners" => Output > 1 ? round(round((Rational)output * (Input - 1)) / (Output - 1)) : 0,
            "tf_crop_and_resize" => Output > 1
                ? round(round(Start * (Input - 1)) + round(round(round(output * round(End - Start)) * (Input - 1)) / (Output - 1)))
                : round(half * round(Start + End) * (Input - 1)),
            _ => throw new LoweringException($"its 'coordinate_transformation_mode' {InputFile.Quote(mode)} is not known"),
        };
    }

    private static double[]? StatedScales(NodeContext node) => node.Attribute("height_scale") is not null
        ? [1, 1, node.Real("height_scale", 1), node.Real("width_scale", 1)]
        : node.Attribute("scales")?.Numbers.ToArray();

    private static ResizedAxis[] Sized(NodeContext node, ResizedAxis[] axes, int[] sizes)
    {
        ResizedAxis[] stretched =
            [.. axes.Select((axis, index) => axis with { Output = sizes[index], Scale = new Rational(sizes[index], axis.Input) })];
        var policy = node.Text("keep_aspect_ratio_policy", "stretch");
        if (policy == "stretch")
        {
            return stretched;
        }

        Require(policy is "not_larger" or "not_smaller", $"its 'keep_aspect_ratio_policy' {InputFile.Quote(policy)} is not known");
        var scale = stretched.Select(axis => axis.Scale).Aggregate((a, b) => (a < b) == (policy == "not_larger") ? a : b);
        return Array.ConvertAll(axes, axis => axis with
        {
            Output = Tensor.ToInteger(Math.Round((float)((float)scale.ToDouble() * axis.Input), MidpointRounding.AwayFromZero)),
            Scale = scale,
        });
    }

    // In float32, as runtimes count: a scale of 0.7 is a little less than that, but takes 10 to 7.
    private ResizedAxis Scaled(double scale) =>
        this with { Output = Tensor.ToInteger(Math.Floor((float)((float)scale * Input))), Scale = Rational.From(scale) };
}
