using static Specialized.Formats.NodeContext;

namespace Specialized.Formats;

internal static class Activations
{
    public static Tensor Apply(NodeContext node, Activation activation) =>
        node.Input(0).With(node.Builder.Activate(node.Input(0).Values, activation));

    public static Tensor Relu(GraphBuilder builder, Tensor x) =>
        x.With(builder.Activate(x.Values, Activation.Relu)) with { BeforeRelu = x };

    public static Tensor LeakyRelu(NodeContext node)
    {
        var slope = node.Real("alpha", 0.01f);
        return node.Input(0).With(node.Builder.Leak(node.Input(0).Values, _ => slope));
    }

    public static Tensor PRelu(NodeContext node)
    {
        var x = node.Input(0);
        Require(node.Opset >= 7 || node.Constant(1).Size == 1, "several slopes are supported from operator set 7 on");
        Require(x.Size > 0, "its input is empty");
        var slopes = x.Align(node.Builder, node.Constant(1).BroadcastTo(node.Builder, x.Shape));
        return x.With(node.Builder.Leak(x.Values, index => slopes[index]));
    }

    public static Tensor Clip(NodeContext node)
    {
        var x = node.Input(0);
        var (low, high) = (Bound("min", 1, sign: -1), Bound("max", 2, sign: 1));
        return x.With(node.Builder.Clip(x.Values, low is { } floor ? _ => floor : null, high is { } ceiling ? _ => ceiling : null));

        // The end of the type's range is ONNX's way to say that there is no bound.
        Rounded? Bound(string name, int input, int sign)
        {
            var bound = !node.Has(input) ? node.Bound(name, sign * double.PositiveInfinity)
                : node.Unread(input) is { IsConstant: true, IsSoftmax: false, MinusInfinities: null, Size: 1 } tensor ? tensor.Values[0]
                : throw new LoweringException($"its '{name}' must be one constant");
            return sign * bound.Value >= (x.Type == ElementType.Float64 ? double.MaxValue : float.MaxValue) ? default(Rounded?) : bound;
        }
    }

    public static Tensor Softmax(NodeContext node)
    {
        var x = node.Input(0);

        // Before operator set 13, the axis and all after it were taken together.
        var axis = Axis(node.Integer("axis", node.Opset < 13 && x.Rank > 1 ? 1 : -1), x.Rank);
        var covered = node.Opset < 13 ? Shapes.Size(x.Shape.From(axis)) : x.Shape[axis];
        Require(covered == x.Size, "a Softmax is supported only over all of the network's outputs together");
        return x.With(x.Values) with { IsSoftmax = true };
    }
}
