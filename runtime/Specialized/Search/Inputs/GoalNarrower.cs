using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Specialized.Search;

/// <summary>Bounds a goal's open constraints on one box, refutes what it can, and clips the box to where the rest can be met.</summary>
internal sealed class GoalNarrower
{
    private const int Passes = 2;

    private readonly Goal _goal;
    private readonly BoundPropagator _propagator;
    private readonly int _dimension;
    private readonly double[][][] _rows;
    private readonly Trace _trace;
    private readonly double[] _bounds;
    private readonly double[]?[] _scratch;
    private readonly List<int> _open = [];
    private readonly List<double[]> _conjunction = [];
    private readonly Constraint[] _batch = new Constraint[BackSubstitution.Rows];
    private readonly double[] _mix;
    private readonly Minimax _minimax;
    private double _worst;
    private int _pass;

    public GoalNarrower(Goal goal, BoundPropagator propagator)
    {
        (_goal, _propagator, _dimension) = (goal, propagator, propagator.Bounds.Topology.InputCount);
        _rows = Array.ConvertAll(goal.Nodes, node => Enumerable.Range(0, node.Constraint is null ? 0 : Passes).Select(_ => new double[_dimension + 1]).ToArray());
        _trace = new Trace(propagator.Bounds.Topology);
        _bounds = new double[goal.Nodes.Length];
        _scratch = new double[goal.Nodes.Length][];
        (_mix, Suspect) = (new double[_dimension + 1], new double[_dimension]);
        _minimax = new Minimax(_dimension);
    }

    public bool[] Refuted => field ??= new bool[_goal.Nodes.Length];

    /// <summary>Where the linear bound of the part of the goal that is furthest from being refuted is least.</summary>
    public double[] Suspect { get; }

    /// <summary>An input of the last box that stayed open, at which the network was evaluated.</summary>
    public double[] Sample => field ??= new double[_dimension];

    /// <summary>How far the sample is from being unsafe, with no account of rounding.</summary>
    public double SampleMargin { get; private set; }

    /// <summary>A lower bound on the goal's margin on the propagator's box: positive if nothing there is unsafe. Otherwise clips the box.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Narrow(Span<double> box)
    {
        var bound = double.NegativeInfinity;
        for (_pass = 0; _pass < Passes && !(bound > 0); _pass++)
        {
            if (_pass > 0)
            {
                // Lines that are exact at the suspect cut it off, and mixing them with the first pass's comes near to the best slopes.
                Suspect.CopyTo(Sample, 0);
                SampleMargin = _goal.Margin(0, Sample, _trace.Evaluate(Sample)).Margin;
                _propagator.Relaxed.FollowPieces(_trace);
            }

            _open.Clear();
            CollectOpen(0);
            for (var first = 0; first < _open.Count; first += BackSubstitution.Rows)
            {
                _propagator.Cancellation.ThrowIfCancellationRequested();
                BoundBatch(CollectionsMarshal.AsSpan(_open).Slice(first, Math.Min(BackSubstitution.Rows, _open.Count - first)));
            }

            _worst = double.PositiveInfinity;
            bound = Math.Max(bound, Narrow(0, box, isAlternative: true));
        }

        return bound;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CollectOpen(int node)
    {
        if (_goal.Nodes[node].Constraint is not null)
        {
            _open.Add(node);
        }

        foreach (var child in _goal.Nodes[node].Children)
        {
            if (!Refuted[child])
            {
                CollectOpen(child);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void BoundBatch(ReadOnlySpan<int> nodes)
    {
        for (var lane = 0; lane < nodes.Length; lane++)
        {
            _batch[lane] = _goal.Nodes[nodes[lane]].Constraint!;
        }

        var bounds = _propagator.Substitution.BoundConstraints(_batch.AsSpan(0, nodes.Length));
        for (var lane = 0; lane < nodes.Length; lane++)
        {
            _bounds[nodes[lane]] = _propagator.IsRefutedBy(_batch[lane], bounds[lane]) ? Math.Max(bounds[lane], double.Epsilon) : bounds[lane];
            LinearRows.Read(_propagator.Substitution, lane, _rows[nodes[lane]][_pass]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Narrow(int node, Span<double> box, bool isAlternative)
    {
        var (constraint, isAll, children) = _goal.Nodes[node];
        var bound = constraint is null ? (isAll ? NarrowByAll(children, box) : NarrowByAny(node, children, box))
            : isAlternative && _pass > 0 ? NarrowByAll([node], box)
            : NarrowByRow(_rows[node][_pass], _bounds[node], box, isAlternative, isMixed: false);
        Refuted[node] = bound > 0;
        return bound;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double NarrowByRow(ReadOnlySpan<double> row, double known, Span<double> box, bool isAlternative, bool isMixed)
    {
        var lower = box[.._dimension];
        var upper = box[_dimension..];
        var least = LinearRows.Least(row, lower, upper);
        var bound = least > known ? least : known;
        if (bound > 0)
        {
            return bound;
        }

        if (isAlternative && bound < _worst)
        {
            _worst = bound;
            for (var axis = 0; axis < _dimension; axis++)
            {
                Suspect[axis] = isMixed ? _minimax.Point[axis] : row[axis] > 0 ? lower[axis] : upper[axis];
            }
        }

        LinearRows.Clip(row, least, lower, upper);
        return bound;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double NarrowByAll(ReadOnlySpan<int> children, Span<double> box)
    {
        var bound = double.NegativeInfinity;
        foreach (var child in children)
        {
            if ((bound = Math.Max(bound, Narrow(child, box, isAlternative: false))) > 0)
            {
                return bound;
            }
        }

        _conjunction.Clear();
        foreach (var child in children)
        {
            for (var pass = 0; pass <= _pass && pass < _rows[child].Length; pass++)
            {
                _conjunction.Add(_rows[child][pass]);
            }
        }

        if (_conjunction.Count == 0)
        {
            return bound;
        }

        // Constraints that can each be met may still not be met together.
        var rows = CollectionsMarshal.AsSpan(_conjunction);
        _minimax.Solve(rows, box[.._dimension], box[_dimension..], _propagator.Cancellation);
        LinearRows.Mix(rows, _minimax.Weights, box[.._dimension], box[_dimension..], _mix);
        return NarrowByRow(_mix, bound, box, isAlternative: true, isMixed: true);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double NarrowByAny(int node, int[] children, Span<double> box)
    {
        var scratch = _scratch[node] ??= new double[2 * box.Length];
        var own = scratch.AsSpan(0, box.Length);
        var hull = scratch.AsSpan(box.Length);
        hull[.._dimension].Fill(double.PositiveInfinity);
        hull[_dimension..].Fill(double.NegativeInfinity);
        var bound = double.PositiveInfinity;
        foreach (var child in children)
        {
            box.CopyTo(own);
            if (Refuted[child] || Narrow(child, own, isAlternative: true) is var childBound && childBound > 0)
            {
                continue;
            }

            bound = Math.Min(bound, childBound);
            for (var axis = 0; axis < _dimension; axis++)
            {
                hull[axis] = Math.Min(hull[axis], own[axis]);
                hull[_dimension + axis] = Math.Max(hull[_dimension + axis], own[_dimension + axis]);
            }
        }

        if (!(bound > 0))
        {
            hull.CopyTo(box);
        }

        return bound;
    }
}
