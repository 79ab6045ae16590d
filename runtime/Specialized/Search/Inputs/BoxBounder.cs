using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Specialized.Search;

/// <summary>
/// Bounds a goal's open constraints on a box by CROWN, refutes what it can, and clips the box to where the rest can be
/// met.
/// </summary>
internal sealed class BoxBounder : IBounder<InputSubproblem>
{
    // The second pass turns the lines to touch the network at the first one's minimiser.
    private const int Passes = 2;

    private readonly Goal _goal;
    private readonly BoundPropagator _propagator;
    private readonly Trace _trace;
    private readonly Minimax _minimax;
    private readonly List<int> _open = [];
    private readonly List<double[]> _conjunction = [];
    private readonly Constraint[] _batch = new Constraint[BackSubstitution.Rows];

    // By node of the goal: a constraint's lower form in each pass, its lower bound, and the boxes that an "or" works with.
    private readonly double[]?[,] _forms;
    private readonly double[] _least;
    private readonly (Box Own, Box Hull)?[] _scratch;

    private double _worst;
    private int _pass;
    private bool _isWeighed;

    /// <param name="problem">The network.</param>
    /// <param name="goal">What is unsafe.</param>
    /// <param name="root">Bounds on a box that holds all later ones.</param>
    public BoxBounder(Problem problem, Goal goal, NeuronBounds root)
    {
        _goal = goal;
        _propagator = problem.NewPropagator();
        _propagator.Bounds.CopyFrom(root);
        _propagator.Focus(root.ReadOutputs);
        _trace = new Trace(problem.Topology);
        _minimax = new Minimax(Dimension, problem.Cancellation);
        _forms = new double[goal.Nodes.Length, Passes][];
        _least = new double[goal.Nodes.Length];
        _scratch = new (Box, Box)?[goal.Nodes.Length];
    }

    /// <summary>The neurons' bounds on the last box.</summary>
    public NeuronBounds Bounds => _propagator.Bounds;

    /// <summary>What is left of the last box.</summary>
    public Box Clipped => field ??= Box.Zero(Dimension);

    /// <inheritdoc cref="InputSubproblem.Refuted"/>
    public bool[] Refuted => field ??= new bool[_goal.Nodes.Length];

    public InputInfluence Influence => field ??= new InputInfluence(Bounds);

    /// <summary>Where the linear bound of the part of the goal that is furthest from being refuted is least.</summary>
    public double[] Minimiser => field ??= new double[Dimension];

    /// <summary>An input of the last box that stayed open, at which the network was evaluated.</summary>
    public double[] Sample => field ??= new double[Dimension];

    /// <summary>How far the sample is from being unsafe, with no account of rounding.</summary>
    public double SampleMargin { get; private set; }

    private int Dimension => Bounds.Topology.InputCount;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Bound(ReadOnlySpan<InputSubproblem> batch, Span<bool> isClosed) => isClosed[0] = (batch[0].Bound = Bound(batch[0])) > 0;

    /// <summary>A lower bound on the goal's margin on a box: positive if nothing there is unsafe.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Bound(InputSubproblem subproblem)
    {
        subproblem.Neurons.Lower.AsSpan().CopyTo(Bounds.Lower);
        subproblem.Neurons.Upper.AsSpan().CopyTo(Bounds.Upper);
        subproblem.Refuted.AsSpan().CopyTo(Refuted);
        subproblem.Box.CopyTo(Clipped);
        Bounds.SetInputs(Clipped);
        _propagator.Narrow(Influence, isTight: double.IsNegativeInfinity(subproblem.Bound));
        _isWeighed = false;
        var bound = RunPass(0);
        if (bound > 0)
        {
            return bound;
        }

        // Lines that are exact at the minimiser cut it off, and mixing them with the first pass's comes near to the best slopes.
        Minimiser.AsSpan().CopyTo(Sample);
        Bounds.Ball?.PullInside(Sample);
        SampleMargin = _goal.Margin(0, Sample, _trace.Evaluate(Sample)).Margin;
        _propagator.Relaxed.TouchAt(_trace);
        return Math.Max(bound, RunPass(1));
    }

