using static Specialized.Formats.NodeContext;

namespace Specialized.Formats;

/// <summary>
/// Quantisation, and casts of values that depend on the input. An integer is the real number that it counts.
/// </summary>
internal static class Conversions
{
    /// <summary>saturate(round(x / scale) + zero point)</summary>
    public static Tensor Quantize(NodeContext node)
    {
        var builder = node.Builder;
        var x = node.Input(0);
        var type = node.Has(2) ? node.Input(2).Type : (ElementType)node.Integer("output_dtype", 0);
        type = type == ElementType.Undefined ? ElementType.UInt8 : type;
        Require(type.Width() <= 2 && RangeOf(type) is not null, $"quantising to {type.Text()} is not supported");
        var scaleType = node.Input(1).Type;
        var precision = (ElementType)node.Integer("precision", 0);
        Require(
            scaleType == ElementType.Float32 && precision is ElementType.Undefined or ElementType.Float32,
            "only a division in float32 is supported");
        var scales = PerElement(node, x, 1);
        Require(scales.Bias.All(scale => scale > 0), "its scale must be positive");
        Require(IsFloat32(scales), "its scale depends on how earlier constants round");

        // The quotient of two stored numbers is rounded to float32 first, by every runtime, and that may decide a tie.
        var steps = x.IsConstant && IsFloat32(x.Values)
            ? Affine.Constant(x.Size, index => Math.Round(Finite((float)(x.Values.Bias[index] / scales.Bias[index]))))
            : builder.ByParameter(x.Values, scales.Bias, (part, scale) => builder.Activate(part, Kinds.Round(scale)));
        var zeros = PerElement(node, x, 2);
        var (least, greatest) = RangeOf(type)!.Value;

        // No limit counts as distant: shifts of whole numbers are exact, and this form saturates exactly at any size.
        var levels = builder.Clip(
            steps.Plus(index => zeros[index]), _ => least, _ => greatest, scale: _ => double.PositiveInfinity);
        return x.With(levels) with { Type = type };
    }

    /// <summary>(x − zero point)·scale</summary>
    public static Tensor Dequantize(NodeContext node)
    {
        var builder = node.Builder;
        var x = node.Input(0);
        Require(RangeOf(x.Type) is not null, $"dequantising {x.Type.Text()} is not supported");
        var type = (ElementType)node.Integer("output_dtype", 0) is not ElementType.Undefined and var given
            ? given
            : node.Input(1).Type;
        Require(type == ElementType.Float32, $"dequantising to {type.Text()} is not supported");
        var scales = PerElement(node, x, 1);

        // The whole number is stored, so that the result is one product: zero is 0, and equal levels are equal.
        var steps = builder.Plain(builder.Subtract(x.Values, PerElement(node, x, 2)));
        return x.With(builder.Scale(steps, index => scales[index])) with { Type = type };
    }

    public static Tensor Cast(NodeContext node, ElementType to)
    {
        var builder = node.Builder;
        var x = node.Input(0);
        var values = (RangeOf(x.Type), RangeOf(to)) switch
        {
            _ when to == ElementType.Bool => builder.IsNonZero(x.Values),
            _ when x.Type == ElementType.Bool && to.Width() > 0 => x.Values,
            (null, not null) => builder.Truncate(x.Values),
            ({ } from, { } range) when from.Least >= range.Least && from.Greatest <= range.Greatest => x.Values,
            (not null, { } range) when to.Width() <= 2 => Wrap(builder, x.Values, range),
            (not null, not null) when to is ElementType.Int32 or ElementType.Int64 => x.Values,
            (not null, null) when to.IsFloat() && (to.Width() >= 4 || x.Type.Width() == 1) => x.Values,
            _ => throw new LoweringException(
                $"a cast from {x.Type.Text()} to {to.Text()} rounds values that depend on the input, which is not supported"),
        };
        return x.With(values) with { Type = to };
    }

