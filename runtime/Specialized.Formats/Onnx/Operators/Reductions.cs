using static Specialized.Formats.NodeContext;

namespace Specialized.Formats;

/// <summary>The Reduce family, ArgMax and ArgMin.</summary>
internal static class Reductions
{
    public static Tensor Reduce(NodeContext node)
    {
        var builder = node.Builder;
        var x = node.Input(0);
        var listed = node.Integers("axes", 1) ?? [];
        var axes = listed.Length > 0 || node.Integer("noop_with_empty_axes", 0) != 0
            ? Axes(listed, x.Rank)
            : MapAlgebra.Indices(x.Rank);
        var shape = Reduced(node, x.Shape, axes);
        if (x.Size == 0 && node.Operator == "ReduceProd")
        {
            return new Tensor(shape, Affine.Constant(node.Reserve(shape), _ => 1), x.Type);
        }

        var mayBeFractional = node.Operator is "ReduceMean" or "ReduceL2" or "ReduceLogSum" or "ReduceLogSumExp";
        Require(x.Type.IsFloat() || !mayBeFractional, "it is not supported on integers");
        var groups = Groups.Along(x, axes);
        var values = node.Operator switch
        {
            "ReduceSum" => groups.Sums(builder, x.Values),
            "ReduceMean" => groups.Means(builder, x.Values),
            "ReduceMax" => builder.Maxima(x.Values, groups.Windows),
            "ReduceMin" => builder.Negate(builder.Maxima(builder.Negate(x.Values), groups.Windows)),
            "ReduceProd" => Product(builder, x.Values, groups.Windows),
            "ReduceL1" => Norms(builder, x.Values, groups, order: 1),
            "ReduceL2" => Norms(builder, x.Values, groups, order: 2),
            "ReduceSumSquare" => groups.Sums(builder, builder.Power(x.Values, 2)),
            "ReduceLogSum" => builder.Activate(groups.Sums(builder, x.Values), Kinds.Log),
            _ => builder.LogSumExp(x.Values, groups),
        };
        return new Tensor(shape, values, x.Type);
    }

    /// <summary>Each window's L1 or L2 norm.</summary>
    public static Affine Norms(GraphBuilder builder, Affine x, Groups groups, int order) => order == 1
        ? groups.Sums(builder, Activations.Abs(builder, x))
        : builder.Power(groups.Sums(builder, builder.Power(x, 2)), 0.5);

    /// <summary>ArgMax and ArgMin. A softmax keeps the order of its scores, so they stand for it.</summary>
    public static Tensor Index(NodeContext node)
    {
        var builder = node.Builder;
        var x = node.Unread(0).IsSoftmax ? node.Unread(0) : node.Input(0);
        var axis = Axis(node.Integer("axis", 0), x.Rank);
        var groups = Groups.Along(x, axis);
        var takesLast = node.Integer("select_last_index", 0) != 0;
        var winners = builder.Winners(
            node.Operator == "ArgMin" ? builder.Negate(x.Values) : x.Values,
            takesLast ? Array.ConvertAll(groups.Windows, window => Enumerable.Reverse(window).ToArray()) : groups.Windows);
        var indices = Groups.Consecutive(groups.Windows.Length, groups.Length)
            .Weighted(builder, winners, place => takesLast ? groups.Length - 1 - place : place);
        int Mirrored(int place) => place + groups.Length - 1 - 2 * (place % groups.Length);
        var choices = takesLast ? builder.Select(winners, Array.ConvertAll(MapAlgebra.Indices(winners.Size), Mirrored)) : winners;
        return new Tensor(Reduced(node, x.Shape, [axis]), indices, ElementType.Int64) { Choices = choices };
    }

    private static int[] Reduced(NodeContext node, int[] shape, int[] axes) => node.Integer("keepdims", 1) != 0
        ? [.. shape.Select((extent, axis) => axes.Contains(axis) ? 1 : extent)]
        : [.. shape.Where((_, axis) => !axes.Contains(axis))];

    // Each round multiplies the first half of every window by the second. An odd element waits for the next.
    private static Affine Product(GraphBuilder builder, Affine x, int[][] windows)
    {
        while (windows[0].Length > 1)
        {
            var half = windows[0].Length / 2;
            var odd = windows[0].Length % 2;
            var values = builder.Share(x);
            Affine Part(int start, int count) =>
                builder.Select(values, [.. windows.SelectMany(window => window.Skip(start).Take(count))]);

            var products = builder.Multiply(Part(0, half), Part(half, half));
            x = odd == 0 ? products : builder.Concatenate([products, Part(2 * half, 1)]);
            windows = Array.ConvertAll(MapAlgebra.Indices(windows.Length), int[] (window) =>
                [.. MapAlgebra.Indices(half, window * half), .. MapAlgebra.Indices(odd, products.Size + window)]);
        }

        return builder.Select(x, Array.ConvertAll(windows, window => window[0]));
    }
}
