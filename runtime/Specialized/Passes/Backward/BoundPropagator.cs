using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Specialized.Passes;

/// <summary>How much of each layer is bounded by substitution.</summary>
internal enum Coverage
{
    /// <summary>What a proof about the outputs needs: as <see cref="Outputs"/>, but the last layer is treated like any other.</summary>
    Undetermined,

    /// <summary>What the outputs' bounds depend on: a rectifier's second bound is skipped once the first shows its sign.</summary>
    Outputs,

    /// <summary>Both bounds of every neuron.</summary>
    EveryNeuron,
}

/// <summary>FastLin and CROWN: bounds each layer in turn by back-substitution. One thread's work space; its passes allocate nothing.</summary>
internal sealed class BoundPropagator
{
    private const int MostLeftOver = 4;

    private readonly int[] _leftOver = new int[MostLeftOver];
    private readonly Topology _topology;
    private readonly double[] _work;
    private readonly int[] _rows;

    public BoundPropagator(Topology topology, Rounding rounding)
    {
        _topology = topology;
        Bounds = new NeuronBounds(topology, rounding);
        Relaxed = new RelaxedNetwork(Bounds);
        Substitution = new BackSubstitution(Relaxed);
        _work = new double[IntervalArithmetic.WorkLength(topology)];
        _rows = new int[2 * topology.Widest];
    }

    /// <summary>The result of the last pass; the next overwrites it.</summary>
    public NeuronBounds Bounds { get; }

    public RelaxedNetwork Relaxed { get; }

    /// <summary>Bounds constraints on the relaxation that the last pass left.</summary>
    public BackSubstitution Substitution { get; }

    public CancellationToken Cancellation { get; init; }

    /// <summary>The method as published: every bound comes from substituting all the way back.</summary>
    /// <exception cref="UndecidedException">A bound overflows.</exception>
    public NeuronBounds Textbook(Box box, LowerSlope rule, Coverage coverage = Coverage.Outputs) => Propagate(box, rule, coverage, keepsBest: false);

    /// <summary>CROWN, with each bound also held to interval arithmetic and to every box on the way back. Never looser than intervals.</summary>
    /// <exception cref="UndecidedException">A bound overflows.</exception>
    public NeuronBounds Tightest(Box box, Coverage coverage = Coverage.Outputs) => Propagate(box, LowerSlope.Adaptive, coverage, keepsBest: true);

    /// <summary>Relaxes the network on interval bounds alone.</summary>
    /// <exception cref="UndecidedException">A bound overflows.</exception>
    public NeuronBounds Intervals(Box box) => Propagate(box, LowerSlope.Adaptive, coverage: null, keepsBest: true);

    /// <summary>Tightens <see cref="Bounds"/>, which must hold already, after their inputs have been narrowed.</summary>
    /// <param name="votes">Set to how strongly the undetermined neurons depend on each input, for each unit of its width.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Narrow(Span<double> votes)
    {
        votes.Clear();
        Substitution.UsesEveryBox = true;
        Relaxed.Relax(0, LowerSlope.Adaptive);
        for (var layer = 1; layer <= _topology.Last; layer++)
        {
            IntervalArithmetic.Narrow(Bounds, layer, _work);
            var activation = _topology.Layers[layer].Activation;
            var lower = _topology.Of(Bounds.Lower, layer);
            var upper = _topology.Of(Bounds.Upper, layer);
            var count = 0;
            for (var neuron = 0; neuron < lower.Length; neuron++)
            {
                (_rows[count], _rows[count + 1]) = (2 * neuron, 2 * neuron + 1);
                count += activation.IsUndetermined(lower[neuron], upper[neuron]) ? 2 : 0;
            }

            BoundRows(layer, count, keepsBest: true, votes);
            Relaxed.Relax(layer, LowerSlope.Cautious);
        }
    }

    /// <summary>Whether the last pass shows that no input meets all the constraints, by bounding each alone.</summary>
    public bool Refutes(ReadOnlySpan<Constraint> constraints) => Refuted(constraints).Count > 0;

    /// <summary>The inequalities of those constraints that, by the last pass, no input meets.</summary>
    public HashSet<Inequality> Refuted(ReadOnlySpan<Constraint> constraints)
    {
        var refuted = new HashSet<Inequality>();
        for (var first = 0; first < constraints.Length; first += BackSubstitution.Rows)
        {
            Cancellation.ThrowIfCancellationRequested();
            var some = constraints[first..Math.Min(first + BackSubstitution.Rows, constraints.Length)];
            var bounds = Substitution.BoundConstraints(some);
            for (var lane = 0; lane < some.Length; lane++)
            {
                if (IsRefutedBy(some[lane], bounds[lane]))
                {
                    refuted.Add(some[lane].Exact);
                }
            }
        }

        return refuted;
    }

