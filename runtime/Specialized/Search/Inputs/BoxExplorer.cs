using System.Runtime.CompilerServices;

namespace Specialized.Search;

/// <summary>One thread's part of splitting the input: bounds a box, and halves it if that does not close it.</summary>
internal sealed class BoxExplorer
{
    // A box that clipping leaves less of than this is bounded again before it is halved.
    private const double WorthAnotherLook = 0.3;

    // Halving shrinks a gap a few times over. Where it is this many times the true margin, both halves would stay open, so they are halved unseen.
    private const double HopelessGap = 30;
    private const double GainOfHalving = 3;
    private const int MostHalvings = 4;

    private readonly Topology _topology;
    private readonly NeuronBounds _root;
    private readonly BoundPropagator _propagator;
    private readonly GoalNarrower _narrower;
    private readonly double[] _box;
    private readonly double[] _votes;

    public BoxExplorer(Problem problem, Goal goal, NeuronBounds root)
    {
        (_topology, _root) = (problem.Topology, root);
        _propagator = new BoundPropagator(_topology, problem.Rounding) { Cancellation = problem.Cancellation };
        _propagator.Bounds.CopyFrom(root);
        _narrower = new GoalNarrower(goal, _propagator);
        (_box, _votes) = (new double[2 * _topology.InputCount], new double[_topology.InputCount]);
    }

    internal enum Outcome
    {
        Closed,
        Split,
        TooSmallToSplit,
    }

    /// <summary>The most nearly unsafe input, by the linear bounds, of the last box that stayed open.</summary>
    public double[] Suspect => _narrower.Suspect;

    /// <inheritdoc cref="GoalNarrower.Sample"/>
    public double[] Sample => _narrower.Sample;

    /// <inheritdoc cref="GoalNarrower.SampleMargin"/>
    public double SampleMargin => _narrower.SampleMargin;

    /// <summary>Adds the box's parts to <paramref name="open"/> if it splits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Outcome Explore(InputBranch branch, List<Branch> open)
    {
        var bound = Bound(branch, branch.Box);
        if (bound > 0)
        {
            return Outcome.Closed;
        }

        if (ChooseAxis(_box) < 0)
        {
            return Outcome.TooSmallToSplit;
        }

        var halvings = ShareKept(branch.Box) < WorthAnotherLook ? 0 : 1;
        for (var gap = -bound; halvings is > 0 and < MostHalvings && SampleMargin > 0 && gap > HopelessGap * SampleMargin; gap /= GainOfHalving)
        {
            halvings++;
        }

        var bounds = _propagator.Bounds;
        var (lower, upper, refuted) = (bounds.Lower.AsSpan().ToArray(), bounds.Upper.AsSpan().ToArray(), _narrower.Refuted.AsSpan().ToArray());
        AddParts(_box.AsSpan().ToArray(), halvings);
        return Outcome.Split;

        void AddParts(double[] box, int times)
        {
            if (times == 0 || ChooseAxis(box) is not (>= 0 and var axis))
            {
                open.Add(new InputBranch(box, lower, upper, refuted) { Bound = bound, SampleMargin = SampleMargin });
                return;
            }

            var (below, above) = (box, box.AsSpan().ToArray());
            below[_topology.InputCount + axis] = above[axis] = Middle(above, axis);

            // The half that holds the suspect comes off the list first.
            var (later, sooner) = Suspect[axis] < above[axis] ? (above, below) : (below, above);
            AddParts(later, times - 1);
            AddParts(sooner, times - 1);
        }
    }

    /// <summary>Whether bounds prove one input of the box safe. If they do not, no amount of splitting will.</summary>
    public bool ProvesSafe(InputBranch branch, ReadOnlySpan<double> point)
    {
        var dimension = point.Length;
        var box = new double[2 * dimension];
        for (var axis = 0; axis < dimension; axis++)
        {
            box[axis] = box[dimension + axis] = Math.Clamp(point[axis], branch.Box[axis], branch.Box[dimension + axis]);
        }

        return Bound(branch, box) > 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Bound(InputBranch branch, ReadOnlySpan<double> box)
    {
        var (bounds, dimension) = (_propagator.Bounds, _topology.InputCount);
        branch.NeuronLower.AsSpan().CopyTo(bounds.Lower);
        branch.NeuronUpper.AsSpan().CopyTo(bounds.Upper);
        branch.Refuted.AsSpan().CopyTo(_narrower.Refuted);
        box[..dimension].CopyTo(bounds.Lower);
        box[dimension..].CopyTo(bounds.Upper);
        box.CopyTo(_box);
        _propagator.Narrow(_votes);
        return _narrower.Narrow(_box);
    }

    /// <summary>The axis that most widens the undetermined neurons, or −1 where no axis can be halved.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int ChooseAxis(double[] box)
    {
        var (best, most, dimension) = (-1, -1.0, _topology.InputCount);
        for (var axis = 0; axis < dimension; axis++)
        {
            var (width, whole) = (box[dimension + axis] - box[axis], _root.Upper[axis] - _root.Lower[axis]);
            if (IsWide(axis, width) && Middle(box, axis) > box[axis] && Middle(box, axis) < box[dimension + axis])
            {
                // The last term keeps an axis from being passed over for ever.
                var score = width * (_votes[axis] + 1e-6 / whole);
                (best, most) = score > most || best < 0 ? (axis, score) : (best, most);
            }
        }

        return best;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double ShareKept(double[] before)
    {
        var (share, dimension) = (1.0, _topology.InputCount);
        for (var axis = 0; axis < dimension; axis++)
        {
            var width = before[dimension + axis] - before[axis];
            share *= IsWide(axis, width) ? (_box[dimension + axis] - _box[axis]) / width : 1;
        }

        return share;
    }

    private bool IsWide(int axis, double width) => width > 1e-15 * (_root.Upper[axis] - _root.Lower[axis]);

    private double Middle(double[] box, int axis) => 0.5 * (box[axis] + box[_topology.InputCount + axis]);
}
