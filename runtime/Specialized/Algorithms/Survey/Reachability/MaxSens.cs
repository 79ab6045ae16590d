namespace Specialized;

/// <summary>
/// Takes any network and property, and returns the reachable set as boxes on request.
/// It cuts the input box into a grid, and bounds each cell's outputs by interval arithmetic.
/// Sound, not complete. Xiang et al., 2018; section 5.4 of the survey.
/// </summary>
public sealed record MaxSens : Algorithm
{
    private const int UsualCells = 4096;
    private const int CellsAtOnce = 32 * BoxBatch.Size;

    /// <summary>The greatest width of a cell on any axis. Unless given, the grid has 4,096 cells.</summary>
    public double? Resolution { get; init => field = value is { } width ? Options.Positive(width) : null; }

    /// <summary>Centres each layer's box on the image of the cell's centre, which shows sensitivity there but is looser than the tight box.</summary>
    public bool AlignsCentres { get; init; }

    /// <summary>Fills <see cref="Result.ReachableSet"/> with one box for each cell, going on after a counterexample.</summary>
    public bool KeepsReachableSet { get; init; }

    /// <summary>The most cells in the grid of one input region.</summary>
    public long MaxCells { get; init => field = Options.Positive(value); } = 1_000_000_000;

    internal override AlgorithmTraits Traits { get; } =
        new("maxsens", "reachability", IsComplete: false) { TakesCurves = true, Yields = "reachable set" };

    internal override Result Solve(Problem problem) =>
        Findings.Gather(problem, (batch, findings) => Sweep(problem, batch, findings), KeepsReachableSet);

    private static Box[] Boxes(int dimension) =>
        [.. Enumerable.Range(0, BoxBatch.Size).Select(_ => new Box(new double[dimension], new double[dimension]))];

    private static void Check(CaseBatch batch, Case inputSet, Box cell, Box outputs, Findings findings, ref double deepest)
    {
        if (findings.KeepsPieces && BoxTest.Shortfall(inputSet, cell, outputs) is not null)
        {
            findings.Keep(2 * outputs.Dimension, () => new Hyperrectangle(outputs.Lower, outputs.Upper));
        }

        foreach (var @case in batch.Cases)
        {
            // Replaying costs more than bounding, so only a cell that reaches deeper than those before it is tried.
            if (BoxTest.Shortfall(@case, cell, outputs) is { } shortfall && !(shortfall <= deepest))
            {
                deepest = shortfall;
                findings.Try(batch.Region, cell.Centre());
                findings.Doubt(
                    $"a cell's outputs reach {BoundText.Upper(shortfall, 4)} into the unsafe set; a finer resolution may help");
            }
        }
    }

    private void Sweep(Problem problem, CaseBatch batch, Findings findings)
    {
        var box = batch.Region.Box;
        var grid = Resolution is { } width ? Grid.WithCellsOfWidth(box, width) : Grid.WithAtMost(box, Math.Min(UsualCells, MaxCells));
        if (grid.Count > Math.Min(MaxCells, 1L << 52))
        {
            throw new UndecidedException(FormattableString.Invariant($"the grid has {grid.Count:G3} cells, past the limit of {MaxCells}"));
        }

        var inputSet = new Case(batch.Region, batch.Region.InputConstraints);
        var search = new TreeSearch<(long First, long End)>(problem, findings, () =>
        {
            var (boxes, cells, outputs) = (new BoxBatch(problem, AlignsCentres), Boxes(box.Dimension), Boxes(problem.Topology.OutputCount));
            return (range, halves) =>
            {
                var ((first, end), deepest) = (range, -1.0);
                if (end - first > CellsAtOnce)
                {
                    halves.AddRange((first + (end - first) / 2, end), (first, first + (end - first) / 2));
                    return;
                }

                for (; first < end; first += BoxBatch.Size)
                {
                    problem.ThrowIfStopped();
                    var count = (int)Math.Min(BoxBatch.Size, end - first);
                    for (var lane = 0; lane < count; lane++)
                    {
                        grid.Write(first + lane, cells[lane]);
                    }

                    boxes.Bound(cells.AsSpan(0, count), outputs);
                    for (var lane = 0; lane < count; lane++)
                    {
                        Check(batch, inputSet, cells[lane], outputs[lane], findings, ref deepest);
                    }
                }
            };
        })
        {
            Noun = "runs of cells",
            MostNodes = long.MaxValue,
            WorkSpaceBytes = 256L * problem.Topology.NeuronCount,
        };
        search.Run((0, (long)grid.Count));
    }
}
