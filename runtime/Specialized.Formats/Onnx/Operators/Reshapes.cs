using static Specialized.Formats.NodeContext;

namespace Specialized.Formats;

/// <summary>Operators that leave the elements and their order alone.</summary>
internal static class Reshapes
{
    public static Tensor Reshape(NodeContext node)
    {
        var x = node.Unread(0);
        var keepsZeros = node.Integer("allowzero", 0) != 0;
        int[] shape = [.. node.RequiredIntegers("shape", 1)
            .Select((extent, axis) => extent == 0 && !keepsZeros && axis < x.Rank ? x.Shape[axis] : extent)];
        if (Array.IndexOf(shape, -1) is >= 0 and var open)
        {
            var rest = Shapes.Size([.. shape.Where((_, axis) => axis != open)]);
            Require(rest > 0 && x.Size % rest == 0, $"the shape {Shapes.Text(x.Shape)} cannot become {Shapes.Text(shape)}");
            shape[open] = x.Size / rest;
        }

        return x.Reshaped(shape);
    }

    public static Tensor Flatten(NodeContext node)
    {
        var x = node.Unread(0);
        var axis = node.Integer("axis", 1) is var given && given == x.Rank ? given : Axis(given, x.Rank);
        return x.Reshaped([Shapes.Size(x.Shape.Before(axis)), Shapes.Size(x.Shape.From(axis))]);
    }

    public static Tensor Squeeze(NodeContext node)
    {
        var x = node.Unread(0);
        var axes = node.Integers("axes", 1) is { Length: > 0 } listed ? Axes(listed, x.Rank) : null;
        return x.Reshaped([.. x.Shape.Where((extent, axis) => axes is null ? extent != 1 : !axes.Contains(axis))]);
    }

    public static Tensor Unsqueeze(NodeContext node)
    {
        var x = node.Unread(0);
        var listed = node.RequiredIntegers("axes", 1);
        Require(listed.Length <= Limits.Rank, $"it adds more than the limit of {Limits.Rank} axes");
        var shape = x.Shape.ToList();
        foreach (var axis in Axes(listed, x.Rank + listed.Length).OrderBy(axis => axis))
        {
            shape.Insert(axis, 1);
        }

        return x.Reshaped([.. shape]);
    }

    public static Tensor Dropout(NodeContext node)
    {
        Require(!node.Has(2) || !node.Constant(2).Values.HasBias, "it is in training mode; export the network for inference");
        return node.Unread(0);
    }
}