    /// <summary>
    /// Ordinary values take narrow or unsigned arithmetic round the end of its range, where the reals do not follow.
    /// </summary>
    public static void RefuseWrapping(NodeContext node, Tensor result)
    {
        var isArithmetic = node.Operator
            is "Add" or "Sub" or "Mul" or "Neg" or "Abs" or "Pow" or "MatMul" or "Gemm" or "Einsum" or "CumSum" or "PRelu"
            or "ReduceSum" or "ReduceProd" or "ReduceL1" or "ReduceSumSquare";
        var type = isArithmetic ? node.Unread(0).Type : ElementType.Undefined;
        if (RangeOf(type) is { } range && type is not (ElementType.Int32 or ElementType.Int64))
        {
            Require(
                result.IsConstant && result.Values.Bias.All(value => value >= range.Least && value <= range.Greatest),
                $"arithmetic in {type.Text()} may wrap round, which is not supported");
        }
    }

    // x − n·⌊(x − least + ½) / n⌋. The half keeps whole numbers away from the steps.
    private static Affine Wrap(GraphBuilder builder, Affine x, (double Least, double Greatest) range)
    {
        var count = range.Greatest - range.Least + 1;
        x = builder.Share(x);
        var turns = builder.Activate(builder.Scale(x.Plus(_ => 0.5 - range.Least), _ => 1 / count), Kinds.Floor);
        return builder.Subtract(x, builder.Scale(turns, _ => count));
    }

    /// <summary>Null for a type that is not an integer.</summary>
    public static (double Least, double Greatest)? RangeOf(ElementType type) => type switch
    {
        ElementType.UInt8 => (byte.MinValue, byte.MaxValue),
        ElementType.Int8 => (sbyte.MinValue, sbyte.MaxValue),
        ElementType.UInt16 => (ushort.MinValue, ushort.MaxValue),
        ElementType.Int16 => (short.MinValue, short.MaxValue),
        ElementType.UInt32 => (uint.MinValue, uint.MaxValue),
        ElementType.Int32 => (int.MinValue, int.MaxValue),
        ElementType.UInt64 => (ulong.MinValue, ulong.MaxValue),
        ElementType.Int64 => (long.MinValue, long.MaxValue),
        _ => null,
    };

    private static bool IsFloat32(Affine constant) =>
        constant.BiasError is null && constant.Bias.All(value => (float)value == value);

    // Far past any saturation, and still exact when a zero point is added.
    private static double Finite(double quotient) => Math.Max(-1e9, Math.Min(1e9, quotient));

    /// <summary>
    /// A scale or zero point for each of x's values: one for the tensor, one along an axis, or one a block.
    /// </summary>
    private static Affine PerElement(NodeContext node, Tensor x, int input)
    {
        node.Reserve(x.Shape);
        if (input == 2 && !node.Has(input))
        {
            return Affine.Constant(x.Size, _ => 0);
        }

        var given = node.Constant(input);
        if (given.Size == 1)
        {
            return Affine.Constant(x.Size, _ => given.Values[0]);
        }

        var axis = Axis(node.Integer("axis", 1), x.Rank);
        var block = node.Integer("block_size", 0);
        int[] shape = [.. x.Shape.Select((extent, along) =>
            block <= 0 ? (along == axis ? extent : 1) : along == axis ? (extent - 1) / block + 1 : extent)];
        Require(
            given.Shape.SequenceEqual(block > 0 ? shape : [x.Shape[axis]]),
            $"its input {input + 1} has the shape {Shapes.Text(given.Shape)}, which does not fit {Shapes.Text(x.Shape)}");
        var strides = Shapes.Strides(shape);
        var picks = Shapes.Picks(x.Shape, (along, position) =>
            shape[along] == 1 ? 0 : (along == axis ? position / Math.Max(block, 1) : position) * strides[along]);
        return x.Align(node.Builder, given.Pick(node.Builder, x.Shape, picks));
    }
}
