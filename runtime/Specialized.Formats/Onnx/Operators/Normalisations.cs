using static Specialized.Formats.NodeContext;

namespace Specialized.Formats;

/// <summary>Normalisations by statistics of the input itself.</summary>
internal static class Normalisations
{
    /// <summary>The result, the mean and the inverse of the standard deviation.</summary>
    public static Tensor[] Layer(NodeContext node)
    {
        var x = node.Input(0);
        var axis = Axis(node.Integer("axis", -1), x.Rank);
        var groups = Groups.From(x, axis);
        var (centred, means) = Centre(node.Builder, x.Values, groups);
        var (normalised, inverses) = DivideByRootMeanSquare(node, centred, groups);
        var scaled = Elementwise.Multiply(node, x.With(normalised), node.Input(1));
        int[] shape = [.. x.Shape.Before(axis), .. Enumerable.Repeat(1, x.Rank - axis)];
        return
        [
            node.Has(2) ? Elementwise.Add(node, scaled, node.Input(2)) : scaled,
            new Tensor(shape, means, x.Type),
            new Tensor(shape, inverses, x.Type),
        ];
    }

    public static Tensor RootMeanSquare(NodeContext node)
    {
        var x = node.Input(0);
        var groups = Groups.From(x, Axis(node.Integer("axis", -1), x.Rank));
        var normalised = DivideByRootMeanSquare(node, node.Builder.Share(x.Values), groups).Normalised;
        return Elementwise.Multiply(node, x.With(normalised), node.Input(1));
    }

    /// <summary>GroupNormalization, and InstanceNormalization, where each channel is a group.</summary>
    public static Tensor Group(NodeContext node)
    {
        var x = node.Input(0);
        Require(x.Rank >= 2 && x.Size > 0, "its input has no channel axis, or is empty");
        var channels = x.Shape[1];
        var count = node.Operator == "InstanceNormalization" ? channels : node.Integer("num_groups", 0);
        Require(
            count > 0 && channels % count == 0,
            $"its {channels} channels do not form {Shapes.Text(count)} equal groups");
        var groups = Groups.From(x.Reshaped([x.Shape[0], count, x.Size / x.Shape[0] / count]), 2);
        var normalised =
            DivideByRootMeanSquare(node, Centre(node.Builder, x.Values, groups).Centred, groups).Normalised;
        return Elementwise.Add(node, Elementwise.Multiply(node, x.With(normalised), PerChannel(1)), PerChannel(2));

        // Before operator set 21, a group had one scale and one bias.
        Tensor PerChannel(int index)
        {
            var given = node.Input(index);
            Require(
                given.Size == channels || given.Size == count,
                $"its input {index + 1} has {given.Size} values for {channels} channels");
            var picks = Array.ConvertAll(MapAlgebra.Indices(channels), channel => channel / (channels / given.Size));
            return given.Pick(node.Builder, [channels, .. Enumerable.Repeat(1, x.Rank - 2)], picks);
        }
    }

    public static Tensor Lp(NodeContext node)
    {
        var order = node.Integer("p", 2);
        Require(order is 1 or 2, "its 'p' must be 1 or 2");
        var x = node.Input(0);
        var groups = Groups.Along(x, Axis(node.Integer("axis", -1), x.Rank));
        var values = node.Builder.Share(x.Values);
        return x.With(
            DivideUnlessZero(node.Builder, values, Reductions.Norms(node.Builder, values, groups, order), groups));
    }

    /// <summary>x / n for each window's n ≥ 0, and x itself where n is 0: x / (n + 1 − step(n)).</summary>
    public static Affine DivideUnlessZero(GraphBuilder builder, Affine x, Affine norms, Groups groups)
    {
        norms = builder.Share(norms);
        var divisors = builder.Add(norms, builder.Plain(builder.Not(builder.IsPositive(norms))));
        return builder.Multiply(x, groups.Spread(builder, builder.Power(divisors, -1)));
    }

    private static (Affine Centred, Affine Means) Centre(GraphBuilder builder, Affine x, Groups groups)
    {
        x = builder.Share(x);
        var means = builder.Share(groups.Means(builder, x));
        return (builder.Subtract(x, groups.Spread(builder, means)), means);
    }

    // x·(mean(x²) + ε)^(−1/2)
    private static (Affine Normalised, Affine Inverses) DivideByRootMeanSquare(NodeContext node, Affine x, Groups groups)
    {
        var builder = node.Builder;
        var epsilon = node.Real("epsilon", 1e-5f);
        var inverses = builder.Power(groups.Means(builder, builder.Power(x, 2)).Plus(_ => epsilon), -0.5);
        return (builder.Multiply(x, groups.Spread(builder, inverses)), inverses);
    }
}
