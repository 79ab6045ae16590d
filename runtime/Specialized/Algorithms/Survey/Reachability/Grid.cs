namespace Specialized.Algorithms;

/// <summary>A box cut into equal cells, which are numbered rather than stored.</summary>
internal sealed class Grid(Box box, double[] counts)
{
    /// <summary>The number of cells, which may be astronomical.</summary>
    public double Count { get; } = counts.Aggregate(1.0, (all, count) => all * count);

    public static Grid WithCellsOfWidth(Box box, double width) =>
        new(box, [.. box.Lower.Select((lower, axis) => Math.Max(Math.Ceiling((box.Upper[axis] - lower) / width - 1e-9), 1))]);

    /// <summary>Halves the cells' widest side for as long as there would be no more than so many.</summary>
    public static Grid WithAtMost(Box box, long cells)
    {
        var symbols = new InputSymbols(box);
        var counts = Array.ConvertAll(box.Lower, _ => 1.0);
        double CellRadius(int axis) => symbols.SymbolOf[axis] < 0 ? 0 : symbols.Radius[axis] / counts[axis];
        for (; cells > 1 && symbols.Count > 0; cells /= 2)
        {
            counts[Enumerable.Range(0, counts.Length).MaxBy(CellRadius)] *= 2;
        }

        return new Grid(box, counts);
    }

    /// <summary>Writes one cell's bounds. Neighbours work out their common edge alike, so the cells leave no gap.</summary>
    public void Write(long number, Box cell)
    {
        for (var axis = 0; axis < counts.Length; axis++)
        {
            (number, var place) = Math.DivRem(number, (long)counts[axis]);
            (cell.Lower[axis], cell.Upper[axis]) = (Edge(axis, place), Edge(axis, place + 1));
        }
    }

    private double Edge(int axis, long place) => place == counts[axis]
        ? box.Upper[axis]
        : Math.Min(box.Lower[axis] + (box.Upper[axis] - box.Lower[axis]) * (place / counts[axis]), box.Upper[axis]);
}
