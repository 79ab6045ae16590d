using System.Runtime.CompilerServices;

namespace Specialized.Passes;

/// <summary>How much of each layer is bounded by substitution.</summary>
internal enum Coverage
{
    /// <summary>What a proof about the outputs needs: as <see cref="Outputs"/>, but the last layer is treated like any other.</summary>
    Unstable,

    /// <summary>What the outputs' bounds depend on: a rectifier's second bound is skipped once the first shows its sign.</summary>
    Outputs,

    /// <summary>Both bounds of every sum.</summary>
    EveryNeuron,
}

/// <summary>
/// FastLin and CROWN: bounds each layer in turn by back-substitution. One thread's work space; its passes allocate
/// nothing.
/// </summary>
internal sealed partial class BoundPropagator
{
    private const int MostLeftOver = 4;

    private readonly int[] _leftOver = new int[MostLeftOver];
    private readonly Topology _topology;
    private readonly bool _isLargeAndLinear;

    // The rows still to be bounded, numbered as in BackSubstitution.BoundSums.
    private readonly int[] _rows;

    // The lower bounds and the upper ones.
    private readonly double[][] _limits;

    // Flat: the sums that the read outputs depend on; null where all do.
    private bool[]? _isNeeded;

    public BoundPropagator(Topology topology, Rounding rounding)
    {
        _topology = topology;
        _isLargeAndLinear = topology.Cost > LargeCost && topology.Graph.IsPiecewiseLinear;
        _rows = new int[2 * topology.Widest];
        Bounds = new NeuronBounds(topology, rounding);
        _limits = [Bounds.Lower, Bounds.Upper];
        Relaxed = new RelaxedNetwork(Bounds);
        Substitution = new BackSubstitution(Relaxed);
        IntervalPass = new IntervalPass(Bounds);
    }

    /// <summary>The result of the last pass; the next overwrites it.</summary>
    public NeuronBounds Bounds { get; }

    public IntervalPass IntervalPass { get; }

    public RelaxedNetwork Relaxed { get; }

    /// <summary>Bounds functions on the relaxation that the last pass left.</summary>
    public BackSubstitution Substitution { get; }

    public CancellationToken Cancellation { get; init; }

    /// <summary>
    /// Where the inputs fill only part of their box, as a ball does: a lower bound there on the form in a lane of
    /// <see cref="Substitution"/>. The relaxations then hold on that part alone.
    /// </summary>
    public Func<int, double>? LeastOnInputs { get; set; }

    /// <summary>May tighten the sums of a layer whose values would otherwise have no bounds. All layers before it have theirs.</summary>
    public Action<int>? Rescue { get; set; }

    /// <summary>Bounds that hold on every box that it will be given. Only what they leave loose is substituted for.</summary>
    public NeuronBounds? Known { get; set; }

    /// <summary>From now on, substitutes only for what these outputs depend on, and leaves the rest to intervals.</summary>
    /// <param name="outputs">Ascending; null for all.</param>
    public void Focus(int[]? outputs)
    {
        Bounds.ReadOutputs = outputs;
        _isNeeded = outputs is null ? null : new bool[_topology.NeuronCount];
        if (_isNeeded is not null)
        {
            var noneDead = new NeuronBounds(_topology, Bounds.Rounding) { ReadOutputs = outputs };
            Array.Fill(noneDead.Upper, double.PositiveInfinity);
            foreach (var (layer, sums) in Cone.LiveSums(noneDead, _topology.Last).Index())
            {
                Array.ForEach(sums, sum => _isNeeded[_topology.Offsets[layer] + sum] = true);
            }
        }
    }

    /// <summary>The method as published: every bound comes from substituting all the way back.</summary>
    /// <exception cref="UndecidedException">A bound overflows.</exception>
    public NeuronBounds Textbook(Box box, LowerSlope rule, Coverage coverage = Coverage.Outputs) =>
        Propagate(box, rule, coverage, keepsBest: false);

    /// <summary>CROWN, with each bound also held to interval arithmetic and to every box on the way back.</summary>
    /// <exception cref="UndecidedException">A bound overflows.</exception>
    public NeuronBounds Tightest(Box box, Coverage coverage = Coverage.Outputs, LowerSlope rule = LowerSlope.Adaptive) =>
        Propagate(box, rule, coverage, keepsBest: true);

    /// <summary>Relaxes the network on interval bounds alone.</summary>
    /// <exception cref="UndecidedException">A bound overflows.</exception>
    public NeuronBounds Intervals(Box box) => Propagate(box, LowerSlope.Adaptive, coverage: null, keepsBest: true);

