namespace Specialized.Testing;

// The steps that slide a window or rearrange elements.
internal sealed partial class RandomGraph
{
    private void Convolve()
    {
        if (Rank >= 3)
        {
            var groups = Pick([1, .. Enumerable.Range(1, _shape[1]).Where(count => _shape[1] % count == 0)]);
            var channels = groups * Between(1, 3);
            var (kernel, extents, attributes) = Window(mayDilate: true, mayRoundUp: false);
            int[] shape = [channels, _shape[1] / groups, .. kernel];
            string[] inputs =
            [
                _x,
                Weights(shape, 2 / Math.Sqrt(SizeOf(shape[1..]))),
                .. Chance(0.7) ? [Weights([channels], 0.5)] : Array.Empty<string>(),
            ];
            Become(_onnx.Node("Conv", inputs, [.. attributes, ("group", groups)]), [_shape[0], channels, .. extents]);
        }
    }

    private void Pool()
    {
        if (Rank >= 3 && Chance(0.15))
        {
            Become(_onnx.Node(Pick("GlobalAveragePool", "GlobalMaxPool"), _x), [.. _shape[..2], .. _shape[2..].Select(_ => 1)]);
        }
        else if (Rank >= 3)
        {
            var (_, extents, attributes) = Window(mayDilate: false, mayRoundUp: _onnx.Opset >= 19);
            var pooled = Chance(0.5)
                ? _onnx.Node("MaxPool", [Chance(0.5) ? _onnx.Node("Relu", _x) : _x], attributes)
                : _onnx.Node("AveragePool", [_x], [.. attributes, ("count_include_pad", Between(0, 1))]);
            Become(pooled, [.. _shape[..2], .. extents]);
        }
    }

    private (int[] Kernel, int[] Extents, (string, object)[] Attributes) Window(bool mayDilate, bool mayRoundUp)
    {
        var spatial = _shape[2..];
        int[] Each(Func<int, int> value) => [.. Enumerable.Range(0, spatial.Length).Select(value)];
        var kernel = Each(axis => Between(1, Math.Min(3, spatial[axis])));
        var strides = Each(axis => Between(1, Math.Min(2, kernel[axis])));
        (string, object)[] common = [("kernel_shape", kernel), ("strides", strides)];
        if (Chance(0.25))
        {
            return (kernel, Each(axis => (spatial[axis] + strides[axis] - 1) / strides[axis]),
                [.. common, ("auto_pad", Pick("SAME_UPPER", "SAME_LOWER"))]);
        }

        var dilations = Each(axis => mayDilate && 2 * kernel[axis] - 1 <= spatial[axis] ? Between(1, 2) : 1);
        var (before, after) = (Each(axis => Between(0, kernel[axis] / 2)), Each(axis => Between(0, kernel[axis] / 2)));
        var roundsUp = mayRoundUp && Chance(0.5);
        var extents = Each(axis =>
        {
            var travel = spatial[axis] + before[axis] + after[axis] - (kernel[axis] - 1) * dilations[axis] - 1;
            var count = (travel + (roundsUp ? strides[axis] - 1 : 0)) / strides[axis] + 1;
            return roundsUp && (count - 1) * strides[axis] >= spatial[axis] + before[axis] ? count - 1 : count;
        });
        (string, object)[] rest = mayDilate ? [("dilations", dilations)] : roundsUp ? [("ceil_mode", 1)] : [];
        return (kernel, extents, [.. common, ("pads", (int[])[.. before, .. after]), .. rest]);
    }

    private void Concat()
    {
        var axis = Between(0, Rank - 1);
        var (other, extent) = Chance(0.75) ? (Twin(), _shape[axis]) : (Weights(With(axis, 1), 1), 1);
        Become(_onnx.Node("Concat", Chance(0.5) ? [_x, other] : [other, _x], ("axis", axis)), With(axis, _shape[axis] + extent));
    }

    private void Slice()
    {
        var axis = Between(0, Rank - 1);
        var (extent, start) = (_shape[axis], Between(0, _shape[axis] - 1));
        if (_onnx.Opset < 10)
        {
            Become(
                _onnx.Node("Slice", [_x], ("starts", new[] { start }), ("ends", new[] { 1000 }), ("axes", new[] { axis })),
                With(axis, extent - start));
            return;
        }

        var step = Pick(1, 2, -1, -2);
        var end = _onnx.Integers([1], step > 0 ? long.MaxValue : -long.MaxValue);
        var sliced = _onnx.Node("Slice", _x, _onnx.List(Pick(start, start - extent)), end, _onnx.List(axis - Rank), _onnx.List(step));
        Become(sliced, With(axis, (step > 0 ? extent - 1 - start : start) / Math.Abs(step) + 1));
    }