    public Evidence Explain(int lane) => new LinearEvidence(
        Bounds.Clone(), [.. _open.SelectMany(_ => Enumerable.Range(0, _pass + 1), (node, pass) => _forms[node, pass]!.ToArray())]);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double RunPass(int pass)
    {
        _pass = pass;
        _open.Clear();
        CollectOpen(0);
        for (var first = 0; first < _open.Count; first += BackSubstitution.Rows)
        {
            _propagator.Cancellation.ThrowIfCancellationRequested();
            BoundConstraints(CollectionsMarshal.AsSpan(_open).Slice(first, Math.Min(BackSubstitution.Rows, _open.Count - first)));
        }

        _worst = double.PositiveInfinity;
        return Narrow(0, Clipped, isAlternative: true);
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
    private void BoundConstraints(ReadOnlySpan<int> nodes)
    {
        for (var lane = 0; lane < nodes.Length; lane++)
        {
            _batch[lane] = _goal.Nodes[nodes[lane]].Constraint!;
        }

        var losses = _pass == 0 && !_isWeighed ? Influence.Losses : null;
        var least = _propagator.Substitution.Bound(new ReadOnlySpan<Constraint>(_batch, 0, nodes.Length), losses);
        Block<double> shortfalls = default;
        for (var lane = 0; lane < nodes.Length; lane++)
        {
            _least[nodes[lane]] = _batch[lane].IsRefutedBy(least[lane], Bounds) ? Math.Max(least[lane], double.Epsilon) : least[lane];
            _forms[nodes[lane], _pass] = _propagator.Substitution.ReadForm(lane, _forms[nodes[lane], _pass]);
            shortfalls.At(lane) = -_least[nodes[lane]];
        }

        if (losses is not null && Block<double>.Any(shortfalls > 0))
        {
            _isWeighed = true;
            Influence.Weigh(shortfalls > 0);
        }
    }

    /// <summary>Bounds one node's margin, and clips the box to it.</summary>
    /// <param name="node">The node.</param>
    /// <param name="box">Changed in place.</param>
    /// <param name="isAlternative">Meeting this node alone makes its parent true.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Narrow(int node, Box box, bool isAlternative)
    {
        var (constraint, isAll, children) = _goal.Nodes[node];
        var bound = constraint is null ? (isAll ? NarrowByAll(children, box) : NarrowByAny(node, children, box))
            : isAlternative && _pass > 0 ? NarrowByAll([node], box)
            : NarrowByForm(_forms[node, _pass]!, _least[node], box, isAlternative, minimiser: null);
        Refuted[node] = bound > 0;
        return bound;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double NarrowByForm(double[] form, double known, Box box, bool isAlternative, double[]? minimiser)
    {
        var least = Forms.Range(form, box).Lower;
        var bound = least > known ? least : known;
        if (bound > 0)
        {
            return bound;
        }

        if (isAlternative && bound < _worst)
        {
            _worst = bound;
            for (var axis = 0; axis < box.Dimension; axis++)
            {
                Minimiser[axis] = minimiser?[axis] ?? (form[axis + 1] > 0 ? box.Lower[axis] : box.Upper[axis]);
            }
        }

        Forms.Clip(form, least, box);
        return bound;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double NarrowByAll(ReadOnlySpan<int> children, Box box)
    {
        var bound = double.NegativeInfinity;
        foreach (var child in children)
        {
            if ((bound = Math.Max(bound, Narrow(child, box, isAlternative: false))) > 0)
            {
                return bound;
            }
        }

        // Constraints that can each be met may still not be met together.
        _conjunction.Clear();
        foreach (var child in children)
        {
            for (var pass = 0; pass <= _pass && _goal.Nodes[child].Constraint is not null; pass++)
            {
                _conjunction.Add(_forms[child, pass]!);
            }
        }

        return _conjunction.Count == 0
            ? bound
            : NarrowByForm(_minimax.Solve(CollectionsMarshal.AsSpan(_conjunction), box), bound, box, isAlternative: true, _minimax.Point);
    }

    /// <summary>Leaves the hull of what each alternative leaves.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double NarrowByAny(int node, int[] children, Box box)
    {
        var (own, hull) = _scratch[node] ??= (Box.Zero(Dimension), Box.Zero(Dimension));
        hull.Lower.AsSpan().Fill(double.PositiveInfinity);
        hull.Upper.AsSpan().Fill(double.NegativeInfinity);
        var bound = double.PositiveInfinity;
        foreach (var child in children)
        {
            box.CopyTo(own);
            if (!Refuted[child] && Narrow(child, own, isAlternative: true) is not > 0 and var least)
            {
                bound = Math.Min(bound, least);
                for (var axis = 0; axis < box.Dimension; axis++)
                {
                    hull.Lower[axis] = Math.Min(hull.Lower[axis], own.Lower[axis]);
                    hull.Upper[axis] = Math.Max(hull.Upper[axis], own.Upper[axis]);
                }
            }
        }

        if (!(bound > 0))
        {
            hull.CopyTo(box);
        }

        return bound;
    }
}
