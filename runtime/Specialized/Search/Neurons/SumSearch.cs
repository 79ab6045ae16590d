using System.Diagnostics.CodeAnalysis;

namespace Specialized.Search;

/// <summary>
/// Small searches side by side, one for each of up to 16 bounds on sums. They go in rounds: each round bounds the two worst parts
/// of every search that can still gain. A sum's bound is the least of its parts', open or closed.
/// </summary>
internal sealed class SumSearch(NeuronBounds bounds, DualBounder dual, NeuronBrancher brancher, IProofSink? sink)
    : IBounder<NeuronSubproblem>, IOrder<NeuronSubproblem>, IProofSink
{
    public static readonly Schedule FromParent = new(Steps: 5, FirstRate: 0.2f, LastRate: 0.06f, StopsAtZero: false);

    private readonly Dictionary<Objective, Parts> _parts = [];
    private readonly Queue<NeuronSubproblem> _due = new();
    private Schedule _schedule;
    private bool _isLastRound;

    public int Count => _due.Count;

    public IEnumerable<NeuronSubproblem> Open => _due;

    /// <summary>Tightens the objectives' bounds in place, with up to so many splits each.</summary>
    public void Run(Problem problem, SumObjective[] objectives, Schedule first, int splits)
    {
        var search = new BranchAndBound<NeuronSubproblem>(problem, this, () => (this, brancher))
        {
            Sink = this,
            BatchSize = DualAscent.Count,
        };
        _parts.Clear();
        foreach (var objective in objectives)
        {
            _parts[objective] = new Parts();
            _due.Enqueue(new NeuronSubproblem(new DualProblem(objective)) { Bound = Known(objective) });
        }

        for (var round = 0; _due.Count > 0; round++)
        {
            (_schedule, _isLastRound) = (round == 0 ? first : FromParent, round == splits);
            search.Advance(long.MaxValue, threads: 1);
            Array.ForEach(objectives, Record);
            Array.ForEach(_isLastRound ? [] : objectives, QueueWorstParts);
        }
    }

    public void Bound(ReadOnlySpan<NeuronSubproblem> batch, Span<bool> isClosed)
    {
        var proven = dual.Solve(batch, _schedule);
        for (var lane = 0; lane < batch.Length; lane++)
        {
            batch[lane].Bound = Math.Max(batch[lane].Bound, proven[lane]);
            isClosed[lane] = _isLastRound || !brancher.CanBranch(lane);
        }
    }

    public Evidence? Explain(int lane) => dual.Explain(lane);

    public void Add(NeuronSubproblem subproblem) => _parts[subproblem.Dual.Objective].Open.Enqueue(subproblem, subproblem.Bound);

    public bool TryTake([MaybeNullWhen(false)] out NeuronSubproblem subproblem) => _due.TryDequeue(out subproblem);

    public void Close(Subproblem subproblem, Reason reason)
    {
        var parts = _parts[((NeuronSubproblem)subproblem).Dual.Objective];
        parts.LeastClosed = Math.Min(parts.LeastClosed, subproblem.Bound);
        sink?.Close(subproblem, reason);
    }

    public void Split(Subproblem subproblem, ReadOnlySpan<Subproblem> parts, Reason reason) => sink?.Split(subproblem, parts, reason);

    private double Known(SumObjective objective) =>
        objective.Sign > 0 ? bounds.Sum(objective.Layer, objective.Sum).Lower : -bounds.Sum(objective.Layer, objective.Sum).Upper;

    private void Record(SumObjective objective)
    {
        var least = Math.Min(_parts[objective].LeastOpen, _parts[objective].LeastClosed);
        if (least > Known(objective))
        {
            var limits = objective.Sign > 0 ? bounds.Lower : bounds.Upper;
            limits[bounds.Topology.Offsets[objective.Layer] + objective.Sum] = objective.Sign * least;
        }
    }

    private void QueueWorstParts(SumObjective objective)
    {
        var parts = _parts[objective];
        var canGain = bounds.IsWorthTightening(objective.Layer, objective.Sum);
        for (var taken = 0; canGain && taken < 2 && parts.LeastOpen < parts.LeastClosed; taken++)
        {
            _due.Enqueue(parts.Open.Dequeue());
        }
    }

    private sealed class Parts
    {
        public PriorityQueue<NeuronSubproblem, double> Open { get; } = new();

        public double LeastOpen => Open.TryPeek(out _, out var least) ? least : double.PositiveInfinity;

        public double LeastClosed { get; set; } = double.PositiveInfinity;
    }
}