    private void Split()
    {
        var axis = Between(0, Rank - 1);
        if (_shape[axis] > 1)
        {
            var first = Between(1, _shape[axis] - 1);
            int[] lengths = [first, _shape[axis] - first];
            string[] names = [_onnx.NewName(), _onnx.NewName()];
            var parts = _onnx.Opset < 13
                ? _onnx.NamedNode("Split", [_x], names, ("axis", axis), ("split", lengths))
                : _onnx.NamedNode("Split", [_x, _onnx.List(lengths)], names, ("axis", axis));
            Become(parts[0], With(axis, lengths[0]));
            Become(parts[1], With(axis, lengths[1]));
        }
    }

    private void Gather()
    {
        var axis = Between(0, Rank - 1);
        int[] indices = [.. Enumerable.Range(0, Between(1, 4))
            .Select(_ => Between(_onnx.Opset < 11 ? 0 : -_shape[axis], _shape[axis] - 1))];
        Become(_onnx.Node("Gather", [_x, _onnx.List(indices)], ("axis", axis)), With(axis, indices.Length));
    }

    private void Pad()
    {
        var (mode, fill) = (Pick("constant", "constant", "constant", "edge", "reflect"), Pick(0, 0, 0.75f));
        int[] pads = [.. Enumerable.Range(0, 2 * Rank)
            .Select(index => index % Rank >= Rank - 2 && _shape[index % Rank] > 1 ? Between(0, 1) : 0)];
        var padded = _onnx.Opset < 11
            ? _onnx.Node("Pad", [_x], ("mode", mode), ("pads", pads), ("value", fill))
            : _onnx.Node("Pad", [_x, _onnx.List(pads), _onnx.Floats([], fill)], ("mode", mode));
        Become(padded, [.. _shape.Select((extent, axis) => extent + pads[axis] + pads[Rank + axis])]);
    }

    private void Transpose()
    {
        int[] axes = [.. Enumerable.Range(0, Rank)];
        _random.Shuffle(axes.AsSpan(Chance(0.7) ? 1 : 0));
        Become(_onnx.Node("Transpose", [_x], ("perm", axes)), [.. axes.Select(axis => _shape[axis])]);
    }

    private void Reshape()
    {
        string WithAxis(string op, string x, int axis) =>
            _onnx.Opset < 13 ? _onnx.Node(op, [x], ("axes", new[] { axis })) : _onnx.Node(op, x, _onnx.List(axis));
        var unit = Array.IndexOf(_shape, 1);
        switch (Between(0, 4))
        {
            case 0 when Rank < 4:
                Become(WithAxis("Unsqueeze", _x, 1), [_shape[0], 1, .. _shape[1..]]);
                break;
            case 1 when unit >= 0 && Rank > 1:
                Become(WithAxis("Squeeze", _x, unit), [.. _shape[..unit], .. _shape[(unit + 1)..]]);
                break;
            case 2 when unit >= 0:
                Become(_onnx.Node("Expand", _x, _onnx.List(With(unit, 2))), With(unit, 2));
                break;
            case 3:
                var batch = WithAxis("Unsqueeze", _onnx.Node("Gather", _onnx.Node("Shape", _x), _onnx.Integers([], 0)), 0);
                var target = _onnx.Node("Concat", [batch, _onnx.List(-1)], ("axis", 0));
                Become(_onnx.Node("Reshape", _x, target), [_shape[0], Size / _shape[0]]);
                break;
            default:
                var rest = Size / _shape[0];
                var channels = Pick([.. Enumerable.Range(1, 4).Where(count => rest % count == 0)]);
                Become(_onnx.Node("Reshape", _x, _onnx.List(0, channels, -1)), [_shape[0], channels, rest / channels]);
                break;
        }
    }

    private void Reduce()
    {
        var op = Pick("ReduceMean", "ReduceSum");
        var axis = Between(0, Rank - 1);
        var takesInput = _onnx.Opset >= (op == "ReduceSum" ? 13 : 18);
        Become(takesInput ? _onnx.Node(op, _x, _onnx.List(axis)) : _onnx.Node(op, [_x], ("axes", new[] { axis })), With(axis, 1));
    }
}
