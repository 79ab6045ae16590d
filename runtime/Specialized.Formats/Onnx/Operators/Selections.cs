using static Specialized.Formats.NodeContext;

namespace Specialized.Formats;

/// <summary>Operators that only move, repeat or drop elements.</summary>
internal static class Selections
{
    public static Tensor Transpose(NodeContext node)
    {
        var x = node.Padded(0);
        var axes = node.Integers("perm") is { Length: > 0 } listed ? Axes(listed, x.Rank) : [.. Enumerable.Range(0, x.Rank).Reverse()];
        Require(axes.Length == x.Rank, $"its 'perm' does not fit the shape {Shapes.Text(x.Shape)}");
        return x.Transposed(node.Builder, axes);
    }

    public static Tensor Expand(NodeContext node)
    {
        var shape = Shapes.Broadcast(node.Input(0).Shape, node.RequiredIntegers("shape", 1));
        node.Reserve(shape);
        return node.Input(0).BroadcastTo(node.Builder, shape);
    }

    public static Tensor Concat(NodeContext node)
    {
        var first = node.Input(0);
        var axis = Axis(node.Integer("axis", 1), first.Rank);
        var parts = Array.ConvertAll(MapAlgebra.Indices(node.InputCount), node.Input);
        foreach (var part in parts)
        {
            var fits = part.Rank == first.Rank && WithExtent(part.Shape, axis, 0).SequenceEqual(WithExtent(first.Shape, axis, 0));
            Require(fits, $"the shapes {Shapes.Text(first.Shape)} and {Shapes.Text(part.Shape)} cannot be joined along axis {axis}");
        }

        var shape = WithExtent(first.Shape, axis, Tensor.ToInteger(parts.Sum(part => (long)part.Shape[axis])));
        var picks = new int[node.Reserve(shape)];
        var blocks = Shapes.Size(shape.Before(axis));
        var (start, offset) = (0, 0);
        foreach (var part in parts.Where(part => part.Size > 0))
        {
            var length = part.Size / blocks;
            for (var element = 0; element < part.Size; element++)
            {
                picks[element / length * (picks.Length / blocks) + offset + element % length] = start + part.PlaceOf(element);
            }

            (start, offset) = (start + part.Size, offset + length);
        }

        var joined = node.Builder.Concatenate(Array.ConvertAll(parts, part => part.Values));
        return new Tensor([picks.Length], joined, first.Type).Pick(node.Builder, shape, picks);
    }

    public static Tensor Slice(NodeContext node)
    {
        var x = node.Input(0);
        var (starts, ends) = (node.RequiredIntegers("starts", 1), node.RequiredIntegers("ends", 2));
        var axes = Axes(node.Integers("axes", 3) ?? MapAlgebra.Indices(starts.Length), x.Rank);
        var steps = node.Integers("steps", 4) ?? Array.ConvertAll(starts, _ => 1);
        Require(new[] { ends, axes, steps }.All(list => list.Length == starts.Length), "its starts, ends, axes and steps differ in number");
        Require(!steps.Contains(0), "a step is zero");

        var shape = (int[])x.Shape.Clone();
        var (firsts, strides) = (new int[x.Rank], Array.ConvertAll(x.Shape, _ => 1));
        for (var index = 0; index < axes.Length; index++)
        {
            var (axis, step) = (axes[index], steps[index]);
            var extent = x.Shape[axis];
            int Clamp(int position, int least) =>
                Math.Min(Math.Max(position < 0 ? position + extent : position, least), step > 0 ? extent : extent - 1);
            var (start, end) = (Clamp(starts[index], 0), Clamp(ends[index], step > 0 ? 0 : -1));
            shape[axis] = (int)Math.Max(0, Math.Ceiling((end - start) / (double)step));
            (firsts[axis], strides[axis]) = (start, step);
        }

        return Resample(node, x, shape, (axis, position) => firsts[axis] + position * strides[axis]);
    }

    public static Tensor[] Split(NodeContext node)
    {
        var x = node.Input(0);
        var axis = Axis(node.Integer("axis", 0), x.Rank);
        var extent = x.Shape[axis];
        var even = (extent + node.OutputCount - 1) / node.OutputCount;
        var lengths = node.Integers("split", 1) is { Length: > 0 } listed
            ? listed
            : Array.ConvertAll(MapAlgebra.Indices(node.OutputCount), part => Math.Max(0, Math.Min(even, extent - part * even)));
        var fits = lengths.Length == node.OutputCount && lengths.All(length => length >= 0)
            && lengths.Sum(length => (long)length) == extent;
        Require(fits, $"its parts do not add up to the extent {extent}");

        var parts = new Tensor[lengths.Length];
        for (int part = 0, start = 0; part < parts.Length; start += lengths[part++])
        {
            node.Builder.Spend(x.Size);
            parts[part] = Resample(
                node, x, WithExtent(x.Shape, axis, lengths[part]), (along, position) => along == axis ? start + position : position);
        }

        return parts;
    }

