namespace Specialized.Testing;

// Graphs that dwell on the linear operators which change a tensor's size, over one to three spatial axes.
internal sealed partial class RandomGraph
{
    private RandomGraph(int seed, params int[] opsets)
    {
        _random = new Random(seed);
        _onnx = new OnnxBuilder(Pick(opsets));
    }

    public static byte[] OfLinearOperators(int seed) => new RandomGraph(seed, 8, 9, 10, 11, 13, 19, 19).BuildLinear();

    private byte[] BuildLinear()
    {
        int[] spatial = Pick<int[]>([Between(2, 40)], Spatial(2, 6), Spatial(2, 6), Spatial(3, 4));
        int[] shape = [Pick(1, 1, 2), Between(1, 4), .. spatial];
        Become(_onnx.Input("x", shape), shape);
        Action[] steps =
        [
            ConvolveTransposed, ConvolveTransposed, Resize, Resize, Resize, Tile, CumSum, DepthToSpace, SpaceToDepth,
            SplitEvenly, Expand, Convolve, Pool, Normalise, Transpose, () => Become(_onnx.Node("Relu", _x), _shape),
        ];
        for (var count = Between(1, 5); count > 0 && Size <= 2 * GreatestSize; count--)
        {
            Pick(steps)();
        }

        return _onnx.Build(_onnx.Node("Identity", _x));
    }

    private int[] Spatial(int axes, int greatest) => [.. Enumerable.Range(0, axes).Select(_ => Between(1, greatest))];

    private void ConvolveTransposed()
    {
        var count = Rank - 2;
        int[] Each(Func<int, int> value) => [.. Enumerable.Range(0, count).Select(value)];
        var groups = Pick([.. Enumerable.Range(1, _shape[1]).Where(divisor => _shape[1] % divisor == 0)]);
        var channels = groups * Between(1, 2);
        var kernel = Spatial(count, 4);
        var strides = Spatial(count, count == 3 ? 2 : 3);
        var dilations = Each(_ => Pick(1, 1, 2, 3));
        var extras = Each(axis => Between(0, strides[axis] - 1));
        var whole = Each(axis => (_shape[2 + axis] - 1) * strides[axis] + (kernel[axis] - 1) * dilations[axis] + 1 + extras[axis]);
        var before = Each(axis => Between(0, whole[axis] / 2));
        var after = Each(axis => Between(0, (whole[axis] - 1) / 2));
        var extents = Each(axis => whole[axis] - before[axis] - after[axis]);
        (string, object) padding = ("pads", (int[])[.. before, .. after]);
        if (Chance(0.3) && _onnx.Opset >= 11 && extras.Sum() == 0)
        {
            padding = ("auto_pad", Pick("SAME_UPPER", "SAME_LOWER"));
            extents = Each(axis => Math.Min(whole[axis], _shape[2 + axis] * strides[axis]));
        }
        else if (Chance(0.2))
        {
            extents = Each(axis => Math.Max(extents[axis], Math.Min(whole[axis], _shape[2 + axis])));
            var grows = Enumerable.Range(0, count).All(axis => extents[axis] >= _shape[2 + axis]);
            padding = grows ? ("output_shape", extents) : ("auto_pad", "VALID");
            extents = grows ? extents : whole;
        }

        string[] bias = Chance(0.7) ? [Weights([channels], 0.5)] : [];
        var sums = _onnx.Node(
            "ConvTranspose",
            [_x, Weights([_shape[1], channels / groups, .. kernel], 0.7), .. bias],
            ("group", groups), ("strides", strides), ("dilations", dilations), ("output_padding", extras), padding);
        Become(sums, [_shape[0], channels, .. extents]);
    }

