using System.Runtime.CompilerServices;

namespace Specialized.Search;

/// <summary>Branch and bound on the input box: the search for networks with few inputs.</summary>
internal sealed class InputSearch : IRegionSearch
{
    // A box costs about as much as this many evaluations of the network.
    private const double PassesPerBox = 24;

    // Once a proof is out of reach, the search goes on for as long again, and this many boxes more, in the hope of a counterexample.
    private const int BoxesAfterSticking = 4000;

    private readonly SearchContext _context;
    private readonly BranchAndBound<InputSubproblem> _search;
    private volatile Counterexample? _found;
    private long _stuckAt = long.MaxValue;

    public InputSearch(SearchContext context, NeuronBounds bounds)
    {
        _context = context;
        var root = bounds.Clone();
        var bytesEach = 16L * (root.Lower.Length + context.Region.Box.Dimension) + context.Goal.Nodes.Length + 200;
        var order = new BestFirst<InputSubproblem>(context.Problem.Budget, bytesEach);
        order.Add(InputSubproblem.Root(root, context.Goal));
        _search = new BranchAndBound<InputSubproblem>(context.Problem, order, () =>
        {
            var bounder = new BoxBounder(context.Problem, context.Goal, root);
            var sampler = new Sampler(this, bounder, new BoxBrancher(bounder, context.Region.Box));
            return (sampler, sampler);
        })
        {
            Sink = context.Sink,
            IsSettled = () => _found is not null,
            DiveLength = 32,
            BytesEach = bytesEach,
            Noun = "boxes",
        };
    }

    public SearchProgress Progress => _search.Progress;

    public double ProvenShare => 1 - _search.OpenShare;

    public Result? Advance(double effort, int threads)
    {
        _search.Advance((long)Math.Ceiling(effort / (PassesPerBox * (_context.Problem.Topology.Cost + 4000))), threads);
        return _found is { } found ? Result.Violated(found)
            : _search.IsProven ? Result.Holds()
            : _search.IsExhausted || (_search.Explored - BoxesAfterSticking) / 2 > _stuckAt ? Result.Unknown(IRegionSearch.WithinRounding)
            : null;
    }

    /// <summary>Deals with an input that bounds cannot show to be safe.</summary>
    private void Stick(double[] input)
    {
        if (_context.Problem.Replay(_context.Region, input) is { } found)
        {
            _found = found;
        }

        Interlocked.CompareExchange(ref _stuckAt, _search.Explored, long.MaxValue);
    }

    /// <summary>Bounds and branches, and follows up the inputs at which the bounder evaluated the network on the way.</summary>
    private sealed class Sampler(InputSearch search, BoxBounder bounder, BoxBrancher brancher)
        : IBounder<InputSubproblem>, IBrancher<InputSubproblem>
    {
        private const int SplitsBetweenSeeds = 8;
        private const int SplitsBetweenProbes = 32;

        private InputSubproblem? _nearest;
        private long _splits;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Bound(ReadOnlySpan<InputSubproblem> batch, Span<bool> isClosed)
        {
            if (_nearest is not null && (_splits % SplitsBetweenSeeds == 0 || !(_nearest.SampleMargin > 0)))
            {
                FollowUp(_nearest);
                _nearest = null;
            }

            bounder.Bound(batch, isClosed);
        }

        public Evidence Explain(int lane) => bounder.Explain(lane);

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public bool TryBranch(int lane, InputSubproblem subproblem, List<InputSubproblem> parts)
        {
            if (!brancher.TryBranch(lane, subproblem, parts))
            {
                search.Stick(bounder.Minimiser);
                return false;
            }

            if (!(bounder.SampleMargin >= _nearest?.SampleMargin))
            {
                var sample = bounder.Sample.AsSpan().ToArray();
                _nearest = subproblem with { Box = new Box(sample, sample), SampleMargin = bounder.SampleMargin };
            }

            _splits++;
            return true;
        }

        /// <summary>If bounds cannot prove even one input safe, no amount of splitting will.</summary>
        private void FollowUp(InputSubproblem point)
        {
            search._context.Seeds.Add(point.Box.Lower);
            if (!(point.SampleMargin > 0) || (_splits % SplitsBetweenProbes == 0 && !(bounder.Bound(point) > 0)))
            {
                search.Stick(point.Box.Lower);
            }
        }
    }
}