    /// <summary>Whether a constraint whose sum has this lower bound is refuted. Where only slack may be in the way, exact arithmetic decides.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsRefutedBy(Constraint constraint, double bound)
    {
        var slack = (constraint.Exact.IsStrict && Bounds.Rounding.Arithmetic == Arithmetic.Float32 ? 1e-5 : 1e-9) * (1 + Math.Abs(constraint.Constant));
        return bound > 0 || (bound > -slack && new ExactEdge(Bounds).Refutes(constraint.Exact));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private NeuronBounds Propagate(Box box, LowerSlope rule, Coverage? coverage, bool keepsBest)
    {
        Bounds.SetInputs(box);
        Substitution.UsesEveryBox = keepsBest;
        Relaxed.Relax(0, rule);
        for (var layer = 1; layer <= _topology.Last; layer++)
        {
            if (!IntervalArithmetic.Step(_topology, Bounds.Rounding, layer, Bounds.Lower, Bounds.Upper, _topology.Of(Bounds.Slack, layer), _work))
            {
                throw IntervalArithmetic.Overflowed(Bounds.Rounding);
            }

            // Intervals are already exact for a layer that reads the input alone.
            if (coverage is not null && _topology.Layers[layer].Terms is not [{ Source: 0 }])
            {
                Tighten(layer, coverage.Value, keepsBest);
            }

            Relaxed.Relax(layer, rule);
        }

        return Bounds;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Tighten(int layer, Coverage coverage, bool keepsBest)
    {
        var activation = _topology.Layers[layer].Activation;
        var lower = _topology.Of(Bounds.Lower, layer);
        var upper = _topology.Of(Bounds.Upper, layer);
        var count = 0;
        if (coverage == Coverage.EveryNeuron || (coverage == Coverage.Outputs && layer == _topology.Last) || !activation.IsPiecewiseLinear)
        {
            for (; count < 2 * lower.Length; count++)
            {
                _rows[count] = count;
            }
        }
        else if (activation.IsRectifier)
        {
            for (var neuron = 0; neuron < lower.Length; neuron++)
            {
                _rows[count] = 2 * neuron + (lower[neuron] + upper[neuron] < 0 ? 1 : 0);
                count += !keepsBest || activation.IsUndetermined(lower[neuron], upper[neuron]) ? 1 : 0;
            }

            // A few rows left over are not worth a pass of their own, so they wait, and then get both their bounds.
            var asked = count - (count % BackSubstitution.Rows is <= MostLeftOver and var over ? over : 0);
            BoundRows(layer, asked, keepsBest);
            _rows.AsSpan(asked..count).CopyTo(_leftOver);
            var waiting = _leftOver.AsSpan(0, count - asked);
            count = 0;
            foreach (var row in _rows.AsSpan(0, asked))
            {
                _rows[count] = row ^ 1;
                count += ((row & 1) == 0 ? lower[row >> 1] >= 0 : upper[row >> 1] <= 0) ? 0 : 1;
            }

            foreach (var row in waiting)
            {
                (_rows[count], _rows[count + 1]) = (row & ~1, row | 1);
                count += 2;
            }
        }

        BoundRows(layer, count, keepsBest);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void BoundRows(int layer, int count, bool keepsBest, Span<double> votes = default)
    {
        var lower = _topology.Of(Bounds.Lower, layer);
        var upper = _topology.Of(Bounds.Upper, layer);
        for (var first = 0; first < count; first += BackSubstitution.Rows)
        {
            Cancellation.ThrowIfCancellationRequested();
            var rows = _rows.AsSpan(first, Math.Min(BackSubstitution.Rows, count - first));
            var found = Substitution.BoundSums(layer, rows);
            for (var lane = 0; lane < rows.Length; lane++)
            {
                var (neuron, bound) = (rows[lane] >> 1, found[lane]);
                if ((rows[lane] & 1) == 0)
                {
                    lower[neuron] = bound > (keepsBest ? lower[neuron] : -RoundOff.Ceiling) ? bound : lower[neuron];
                }
                else
                {
                    upper[neuron] = -bound < (keepsBest ? upper[neuron] : RoundOff.Ceiling) ? -bound : upper[neuron];
                }
            }

            if (!votes.IsEmpty)
            {
                Vote(votes);
            }
        }
    }

    /// <summary>Each row of the last substitution shares one vote among the inputs, by its coefficient times their width.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Vote(Span<double> votes)
    {
        var coefficients = Block<double>.Of(Substitution.InputCoefficients);
        Block<double> total = RoundOff.Floor;
        for (var axis = 0; axis < votes.Length; axis++)
        {
            total = Block<double>.MultiplyAdd(Block<double>.Abs(coefficients[axis]), Bounds.Upper[axis] - Bounds.Lower[axis], total);
        }

        var share = 1.0 / total;
        for (var axis = 0; axis < votes.Length; axis++)
        {
            var own = Block<double>.Abs(coefficients[axis]) * share;
            votes[axis] += Vector256.Sum(own.Low + own.High);
        }
    }
}
