using static Specialized.Formats.NodeContext;

namespace Specialized.Formats;

/// <summary>Comparisons, Boolean operators and Where.</summary>
internal static class Logic
{
    // In float32, b + (a − b) loses about 1e-5 of a when b is this large.
    private const double DistantBranch = 256;

    public static Tensor Compare(NodeContext node)
    {
        var builder = node.Builder;
        var (a, b) = Elementwise.Broadcast(node, node.Input(0), Elementwise.SecondOperand(node));

        // Stored first, so that equal values differ by exactly zero in floating point too.
        var gap = a.IsConstant || b.IsConstant
            ? builder.Subtract(a.Values, b)
            : builder.Subtract(builder.Plain(a.Values), builder.Plain(b));
        return Truth(a, node.Operator switch
        {
            "Greater" => builder.IsPositive(gap),
            "Less" => builder.IsPositive(builder.Negate(gap)),
            "GreaterOrEqual" => builder.Not(builder.IsPositive(builder.Negate(gap))),
            "LessOrEqual" => builder.Not(builder.IsPositive(gap)),
            _ => builder.Not(builder.IsNonZero(gap)),
        });
    }

    public static Tensor Connect(NodeContext node)
    {
        var builder = node.Builder;
        var (a, b) = Elementwise.Broadcast(node, Condition(node, 0), Elementwise.SecondOperand(node));
        Condition(node, 1);
        var count = builder.Add(a.Values, b);
        var both = a.IsConstant || b.IsConstant
            ? builder.Multiply(a.Values, b)
            : builder.Activate(count.Plus(_ => -1), Activation.Relu);
        return Truth(a, node.Operator switch
        {
            "And" => both,
            "Or" => builder.Subtract(count, both),
            _ => builder.Subtract(count, builder.Scale(both, _ => 2)),
        });
    }

    public static Tensor Not(NodeContext node) => Condition(node, 0).With(node.Builder.Not(node.Input(0).Values));

    public static Tensor Where(NodeContext node)
    {
        var builder = node.Builder;
        var shape =
            Shapes.Broadcast(Condition(node, 0).Shape, Shapes.Broadcast(node.Unread(1).Shape, node.Unread(2).Shape));
        node.Reserve(shape);
        var condition = node.Input(0).BroadcastTo(builder, shape).Flat(builder);
        Tensor Branch(int index) =>
            (condition.IsConstant ? node.Padded(index) : node.Input(index)).BroadcastTo(builder, shape);
        var (a, b) = (Branch(1), Branch(2));
        return new Tensor(shape, Choose(builder, condition, a.Flat(builder), b.Flat(builder)), a.Type)
            .WithMinusInfinities(element => (condition.Bias[element] != 0 ? a : b).MinusInfinities?[element] == true);
    }

    /// <summary>a where the condition is 1, and b where it is 0.</summary>
    private static Affine Choose(GraphBuilder builder, Affine condition, Affine a, Affine b)
    {
        if (condition.IsConstant)
        {
            int[] Taken(bool truth) => [.. condition.Bias.Select((value, index) => value != 0 == truth ? index : -1)];
            return builder.Add(builder.Select(a, Taken(true)), builder.Select(b, Taken(false)));
        }

        if (a.Bias.Concat(b.Bias).Any(value => Math.Abs(value) > DistantBranch))
        {
            return builder.Add(
                builder.Multiply(builder.Plain(condition), a),
                builder.Multiply(builder.Plain(builder.Not(condition)), b));
        }

        b = builder.Share(b);
        return builder.Add(b, builder.Multiply(condition, builder.Subtract(a, b)));
    }

    private static Tensor Condition(NodeContext node, int index)
    {
        Require(node.Input(index).Type == ElementType.Bool, $"its input {index + 1} is not Boolean");
        return node.Input(index);
    }

    private static Tensor Truth(Tensor like, Affine values) => like.With(values) with { Type = ElementType.Bool };
}