    private void Resize()
    {
        // ONNX Runtime interpolates only the last two axes of four, or linearly the last three of five.
        var mode = Pick<string>(
            Rank == 4 && _onnx.Opset >= 11 ? ["nearest", "linear", "cubic"] : Rank > 3 ? ["nearest", "linear"] : ["nearest"]);
        var first = mode == "nearest" && Chance(0.3) ? 0 : 2;
        float Scale(int extent) => _onnx.Opset < 10 || extent < 3 ? Pick(2, 2, 3, 1.5f, 2.3f) : Pick(2, 1.5f, 1.7f, 0.5f, 0.7f, 0.4f);
        float[] scales = [.. _shape.Select((extent, axis) => axis < first ? 1 : Scale(extent))];
        int[] shape = [.. _shape.Select((extent, axis) => (int)(extent * scales[axis]))];
        if (shape.SequenceEqual(_shape))
        {
            return;
        }

        if (_onnx.Opset < 11)
        {
            var resized = _onnx.Opset < 9
                ? _onnx.Node("Upsample", [_x], ("mode", mode), ("scales", scales))
                : _onnx.Node(_onnx.Opset < 10 ? "Upsample" : "Resize", [_x, _onnx.Floats([Rank], scales)], ("mode", mode));
            Become(resized, shape);
            return;
        }

        var coordinates = Pick(
            "half_pixel", "pytorch_half_pixel", "align_corners", "asymmetric", "tf_crop_and_resize",
            _onnx.Opset >= 19 ? "half_pixel_symmetric" : _onnx.Opset < 13 && mode == "nearest" ? "tf_half_pixel_for_nn" : "half_pixel");
        List<(string, object)> attributes =
        [
            ("mode", mode),
            ("coordinate_transformation_mode", coordinates),
            ("nearest_mode", Pick("floor", "ceil", "round_prefer_floor", "round_prefer_ceil")),
            ("cubic_coeff_a", Pick(-0.75f, -0.5f)),
            ("exclude_outside", mode == "cubic" ? Between(0, 1) : 0),
            ("extrapolation_value", Pick(0, 0.5f)),
        ];
        var listed = _onnx.Opset >= 18 && Chance(0.5) ? first : 0;
        int[] axes = [.. Enumerable.Range(listed, Rank - listed)];
        if (listed > 0)
        {
            attributes.Add(("axes", axes));
        }

        if (_onnx.Opset >= 18 && mode != "nearest" && coordinates != "tf_crop_and_resize")
        {
            attributes.Add(("antialias", Between(0, 1)));
        }

        float End(int axis, float whole) =>
            axis < first || shape[axis] == _shape[axis] ? whole : whole + 0.6f * _random.NextSingle() - 0.3f;
        var region = coordinates == "tf_crop_and_resize"
            ? _onnx.Floats([2 * axes.Length], [.. axes.Select(axis => End(axis, 0)), .. axes.Select(axis => End(axis, 1))])
            : _onnx.Floats([0]);
        if (Chance(0.5))
        {
            Become(_onnx.Node("Resize", [_x, region, _onnx.Floats([axes.Length], scales[listed..])], [.. attributes]), shape);
            return;
        }

        var sizes = _onnx.List(shape[listed..]);
        if (listed > 0 && coordinates != "tf_crop_and_resize" && Chance(0.5))
        {
            attributes.Add(("keep_aspect_ratio_policy", "not_smaller"));
            var scale = axes.Max(axis => (float)shape[axis] / _shape[axis]);
            shape = [.. _shape.Select((extent, axis) => axis < listed ? extent : Math.Max(0, (int)(extent * scale + 0.5f)))];
        }

        if (SizeOf(shape) > 0)
        {
            Become(_onnx.Node("Resize", [_x, region, _onnx.Opset < 13 ? _onnx.Floats([0]) : "", sizes], [.. attributes]), shape);
        }
    }

    private void Tile()
    {
        int[] repeats = [.. _shape.Select(_ => Pick(1, 1, 2, 3))];
        Become(_onnx.Node("Tile", _x, _onnx.List(repeats)), [.. _shape.Zip(repeats, (extent, count) => extent * count)]);
    }

    private void CumSum()
    {
        if (_onnx.Opset >= 11)
        {
            var axis = _onnx.Integers([], Between(-Rank, Rank - 1));
            Become(_onnx.Node("CumSum", [_x, axis], ("exclusive", Between(0, 1)), ("reverse", Between(0, 1))), _shape);
        }
    }

    private void DepthToSpace()
    {
        if (Rank == 4)
        {
            var block = Between(2, 3);
            int[] shape = [_shape[0], _shape[1], _shape[2] * block, _shape[3] * block];
            var deep = _onnx.Node("Conv", _x, Weights([_shape[1] * block * block, _shape[1], 1, 1], 1));
            (string, object)[] mode = _onnx.Opset < 11 ? [] : [("mode", Pick("DCR", "CRD"))];
            Become(_onnx.Node("DepthToSpace", [deep], [("blocksize", block), .. mode]), shape);
        }
    }

    private void SpaceToDepth()
    {
        if (Rank == 4)
        {
            var block = Enumerable.Range(1, 3).Last(size => _shape[2] % size == 0 && _shape[3] % size == 0);
            int[] shape = [_shape[0], _shape[1] * block * block, _shape[2] / block, _shape[3] / block];
            Become(_onnx.Node("SpaceToDepth", [_x], ("blocksize", block)), shape);
        }
    }

    private void SplitEvenly()
    {
        var axis = Between(0, Rank - 1);
        var extent = _shape[axis];
        if (extent > 1 && (_onnx.Opset >= 18 || extent % 2 == 0))
        {
            (string, object)[] count = _onnx.Opset >= 18 ? [("num_outputs", 2)] : [];
            var parts = _onnx.NamedNode(
                "Split", [_x], [_onnx.NewName(), _onnx.NewName()], [("axis", _onnx.Opset < 11 ? axis : axis - Rank), .. count]);
            var part = Between(0, 1);
            Become(parts[part], With(axis, (extent + 1 - part) / 2));
        }
    }

    // The stated shape may be shorter than the tensor's, and may say 1 where the tensor has more.
    private void Expand()
    {
        var skipped = Between(0, Rank - 1);
        int[] stated = [.. _shape[skipped..].Select(extent => extent == 1 ? Between(1, 3) : Pick(1, extent))];
        Become(_onnx.Node("Expand", _x, _onnx.List(stated)), [.. _shape[..skipped], .. _shape[skipped..].Zip(stated, Math.Max)]);
    }
}
