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
            return sign * bound.Value >= (x.Type == ElementType.Float64 ? double.MaxValue : float.MaxValue)
                ? default(Rounded?)
                : bound;
        }
    }

    /// <summary>relu(x) + relu(−x), which shows that it is not negative.</summary>
    public static Affine Abs(GraphBuilder builder, Affine x) => builder.IsNonNegative(x) ? x : builder.Leak(x, _ => -1);

    public static Tensor HardSigmoid(NodeContext node) =>
        node.Map((builder, x) => HardSigmoid(builder, x, node.Real("alpha", 0.2f), node.Real("beta", 0.5)));

    public static Affine HardSigmoid(GraphBuilder builder, Affine x, double alpha, double beta) =>
        builder.Clip(builder.Scale(x, _ => alpha).Plus(_ => beta), _ => 0, _ => 1);

    public static Tensor ThresholdedRelu(NodeContext node) =>
        node.Map((builder, x) => ThresholdedRelu(builder, x, node.Real("alpha", 1)));

    /// <summary>x where it is above α, else 0: relu(x − α) + α·step(x − α).</summary>
    public static Affine ThresholdedRelu(GraphBuilder builder, Affine x, double alpha)
    {
        var excess = builder.Share(x).Plus(_ => -alpha);
        return builder.Add(
            builder.Activate(excess, Activation.Relu), builder.Scale(builder.IsPositive(excess), _ => alpha));
    }

    public static Tensor Softmax(NodeContext node)
    {
        var x = node.Padded(0);
        var rows = Rows(node, x);
        return rows.Length == x.Size && x is { IsConstant: false, MinusInfinities: null }
            ? x.With(x.Values) with { IsSoftmax = true }
            : Softmax(node.Builder, x, rows);
    }

    /// <summary>A score of −∞ has the result 0, and takes no part in the others'.</summary>
    public static Tensor Softmax(GraphBuilder builder, Tensor x, Groups rows)
    {
        if (x.MinusInfinities is not { } mask)
        {
            return x.With(builder.Softmax(x.Values, rows));
        }

        var masked = new HashSet<int>(MapAlgebra.Indices(x.Size).Where(element => mask[element]).Select(x.PlaceOf));
        var windows = Array.ConvertAll(rows.Windows, window => Array.FindAll(window, place => !masked.Contains(place)));
        Require(windows.All(window => window.Length > 0), "all the scores of a row are minus infinity");
        int[] kept = [.. windows.SelectMany(window => window)];
        var results = builder.Softmax(
            builder.Select(x.Values, kept), Groups.Consecutive(windows.Select(window => window.Length)));
        return x.With(builder.Scatter(results, kept, x.Size));
    }

    public static Tensor LogSoftmax(NodeContext node) =>
        node.Map((builder, x) => builder.LogSoftmax(x, Rows(node, node.Input(0))));

    public static Tensor Hardmax(NodeContext node)
    {
        var windows = Rows(node, node.Input(0)).Windows;
        return node.Map(
            (builder, x) => builder.Scatter(builder.Winners(x, windows), [.. windows.SelectMany(row => row)], x.Size));
    }

    // Before operator set 13, the axis and all after it were taken together.
    private static Groups Rows(NodeContext node, Tensor x)
    {
        var axis = Axis(node.Integer("axis", node.Opset < 13 && x.Rank > 1 ? 1 : -1), x.Rank);
        return node.Opset < 13 ? Groups.From(x, axis) : Groups.Along(x, axis);
    }
}
