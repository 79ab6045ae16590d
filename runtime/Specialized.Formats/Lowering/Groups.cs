namespace Specialized.Formats;

/// <summary>A partition of a vector's elements into windows of one length, such as the rows that a softmax covers.</summary>
internal sealed class Groups
{
    public Groups(int[][] windows)
    {
        Windows = windows;
        Owners = new int[windows.Length * Length];
        Places = new int[Owners.Length];
        for (var window = 0; window < windows.Length; window++)
        {
            for (var place = 0; place < Length; place++)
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

    public int Length => Windows[0].Length;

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

    public static Groups Consecutive(int count, int length) =>
        new(Array.ConvertAll(MapAlgebra.Indices(count), window => MapAlgebra.Indices(length, window * length)));

    public Affine Sums(GraphBuilder builder, Affine x) => Weighted(builder, x, _ => 1);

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
            foreach (var element in window.OrderBy(element => element))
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