    /// <summary>Tightens <see cref="Bounds"/>, which must hold already, after their inputs have been narrowed.</summary>
    /// <param name="influence">Hears how each bounded sum depends on the inputs.</param>
    /// <param name="isTight">
    /// The inputs were not narrowed after all, so on a large network only enough is done to tell the influence.
    /// </param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Narrow(InputInfluence influence, bool isTight = false)
    {
        influence.Clear();
        Substitution.UsesEveryBox = true;
        Relaxed.Relax(0, LowerSlope.Adaptive);
        for (var layer = 1; layer <= _topology.Last; layer++)
        {
            IntervalPass.Narrow(layer);
            var count = ListBothRows(layer, takesAll: false);
            BoundRows(layer, isTight && _isLargeAndLinear ? KeepSample(count) : count, keepsBest: true, influence);
            Relaxed.Relax(layer, LowerSlope.Cautious);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private NeuronBounds Propagate(Box box, LowerSlope rule, Coverage? coverage, bool keepsBest)
    {
        Bounds.SetInputs(box);
        Substitution.UsesEveryBox = keepsBest;
        Relaxed.Relax(0, rule);
        for (var layer = 1; layer <= _topology.Last; layer++)
        {
            IntervalPass.Step(layer);
            if (Known is not null)
            {
                Bounds.Intersect(layer, Known);
            }

            // Intervals are already exact for a layer that reads a box of inputs alone.
            var isExact = _topology.Layers[layer].Terms is [{ Source: 0 }] && LeastOnInputs is null && Bounds.Ball is null;
            if (coverage is not null && !isExact)
            {
                Tighten(layer, coverage.Value, keepsBest);
            }

            if (Rescue is not null && coverage is not null && !IntervalPass.AreValuesBounded(layer))
            {
                Rescue(layer);
            }

            IntervalPass.RequireBoundedValues(layer);
            Relaxed.Relax(layer, rule);
        }

        return Bounds;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Tighten(int layer, Coverage coverage, bool keepsBest)
    {
        var function = _topology.Functions[layer];
        var takesAll = coverage == Coverage.EveryNeuron || (coverage == Coverage.Outputs && layer == _topology.Last);
        if (function.IsRectifier && !takesAll && !_topology.IsCopied[layer])
        {
            TightenUntilStable(layer, keepsBest);
        }
        else if (!function.IsPiecewiseLinear && _topology.Mirrors[layer] is { } mirrors)
        {
            TightenMirrored(layer, mirrors, ListBothRows(layer, takesAll), keepsBest);
        }
        else
        {
            BoundRows(layer, ListBothRows(layer, takesAll), keepsBest);
        }
    }

    /// <summary>Finds only the lower bounds: where z′ = −z but for their slacks, z′ ≤ −(the lower bound on z) + both slacks.</summary>
    private void TightenMirrored(int layer, int[] mirrors, int count, bool keepsBest)
    {
        for (var pair = 0; pair < count / 2; pair++)
        {
            _rows[pair] = _rows[2 * pair];
        }

        BoundRows(layer, count / 2, keepsBest);
        var slack = _topology.Of(Bounds.Slack, layer);
        var upper = _topology.Of(Bounds.Upper, layer);
        foreach (var (sum, mirror) in mirrors.Index())
        {
            upper[mirror] = Math.Min(upper[mirror], Math.BitIncrement(slack[sum] + slack[mirror] - Bounds.Sum(layer, sum).Lower));
        }
    }

    /// <summary>Takes each rectifier's bound that is nearer zero first, and the other only if that leaves its sign open.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void TightenUntilStable(int layer, bool keepsBest)
    {
        var lower = _topology.Of(Bounds.Lower, layer);
        var upper = _topology.Of(Bounds.Upper, layer);
        var count = 0;
        for (var neuron = 0; neuron < lower.Length; neuron++)
        {
            _rows[count] = 2 * neuron + (lower[neuron] + upper[neuron] < 0 ? 1 : 0);
            count += keepsBest & (lower[neuron] >= 0 | upper[neuron] <= 0) ? 0 : 1;
        }

        count = KeepNeeded(layer, count);
        if (keepsBest && _isLargeAndLinear && LeastOnInputs is null)
        {
            BoundWithOpposites(layer, count);
            return;
        }

        // A few rows left over are not worth a pass of their own, so they wait, and then get both their bounds.
        var waiting = _leftOver.AsSpan(0, count % BackSubstitution.Rows is <= MostLeftOver and var over ? over : 0);
        var asked = count - waiting.Length;
        BoundRows(layer, asked, keepsBest);
        _rows.AsSpan(asked..count).CopyTo(waiting);
        count = 0;
        foreach (var row in _rows.AsSpan(0, asked))
        {
            _rows[count] = row ^ 1;
            count += ((row & 1) == 0 ? lower[row >> 1] >= 0 : upper[row >> 1] <= 0) ? 0 : 1;
        }

        foreach (var row in waiting)
        {
            (_rows[count++], _rows[count++]) = (row & ~1, row | 1);
        }

        BoundRows(layer, count, keepsBest);
    }

    /// <summary>Returns the length of the list.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int ListBothRows(int layer, bool takesAll)
    {
        if (_topology.Functions[layer].IsPiecewiseLinear && !_topology.IsCopied[layer] && !takesAll)
        {
            return _topology.Functions[layer].IsIdentity ? 0 : KeepNeeded(layer, ListRowsOfOpenSign(layer));
        }

        var count = 0;
        for (var sum = 0; sum < _topology.SumCount(layer); sum++)
        {
            (_rows[count], _rows[count + 1]) = (2 * sum, 2 * sum + 1);
            count += takesAll || Bounds.IsWorthTightening(layer, sum) ? 2 : 0;
        }

        return KeepNeeded(layer, count);
    }

    /// <summary>The same for rectifiers, with no branch to mispredict.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int ListRowsOfOpenSign(int layer)
    {
        var lower = _topology.Of(Bounds.Lower, layer);
        var upper = _topology.Of(Bounds.Upper, layer);
        var rows = _rows;
        var count = 0;
        for (var sum = 0; sum < lower.Length; sum++)
        {
            (rows[count], rows[count + 1]) = (2 * sum, 2 * sum + 1);
            var isStable = (lower[sum] >= 0 ? 1 : 0) | (upper[sum] <= 0 ? 1 : 0);
            count += 2 - 2 * isStable;
        }

        return count;
    }

    /// <summary>Shortens the list of rows, and returns its length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int KeepNeeded(int layer, int count)
    {
        if (_isNeeded is null)
        {
            return count;
        }

        var kept = 0;
        foreach (var row in _rows.AsSpan(0, count))
        {
            _rows[kept] = row;
            kept += _isNeeded[_topology.Offsets[layer] + (row >> 1)] ? 1 : 0;
        }

        return kept;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void BoundRows(int layer, int count, bool keepsBest, InputInfluence? influence = null, bool boundsAbove = false)
    {
        Substitution.BoundsAbove = boundsAbove;
        if (Substitution.KeepsToCones(layer))
        {
            Cone.GroupByPixel(_topology, layer, _rows.AsSpan(0, count), BackSubstitution.Rows);
        }

        if (Workers is not null && influence is null && LeastOnInputs is null && (double)count * _topology.Cost > WorthSharing)
        {
            ShareRows(Workers, layer, count, keepsBest);
            return;
        }

        BoundRows(Substitution, layer, _rows.AsSpan(0, count), keepsBest, influence);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void BoundRows(BackSubstitution substitution, int layer, ReadOnlySpan<int> all, bool keepsBest, InputInfluence? influence)
    {
        var offset = _topology.Offsets[layer];
        for (var first = 0; first < all.Length; first += BackSubstitution.Rows)
        {
            Cancellation.ThrowIfCancellationRequested();
            var rows = all.Slice(first, Math.Min(BackSubstitution.Rows, all.Length - first));
            var found = substitution.BoundSums(layer, rows, continues: first > 0);
            for (var lane = 0; lane < rows.Length; lane++)
            {
                // Lower and upper rows come in no order, so a sign tells them apart, with no branch to mispredict.
                var sign = 1.0 - 2 * (rows[lane] & 1);
                var bound = LeastOnInputs is null ? found[lane] : LeastOnInputs(lane);
                ref var limit = ref _limits[rows[lane] & 1][offset + (rows[lane] >> 1)];
                limit = bound > (keepsBest ? sign * limit : -RoundOff.Ceiling) ? sign * bound : limit;
            }

            if (substitution.BoundsAbove)
            {
                KeepOpposites(substitution, layer, rows);
            }

            influence?.Record(layer, rows, substitution.InputCoefficients);
        }
    }
}
