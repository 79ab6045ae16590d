using System.Runtime.CompilerServices;
using Specialized.Bounding;
using Specialized.Problems;

namespace Specialized.Search.Inputs;

/// <summary>One thread's part of splitting the input: bounds a box, and halves it if that does not close it.</summary>
internal sealed class BoxExplorer
{
    // A box that clipping leaves less of than this is bounded again before it is halved.
    private const double WorthAnotherLook = 0.3;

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

    /// <summary>Adds the box's two halves to <paramref name="open"/> if it splits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Outcome Explore(InputBranch branch, List<Branch> open)
    {
        var bound = Bound(branch, branch.Box);
        if (bound > 0)
        {
            return Outcome.Closed;
        }

        if (ChooseAxis() is not (>= 0 and var axis))
        {
            return Outcome.TooSmallToSplit;
        }

        var (bounds, dimension) = (_propagator.Bounds, _topology.InputCount);
        var (lower, upper, refuted) = (bounds.Lower.AsSpan().ToArray(), bounds.Upper.AsSpan().ToArray(), _narrower.Refuted.AsSpan().ToArray());
        if (ShareKept(branch.Box) < WorthAnotherLook)
        {
            open.Add(new InputBranch(_box.AsSpan().ToArray(), lower, upper, refuted) { Bound = bound, SampleMargin = SampleMargin });
            return Outcome.Split;
        }

        var (below, above) = (_box.AsSpan().ToArray(), _box.AsSpan().ToArray());
        below[dimension + axis] = above[axis] = Middle(axis);

        // The half that holds the suspect comes off the list first.
        var (later, sooner) = Suspect[axis] < above[axis] ? (above, below) : (below, above);
        open.Add(new InputBranch(later, lower, upper, refuted) { Bound = bound, SampleMargin = SampleMargin });
        open.Add(new InputBranch(sooner, lower, upper, refuted) { Bound = bound, SampleMargin = SampleMargin });
        return Outcome.Split;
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
    private int ChooseAxis()
    {
        var (best, most, dimension) = (-1, -1.0, _topology.InputCount);
        for (var axis = 0; axis < dimension; axis++)
        {
            var (width, whole) = (_box[dimension + axis] - _box[axis], _root.Upper[axis] - _root.Lower[axis]);
            if (IsWide(axis, width) && Middle(axis) > _box[axis] && Middle(axis) < _box[dimension + axis])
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

    private double Middle(int axis) => 0.5 * (_box[axis] + _box[_topology.InputCount + axis]);
}
