using static Specialized.Formats.NodeContext;

namespace Specialized.Formats;

/// <summary>Elementwise arithmetic with broadcasting.</summary>
internal static class Elementwise
{
    public static Tensor Binary(NodeContext node)
    {
        if (node.Operator == "Add")
        {
            return Add(node, node.Padded(0), Placed(node, node.Padded(1)));
        }

        var (a, b) = (node.Input(0), SecondOperand(node));
        return node.Operator switch
        {
            "Sub" => Add(node, a, b.With(node.Builder.Negate(b.Values))),
            "Mul" => Multiply(node, a, b),
            _ => Divide(node, a, b),
        };
    }

    public static Tensor SecondOperand(NodeContext node) => Placed(node, node.Input(1));

    // Before operator set 7, an attribute could place the second shape within the first.
    private static Tensor Placed(NodeContext node, Tensor b)
    {
        var a = node.Unread(0);
        if (node.Attribute("axis") is null || node.Integer("broadcast", 0) == 0)
        {
            return b;
        }

        var trailing = a.Rank - Axis(node.Integer("axis", 0), a.Rank) - b.Rank;
        Require(trailing >= 0, "its 'axis' does not fit the shapes");
        return b.Reshaped([.. b.Shape, .. Enumerable.Repeat(1, trailing)]);
    }

    /// <summary>Min and Max, of any number of operands.</summary>
    public static Tensor Extreme(NodeContext node) => Enumerable.Range(1, Math.Max(node.InputCount - 1, 0))
        .Aggregate(
            node.Input(0), (extreme, index) => Extreme(node, extreme, node.Input(index), node.Operator == "Max"));

    public static Tensor Sum(NodeContext node) =>
        Enumerable.Range(0, node.InputCount).Skip(1).Aggregate(
            node.Input(0), (sum, index) => Add(node, sum, node.Input(index)));

    public static Tensor Add(NodeContext node, Tensor a, Tensor b)
    {
        var (main, other) = a.Values.Cost >= b.Values.Cost ? Broadcast(node, a, b) : Broadcast(node, b, a);
        var sum = main.With(node.Builder.Add(main.Values, other));
        bool[]? Mask(Tensor x) =>
            x.MinusInfinities is null ? null : x.BroadcastTo(node.Builder, sum.Shape).MinusInfinities;
        var (first, second) = (Mask(a), Mask(b));
        return (first ?? second) is null
            ? sum
            : sum.WithMinusInfinities(element => first?[element] == true || second?[element] == true);
    }

    public static Tensor BatchNormalization(NodeContext node)
    {
        var x = node.Input(0);
        Require(
            node.Integer("training_mode", 0) == 0 && node.OutputCount == 1,
            "it is in training mode; export the network for inference");
        Require(x.Rank >= 2, "its input has no channel axis");
        var channels = x.Shape[1];
        Affine Parameter(int index) => node.Constant(index) is var tensor && tensor.Size == channels
            ? tensor.Values
            : throw new LoweringException($"its input {index + 1} has {tensor.Size} values for {channels} channels");
        Tensor PerChannel(Func<int, Rounded> value) =>
            new([channels, .. Enumerable.Repeat(1, x.Rank - 2)], Affine.Constant(channels, value), x.Type);

        var (scale, shift, mean, variance) = (Parameter(1), Parameter(2), Parameter(3), Parameter(4));
        var epsilon = node.Real("epsilon", 1e-5f);
        var centred = Add(node, x, PerChannel(channel => -mean[channel]));
        var scaled =
            Multiply(node, centred, PerChannel(channel => scale[channel] / (variance[channel] + epsilon).SquareRoot()));
        return Add(node, scaled, PerChannel(channel => shift[channel]));
    }

    public static Tensor Multiply(NodeContext node, Tensor a, Tensor b)
    {
        var (main, factors) = a.IsConstant && !b.IsConstant ? Broadcast(node, b, a) : Broadcast(node, a, b);
        return main.With(node.Builder.Multiply(main.Values, factors));
    }

    private static Tensor Extreme(NodeContext node, Tensor a, Tensor b, bool isMaximum)
    {
        var builder = node.Builder;
        var (main, other) = a.IsConstant ? Broadcast(node, b, a) : Broadcast(node, a, b);
        var x = main.Values;
        if (x.IsConstant)
        {
            Func<double, double, double> extreme = isMaximum ? Math.Max : Math.Min;
            return main.With(Affine.Constant(x.Size, index => x[index].Lower > other[index].Upper ? (isMaximum ? x : other)[index]
                : x[index].Upper < other[index].Lower ? (isMaximum ? other : x)[index]
                : new Rounded(extreme(x.Bias[index], other.Bias[index]), Math.Max(x[index].Error, other[index].Error))));
        }

        if (other.IsConstant)
        {
            Rounded Limit(int index) => other[index];
            return main.With(isMaximum ? builder.Clip(x, Limit, null) : builder.Clip(x, null, Limit));
        }

        // max(x, y) = x + relu(y − x), and min(x, y) = x − relu(x − y).
        x = builder.Share(x);
        return main.With(isMaximum
            ? builder.Add(x, builder.Activate(builder.Subtract(other, x), Activation.Relu))
            : builder.Subtract(x, builder.Activate(builder.Subtract(x, other), Activation.Relu)));
    }

    private static Tensor Divide(NodeContext node, Tensor a, Tensor b)
    {
        Require(a.Type.IsFloat() || (a.IsConstant && b.IsConstant), "it divides integers that depend on the input");
        if (!b.IsConstant)
        {
            return Multiply(node, a, b.With(node.Builder.Power(b.Values, -1)));
        }

        var (main, divisors) = Broadcast(node, a, b);
        if (!main.IsConstant)
        {
            return main.With(node.Builder.Scale(main.Values, index => 1 / divisors[index]));
        }

        return main.With(Affine.Constant(main.Size, index => a.Type.IsFloat()
            ? main.Values[index] / divisors[index]
            : WholeQuotient(main.Values[index], divisors[index])));
    }

    private static Rounded WholeQuotient(Rounded dividend, Rounded divisor)
    {
        Require(divisor.Value != 0, "it divides by zero");
        Require(dividend.Error == 0 && divisor.Error == 0, "its integers are too large");
        var quotient = Rational.From(dividend.Value) / Rational.From(divisor.Value);
        return (double)(quotient.Numerator / quotient.Denominator);
    }

    /// <summary>The first at the common shape, and the second's elements arranged as the first's are.</summary>
    public static (Tensor Main, Affine Other) Broadcast(NodeContext node, Tensor main, Tensor other)
    {
        var shape = Shapes.Broadcast(main.Shape, other.Shape);
        node.Reserve(shape);
        main = main.BroadcastTo(node.Builder, shape);
        return (main, main.Align(node.Builder, other.BroadcastTo(node.Builder, shape)));
    }
}
