using System.Globalization;

namespace Specialized.Formats;

/// <summary>Index arithmetic on row-major tensors.</summary>
internal static class Shapes
{
    public static string Text(int number) => number.ToString(CultureInfo.InvariantCulture);

    public static string Text(IEnumerable<int> shape) => $"[{string.Join(",", shape.Select(Text))}]";

    /// <summary>The number of elements; refuses a shape past the limits.</summary>
    public static int Size(int[] shape, int limit = Limits.Weights)
    {
        if (shape.Length > Limits.Rank)
        {
            throw new LoweringException($"a tensor has more than the limit of {Limits.Rank} axes");
        }

        var (size, bound) = (1, 1L);
        foreach (var extent in shape)
        {
            bound *= Math.Max(extent, 1);
            if (extent < 0 || bound > limit)
            {
                throw new LoweringException(
                    $"the shape {Text(shape)} " + (extent < 0 ? "has a negative extent" : $"is past the limit of {limit} elements"));
            }

            size *= extent;
        }

        return size;
    }

    /// <summary>The extents before an axis. Unlike Take and Skip over integers, this needs no compiling when the tool starts.</summary>
    public static int[] Before(this int[] shape, int axis) => Part(shape, 0, Math.Min(axis, shape.Length));

    /// <summary>The extents from an axis on.</summary>
    public static int[] From(this int[] shape, int axis) => Part(shape, Math.Min(axis, shape.Length), shape.Length);

    public static int[] Strides(int[] shape)
    {
        var strides = new int[shape.Length];
        for (int axis = shape.Length - 1, stride = 1; axis >= 0; stride *= shape[axis--])
        {
            strides[axis] = stride;
        }

        return strides;
    }

    /// <summary>For each element of a tensor, Σ offset(axis, position on that axis); or −1 where any of these is negative.</summary>
    public static int[] Picks(int[] shape, Func<int, int, int> offset)
    {
        if (Size(shape) == 0)
        {
            return [];
        }

        int[] picks = [0];
        for (var axis = 0; axis < shape.Length; axis++)
        {
            var extent = shape[axis];
            var longer = new int[picks.Length * extent];
            for (var position = 0; position < extent; position++)
            {
                var step = offset(axis, position);
                for (var outer = 0; outer < picks.Length; outer++)
                {
                    longer[outer * extent + position] = step < 0 || picks[outer] < 0 ? -1 : picks[outer] + step;
                }
            }

            picks = longer;
        }

        return picks;
    }

    /// <summary>The shape that two shapes broadcast to.</summary>
    public static int[] Broadcast(int[] a, int[] b)
    {
        var shape = new int[Math.Max(a.Length, b.Length)];
        for (var back = 1; back <= shape.Length; back++)
        {
            var (first, second) = (back <= a.Length ? a[a.Length - back] : 1, back <= b.Length ? b[b.Length - back] : 1);
            shape[shape.Length - back] = first == second || second == 1 ? first
                : first == 1 ? second
                : throw new LoweringException($"the shapes {Text(a)} and {Text(b)} do not broadcast");
        }

        return shape;
    }

    /// <summary>
    /// For each element of the shape <paramref name="to"/>, the element of <paramref name="from"/> that broadcasts to
    /// it.
    /// </summary>
    public static int[] BroadcastPicks(int[] from, int[] to)
    {
        if (!Broadcast(from, to).SequenceEqual(to))
        {
            throw new LoweringException($"the shape {Text(from)} does not broadcast to {Text(to)}");
        }

        var strides = Strides(from);
        var missing = to.Length - from.Length;
        return Picks(to, (axis, position) => axis < missing || from[axis - missing] == 1 ? 0 : position * strides[axis - missing]);
    }

    private static int[] Part(int[] shape, int start, int end)
    {
        var part = new int[end - start];
        Array.Copy(shape, start, part, 0, part.Length);
        return part;
    }
}
