using static Specialized.Formats.NodeContext;

namespace Specialized.Formats;

/// <summary>Operators that repeat a tensor, or move its elements between channels and space.</summary>
internal static class Rearrangements
{
    public static Tensor Tile(NodeContext node)
    {
        var x = node.Input(0);
        var repeats = node.RequiredIntegers("repeats", 1);
        if (node.Has(2))
        {
            // Before operator set 6: one count, and its axis.
            var axes = Axes(node.RequiredIntegers("axis", 2), x.Rank);
            Require(repeats.Length == 1 && axes.Length == 1, "its 'tiles' and its 'axis' must be one number each");
            repeats = Array.ConvertAll(MapAlgebra.Indices(x.Rank), axis => axis == axes[0] ? repeats[0] : 1);
        }

        Require(repeats.Length == x.Rank && repeats.All(count => count >= 0), $"its repeats do not fit the shape {Shapes.Text(x.Shape)}");
        int[] shape = [.. x.Shape.Select((extent, axis) => Tensor.ToInteger((double)extent * repeats[axis]))];
        node.Reserve(shape);
        var strides = Shapes.Strides(x.Shape);
        return x.Pick(node.Builder, shape, Shapes.Picks(shape, (axis, position) => position % x.Shape[axis] * strides[axis]));
    }

    public static Tensor DepthToSpace(NodeContext node)
    {
        var x = node.Input(0);
        var block = BlockSize(node);
        Require(x.Shape[1] % ((long)block * block) == 0, Misfit(x, block));
        var channels = x.Shape[1] / block / block;
        var moved = HasChannelsFirst(node)
            ? x.Reshaped([x.Shape[0], channels, block, block, .. x.Shape.From(2)]).Transposed(node.Builder, [0, 1, 4, 2, 5, 3])
            : x.Reshaped([x.Shape[0], block, block, channels, .. x.Shape.From(2)]).Transposed(node.Builder, [0, 3, 4, 1, 5, 2]);
        return moved.Reshaped([x.Shape[0], channels, x.Shape[2] * block, x.Shape[3] * block]);
    }

    public static Tensor SpaceToDepth(NodeContext node)
    {
        var x = node.Input(0);
        var block = BlockSize(node);
        Require(x.Shape[2] % block == 0 && x.Shape[3] % block == 0, Misfit(x, block));
        var (height, width) = (x.Shape[2] / block, x.Shape[3] / block);
        return x.Reshaped([.. x.Shape.Before(2), height, block, width, block])
            .Transposed(node.Builder, HasChannelsFirst(node) ? [0, 1, 3, 5, 2, 4] : [0, 3, 5, 1, 2, 4])
            .Reshaped([x.Shape[0], x.Shape[1] * block * block, height, width]);
    }

    private static int BlockSize(NodeContext node)
    {
        var x = node.Input(0);
        Require(x.Rank == 4 && x.Size > 0, $"its input has the shape {Shapes.Text(x.Shape)}, and must be a batch of images");
        return node.Integer("blocksize", 0) is > 0 and var block ? block : throw new LoweringException("its 'blocksize' is not positive");
    }

    private static bool HasChannelsFirst(NodeContext node) => node.Text("mode", "DCR") switch
    {
        "CRD" => true,
        "DCR" => false,
        var other => throw new LoweringException($"its mode {InputFile.Quote(other)} is not known"),
    };

    private static string Misfit(Tensor x, int block) => $"blocks of {block} by {block} do not fit the shape {Shapes.Text(x.Shape)}";
}
