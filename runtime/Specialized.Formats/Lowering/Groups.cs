namespace Specialized.Formats;

/// <summary>A partition of a vector's elements into windows, such as the rows that a softmax covers.</summary>
internal sealed class Groups
{
    private Groups(int[][] windows)
    {
        Windows = windows;
        Length = windows.Max(window => window.Length);
        Owners = new int[windows.Sum(window => window.Length)];
        Places = new int[Owners.Length];
        for (var window = 0; window < windows.Length; window++)
        {
            for (var place = 0; place < windows[window].Length; place++)
            {
                Owners[windows[window][place]] = window;
                Places[windows[window][place]] = place;
            }
        }
    }

    public int[][] Windows { get; }

    /// <summary>For each element, its window.</summary>
    public int[] Owners { get; }

    /// <summary>For each element, its place in its window.</summary>
    public int[] Places { get; }

    /// <summary>The length of the longest window.</summary>
    public int Length { get; }

    /// <summary>The elements of a tensor's <see cref="Tensor.Values"/> that differ only along some axes.</summary>
    public static Groups Along(Tensor x, params int[] axes)
    {
        NodeContext.Require(x.Size > 0, "its input is empty");
        var strides = Shapes.Strides(x.Shape);
        int[] Offsets(bool within) => Shapes.Picks(
            [.. x.Shape.Select((extent, axis) => axes.Contains(axis) == within ? extent : 1)],
            (axis, position) => position * strides[axis]);

        var offsets = Offsets(within: true);
        int[] Window(int start) => Array.ConvertAll(offsets, offset => x.PlaceOf(start + offset));
        return new Groups(Array.ConvertAll(Offsets(within: false), Window));
    }

    /// <summary>Along an axis and all after it.</summary>
    public static Groups From(Tensor x, int axis) => Along(x, MapAlgebra.Indices(x.Rank - axis, axis));

    public static Groups Consecutive(int count, int length) => Consecutive(Enumerable.Repeat(length, count));

    public static Groups Consecutive(IEnumerable<int> lengths)
    {
        var windows = new List<int[]>();
        var start = 0;
        foreach (var length in lengths)
        {
            windows.Add(MapAlgebra.Indices(length, start));
            start += length;
        }

        return new Groups([.. windows]);
    }

    public Affine Sums(GraphBuilder builder, Affine x) => Weighted(builder, x, _ => 1);

    /// <summary>For windows of one length.</summary>
    public Affine Means(GraphBuilder builder, Affine x)
    {
        var share = new Rounded(1) / Length;
        return Weighted(builder, x, _ => share);
    }

    /// <summary>Each window's sum, with a weight for each place.</summary>
    public Affine Weighted(GraphBuilder builder, Affine x, Func<int, Rounded> weight)
    {
        var weights = Affine.Constant(Length, weight);
        var map = new SparseMap.Builder(x.Size);
        foreach (var window in Windows)
        {
            var ordered = (int[])window.Clone();
            Array.Sort(ordered);
            foreach (var element in ordered)
            {
                map.Add(element, weights.Bias[Places[element]]);
            }

            map.EndRow();
        }

        return builder.Apply(new RoundedMap(map.Build(), weights.RelativeError()), x);
    }

    /// <summary>Gives each element the value of its window.</summary>
    public Affine Spread(GraphBuilder builder, Affine perWindow) => builder.Select(builder.Share(perWindow), Owners);
}
