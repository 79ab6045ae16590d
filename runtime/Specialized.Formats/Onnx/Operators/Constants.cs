using static Specialized.Formats.NodeContext;

namespace Specialized.Formats;

/// <summary>Operators that make constants, or that are supported only on them.</summary>
internal static class Constants
{
    public static Tensor Constant(NodeContext node)
    {
        if ((node.Attribute("value") ?? node.Attribute("sparse_value"))?.Tensor is { } stored)
        {
            return node.Decoder.Decode(stored);
        }

        Tensor? Listed(string name, ElementType type) =>
            node.Attribute(name + "s") is { Numbers: var list } ? TensorDecoder.Constant([list.Count], [.. list], type)
            : node.Attribute(name) is not null ? TensorDecoder.Constant([], [node.Bound(name, 0)], type)
            : null;
        return Listed("value_float", ElementType.Float32)
            ?? Listed("value_int", ElementType.Int64)
            ?? throw new LoweringException("it holds no numbers");
    }

    public static Tensor ConstantOfShape(NodeContext node)
    {
        var shape = node.RequiredIntegers("shape", 0);
        var fill = node.Attribute("value")?.Tensor is { } stored
            ? node.Decoder.Decode(stored)
            : TensorDecoder.Constant([], [0], ElementType.Float32);
        Require(fill.Size == 1, "its value must be one number");
        return new Tensor(shape, Affine.Constant(node.Reserve(shape), _ => fill.Values[0]), fill.Type);
    }

    public static Tensor Shape(NodeContext node)
    {
        var shape = node.Unread(0).Shape;
        int FromFront(int axis) => axis < 0 ? axis + shape.Length : axis;
        double[] extents = [.. shape.Take(FromFront(node.Integer("end", shape.Length))).Skip(FromFront(node.Integer("start", 0)))];
        return TensorDecoder.Constant([extents.Length], extents, ElementType.Int64);
    }

    public static Tensor Cast(NodeContext node, ElementType to)
    {
        var x = node.Unread(0);
        if (x.Type == to)
        {
            return x;
        }

        var widens = to.IsFloat() && x.Type.IsFloat() && to.Width() > x.Type.Width();
        if (widens || x.WidenedFrom == to || (x.IsConstant && !x.IsSoftmax && to == ElementType.Float64))
        {
            return x with { Type = to, WidenedFrom = x.WidenedFrom ?? x.Type, BeforeRelu = null, Padding = null };
        }

        if (!x.IsConstant || x.IsSoftmax)
        {
            return Conversions.Cast(node, to);
        }

        node.Reserve(node.Input(0).Shape);
        return new Tensor(x.Shape, Affine.Constant(x.Size, index => Convert(x.Values[index], x.Type, to)), to);
    }

    // A cast is a step function, so an inexact argument must lie within one step.
    private static Rounded Convert(Rounded number, ElementType from, ElementType to)
    {
        double Step(double value) => to switch
        {
            ElementType.Float32 => (float)value,
            ElementType.Int32 when Math.Abs(value) <= int.MaxValue => Math.Truncate(value),
            ElementType.Int64 when Math.Abs(value) < 1L << 53 => Math.Truncate(value),
            _ when Conversions.RangeOf(to) is { } range && to.Width() <= 4 && value >= range.Least && value <= range.Greatest =>
                Math.Truncate(value),
            ElementType.Bool => value == 0 ? 0 : 1,
            _ => throw new LoweringException($"a constant of the type {from.Text()} cannot be cast to {to.Text()}"),
        };
        var reach = number.Error == 0 ? 0 : Rounded.Above(number.Error + Math.Abs(number.Value) * Rounded.Ulp);
        if (from != ElementType.Float64 && from.IsFloat() && !to.IsFloat() && (float)number.Value != number.Value)
        {
            // Run in float32, 0.7·10 is the index 7; over the reals it would be 6.
            reach += Math.Abs(number.Value) * 1e-6;
        }

        var result = Step(number.Value);
        Require(Step(number.Value - reach) == result && Step(number.Value + reach) == result
            && (to != ElementType.Bool || reach == 0 || reach < Math.Abs(number.Value)),
            "the result of the cast depends on how earlier constants round");
        return result;
    }
}
