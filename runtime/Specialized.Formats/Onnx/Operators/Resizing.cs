using static Specialized.Formats.NodeContext;

namespace Specialized.Formats;

/// <summary>Resize and Upsample: one sparse map, the product of an interpolation along each axis.</summary>
internal static class Resizing
{
    public static Tensor Resize(NodeContext node)
    {
        var x = node.Input(0);
        Require(x.Size > 0, "its input is empty");
        var axes = ResizedAxis.Of(node, x.Shape);
        var shape = Array.ConvertAll(axes, axis => axis.Output);
        Require(node.Reserve(shape) > 0, "its output is empty");
        var interpolation = new Interpolation(node);
        Require(x.Type.IsFloat() || interpolation.IsNearest, "integers are resized only in nearest mode");
        var taps = Array.ConvertAll(axes, interpolation.Taps);

        var strides = Shapes.Strides(x.Shape);
        var firsts = Shapes.Picks(shape, (axis, position) =>
            taps[axis][position] is { Length: > 0 } some ? some[0].Source * strides[axis] : -1);
        var resized = interpolation.IsNearest ? x.Pick(node.Builder, shape, firsts) : node.Apply(Map(node.Builder, x, taps), x, shape);
        var fill = node.Real("extrapolation_value", 0);
        return fill == 0 || !firsts.Contains(-1)
            ? resized
            : Elementwise.Add(
                node, resized, new Tensor(shape, Affine.Constant(firsts.Length, index => firsts[index] < 0 ? fill : 0), x.Type));
    }

    private static RoundedMap Map(GraphBuilder builder, Tensor x, InterpolationTap[][][] taps)
    {
        InterpolationTap[][] rows = [[new InterpolationTap(0, 1)]];
        for (var axis = 0; axis < x.Rank; axis++)
        {
            var (along, extent) = (taps[axis], x.Shape[axis]);
            builder.Spend(rows.Sum(row => (long)row.Length) * along.Sum(row => (long)row.Length));
            InterpolationTap Combine(InterpolationTap outer, InterpolationTap inner) =>
                new(outer.Source * extent + inner.Source, outer.Weight * inner.Weight);
            rows = [.. rows.SelectMany(_ => along, (outer, inner) => outer.SelectMany(_ => inner, Combine).ToArray())];
        }

        var map = new SparseMap.Builder(x.Size);
        foreach (var row in rows)
        {
            Array.ForEach(row, tap => map.Add(tap.Source, tap.Weight.Value));
            map.EndRow();
        }

        InterpolationTap[] all = [.. rows.SelectMany(row => row)];
        return new RoundedMap(map.Build(), Affine.Constant(all.Length, index => all[index].Weight).RelativeError());
    }
}
