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

    /// <summary>
    /// Centres each layer's box on the image of the cell's centre, which shows sensitivity there but is looser.
    /// </summary>
    public bool AlignsCentres { get; init; }

    /// <summary>
    /// Fills <see cref="Result.ReachableSet"/> with one box for each cell, going on after a counterexample.
    /// </summary>
    public bool KeepsReachableSet { get; init; }

    /// <summary>The most cells in the grid of one input region.</summary>
    public long MaxCells { get; init => field = Options.Positive(value); } = 1_000_000_000;

    internal override AlgorithmTraits Traits { get; } =
        new("maxsens", "reachability", IsComplete: false) { TakesCurves = true, Yields = "reachable set" };

    internal override Result Solve(Problem problem) =>
        Findings.Gather(problem, (batch, findings) => Sweep(problem, batch, findings), KeepsReachableSet);

    private void Sweep(Problem problem, CaseBatch batch, Findings findings)
    {
        var box = batch.Region.Box;
        var grid = Resolution is { } width ? Grid.WithCellsOfWidth(box, width) : Grid.WithAtMost(box, Math.Min(UsualCells, MaxCells));
        if (grid.Count > Math.Min(MaxCells, 1L << 52))
        {
            throw new UndecidedException(FormattableString.Invariant($"the grid has {grid.Count:G3} cells, past the limit of {MaxCells}"));
        }

        var search = new BatchSearch("runs of cells", long.MaxValue, BytesEach: 64, WorkSpaceBytes: 256L * problem.Topology.NeuronCount);
        var all = new Cells(0, (long)grid.Count);
        search.Run(problem, findings, all, () => new Explorer(problem, batch, grid, new BoxBatch(problem, AlignsCentres), findings));
    }

    /// <summary>A run of the grid's cells, by their numbers.</summary>
    private sealed record Cells(long First, long Count) : Subproblem;

    /// <summary>Bounds each cell of a short run, and halves a long one so that threads can share it.</summary>
    private sealed class Explorer(Problem problem, CaseBatch cases, Grid grid, BoxBatch intervals, Findings findings)
        : IBounder<Cells>, IBrancher<Cells>
    {
        private readonly Case _inputSet = new(cases.Region, cases.Region.InputConstraints);
        private readonly Box[] _cells = Boxes(problem.Topology.InputCount);
        private readonly Box[] _outputs = Boxes(problem.Topology.OutputCount);

        // How far into the unsafe set the run's cells have reached so far.
        private double? _deepest;

        public void Bound(ReadOnlySpan<Cells> batch, Span<bool> isClosed) =>
            isClosed[0] = batch[0].Count <= CellsAtOnce && Closes(batch[0]);

        public bool TryBranch(int lane, Cells subproblem, List<Cells> parts)
        {
            var (first, count) = subproblem;
            parts.AddRange(count > CellsAtOnce ? [new Cells(first + count / 2, count - count / 2), new Cells(first, count / 2)] : []);
            return count > CellsAtOnce;
        }

        private static Box[] Boxes(int dimension) => [.. Enumerable.Range(0, BoxBatch.Size).Select(_ => Box.Zero(dimension))];

        private bool Closes(Cells run)
        {
            _deepest = null;
            for (var done = 0; done < run.Count; done += BoxBatch.Size)
            {
                problem.ThrowIfStopped();
                var count = (int)Math.Min(BoxBatch.Size, run.Count - done);
                for (var lane = 0; lane < count; lane++)
                {
                    grid.Write(run.First + done + lane, _cells[lane]);
                }

                intervals.Bound(_cells.AsSpan(0, count), _outputs);
                for (var lane = 0; lane < count; lane++)
                {
                    Check(_cells[lane], _outputs[lane]);
                }
            }

            return _deepest is null;
        }

        private void Check(Box cell, Box outputs)
        {
            if (findings.KeepsSet && BoxTest.Shortfall(_inputSet, cell, outputs) is not null)
            {
                findings.KeepBox(outputs);
            }

            foreach (var @case in cases.Cases)
            {
                // Replaying costs more than bounding, so only a cell that reaches deeper than those before it is tried.
                if (BoxTest.Shortfall(@case, cell, outputs) is { } shortfall && !(shortfall <= _deepest))
                {
                    _deepest = shortfall;
                    findings.Try(cases.Region, cell.Centre());
                    findings.LeaveOpen(
                        $"a cell's outputs reach {BoundText.Upper(shortfall, 4)} into the unsafe set; a finer resolution may help");
                }
            }
        }
    }
}
