using static Specialized.Formats.NodeContext;

namespace Specialized.Formats;

internal static class CumulativeSums
{
    // One map sums at most this many terms for an output; a longer axis takes a map for each power of it.
    private const int Radix = 32;

    public static Tensor CumSum(NodeContext node)
    {
        var x = node.Input(0);
        var axes = Axes(node.RequiredIntegers("axis", 1), x.Rank);
        Require(axes.Length == 1, "its axis must be one number");
        var extent = x.Shape[axes[0]];
        var stride = Shapes.Strides(x.Shape)[axes[0]];
        var direction = node.Integer("reverse", 0) != 0 ? 1 : -1;

        // y[i] = Σ x[i + direction·(skip + k·spacing)] over k < Radix, so each map lengthens the sums Radix times.
        var skip = node.Integer("exclusive", 0) != 0 ? 1 : 0;
        for (var spacing = 1L; spacing < extent || skip > 0; spacing *= Radix)
        {
            node.Builder.Spend((long)x.Size * Math.Min(extent, Radix));
            var map = new SparseMap.Builder(x.Size);
            for (var element = 0; element < x.Size; element++)
            {
                var position = element / stride % extent;
                var reach = (direction < 0 ? position : extent - 1 - position) - skip;
                var count = reach < 0 ? 0 : (int)Math.Min(Radix, reach / spacing + 1);
                for (var term = 0; term < count; term++)
                {
                    var distance = skip + (direction < 0 ? count - 1 - term : term) * spacing;
                    map.Add((int)(element + direction * distance * stride), 1);
                }

                map.EndRow();
            }

            x = node.Apply(new RoundedMap(map.Build()), x, x.Shape);
            skip = 0;
        }

        return x;
    }
}
