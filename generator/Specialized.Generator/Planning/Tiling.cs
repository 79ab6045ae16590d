namespace Specialized.Generator.Planning;

/// <summary><paramref name="Count"/> tiles of one size, side by side from <paramref name="First"/>.</summary>
internal sealed record TileRun(int First, int Size, int Count)
{
    public int End => First + Size * Count;
}

internal static class Tiling
{
    /// <summary>
    /// Covers a range with the fewest tiles, as equal as they can be: a thin last tile would wait on its own sums.
    /// </summary>
    public static TileRun[] Even(int length, int largest)
    {
        var tiles = Divide(length, largest);
        var size = length / tiles;
        var larger = length % tiles;
        return larger == 0
            ? [new(0, size, tiles)]
            : [new(0, size + 1, larger), new((size + 1) * larger, size, tiles - larger)];
    }

    /// <summary>
    /// Tiles of whole vectors, measured in lanes.
    /// Where the last vector is only partly used, its tile is a run of its own.
    /// </summary>
    public static TileRun[] OfVectors(int length, int lanes, int mostVectors)
    {
        var runs = Even(Divide(length, lanes), mostVectors)
            .Select(run => new TileRun(run.First * lanes, run.Size * lanes, run.Count))
            .ToList();
        var last = runs[runs.Count - 1];
        if (last.End > length)
        {
            runs[runs.Count - 1] = last with { Count = last.Count - 1 };
            runs.Add(new(last.End - last.Size, length - (last.End - last.Size), 1));
        }

        return [.. runs.Where(run => run.Count > 0)];
    }

    /// <summary>The quotient, rounded up.</summary>
    public static int Divide(int length, int size) => (length + size - 1) / size;

    public static int RoundUp(int length, int size) => Divide(length, size) * size;
}