    public static Tensor Gather(NodeContext node)
    {
        var x = node.Input(0);
        var axis = Axis(node.Integer("axis", 0), x.Rank);
        var extent = x.Shape[axis];
        var indices = Array.ConvertAll(node.RequiredIntegers("indices", 1), index => index >= -extent && index < extent
            ? (index + extent) % extent
            : throw new LoweringException($"the index {Shapes.Text(index)} is outside an axis of extent {extent}"));
        return Resample(
            node, x, WithExtent(x.Shape, axis, indices.Length), (along, position) => along == axis ? indices[position] : position)
            .Reshaped([.. x.Shape.Before(axis), .. node.Input(1).Shape, .. x.Shape.From(axis + 1)]);
    }

    public static Tensor Pad(NodeContext node)
    {
        var x = node.Input(0);
        var pads = node.Integers("paddings") ?? node.RequiredIntegers("pads", 1);
        var axes = Axes(node.Integers("axes", 3) ?? MapAlgebra.Indices(x.Rank), x.Rank);
        Require(pads.Length == 2 * axes.Length && x.Size > 0, $"its pads do not fit the shape {Shapes.Text(x.Shape)}");
        if (pads.All(pad => pad == 0))
        {
            return x;
        }

        var (before, after) = (new int[x.Rank], new int[x.Rank]);
        for (var index = 0; index < axes.Length; index++)
        {
            (before[axes[index]], after[axes[index]]) = (pads[index], pads[axes.Length + index]);
        }

        var mode = node.Text("mode", "constant");
        var crops = pads.Any(pad => pad < 0);
        Require(mode is "constant" or "edge" or "reflect" or "wrap", $"its mode {InputFile.Quote(mode)} is not known");
        Require(mode == "constant" || !crops, "negative pads are supported only in constant mode");
        Require(pads.All(pad => Math.Abs(pad) <= Limits.Neurons), "its pads are too large");
        int[] shape = [.. x.Shape.Select((extent, axis) => extent + before[axis] + after[axis])];
        int Source(int axis, int position) => PadSource(mode, position - before[axis], x.Shape[axis]);
        var padded = Resample(node, x, shape, Source);

        var fill = !node.Has(2) ? node.Bound("value", 0)
            : node.Unread(2) is { IsConstant: true, IsSoftmax: false, MinusInfinities: null, Size: 1 } given ? given.Values[0]
            : throw new LoweringException("its fill value must be one constant");
        if (mode != "constant" || fill == default)
        {
            return mode == "constant" && !crops ? padded with { Padding = new ZeroPadding(x, before, after) } : padded;
        }

        var inside = Shapes.Picks(shape, (axis, position) => Math.Min(Source(axis, position), 0));

        // The least double stands for −∞, as it does in a Clip.
        if (fill.Value <= double.MinValue)
        {
            return inside.Contains(-1) ? padded with { MinusInfinities = Array.ConvertAll(inside, place => place < 0) } : padded;
        }

        Require(Rounded.IsFinite(fill.Value), "its fill value is plus infinity");
        var filling = Affine.Constant(inside.Length, element => inside[element] < 0 ? fill : 0);
        return Elementwise.Add(node, padded, new Tensor(shape, filling, x.Type));
    }

    private static int PadSource(string mode, int position, int extent)
    {
        static int Modulo(int value, int period) => (value % period + period) % period;
        return mode switch
        {
            "edge" => Math.Max(0, Math.Min(position, extent - 1)),
            "wrap" => Modulo(position, extent),
            "reflect" => extent == 1 ? 0 : extent - 1 - Math.Abs(Modulo(position, 2 * extent - 2) - (extent - 1)),
            _ => position >= 0 && position < extent ? position : -1,
        };
    }

    /// <summary>Along each axis, a position of the result reads source(axis, position), or is zero where that is negative.</summary>
    private static Tensor Resample(NodeContext node, Tensor x, int[] shape, Func<int, int, int> source)
    {
        node.Reserve(shape);
        var strides = Shapes.Strides(x.Shape);
        return x.Pick(node.Builder, shape, Shapes.Picks(shape, (axis, position) => source(axis, position) * strides[axis]));
    }

    private static int[] WithExtent(int[] shape, int axis, int extent) => [.. shape.Select((old, index) => index == axis ? extent : old)];
}
