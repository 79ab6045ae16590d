using System.Runtime.CompilerServices;
using Lanes = Specialized.Numerics.Block<double>;

namespace Specialized.Passes;

/// <summary>What a step of interval arithmetic does about the slack, which takes a second product with |W| to find.</summary>
internal enum SlackMode
{
    /// <summary>Finds it, for other passes to use.</summary>
    Find,

    /// <summary>Uses that of a box round this one.</summary>
    Keep,

    /// <summary>Widens the sources' radii instead, and leaves it unset. It is for the reals only.</summary>
    Fold,
}

/// <summary>Interval propagation in centre and radius form, for one box or a block of them. One thread's work space.</summary>
internal sealed class IntervalPass(NeuronBounds bounds)
{
    private readonly Topology _topology = bounds.Topology;
    private readonly double[] _bias = InEveryLane(bounds.Topology.Bias, bounds.Lanes);
    private readonly double[] _biasSlack = InEveryLane(bounds.Rounding.BiasSlack, bounds.Lanes);

    // Of a source's values: the least and greatest, which become the middle and half the width; and the greatest magnitude.
    private readonly double[] _middles = ForOneLayer(bounds);
    private readonly double[] _halves = ForOneLayer(bounds);
    private readonly double[] _magnitudes = ForOneLayer(bounds);

    // Of a layer's products: W·middle, |W|·half and |W|·magnitude.
    private readonly double[] _centres = ForOneLayer(bounds);
    private readonly double[] _radii = ForOneLayer(bounds);
    private readonly double[] _reaches = ForOneLayer(bounds);
    private readonly double[] _unused = ForOneLayer(bounds);

    public NeuronBounds Bounds { get; } = bounds;

    /// <summary>May widen the least and greatest values of a layer before they are read.</summary>
    public Action<int, double[], double[]>? Widen { get; init; }

    /// <summary>May tighten a layer's sums during <see cref="TryRun"/>.</summary>
    public Action<int>? AfterStep { get; set; }

    /// <summary>The bounds of every layer on one box, with their slack.</summary>
    /// <exception cref="UndecidedException">A bound overflows.</exception>
    public static NeuronBounds Compute(Topology topology, Rounding rounding, Box box)
    {
        var pass = new IntervalPass(new NeuronBounds(topology, rounding));
        pass.Bounds.SetInputs(box);
        for (var layer = 1; layer <= topology.Last; layer++)
        {
            pass.Step(layer);
            pass.RequireBoundedValues(layer);
        }

        return pass.Bounds;
    }

    /// <summary>Bounds every layer from the inputs' bounds; false if anything may overflow.</summary>
    public bool TryRun(SlackMode mode)
    {
        for (var layer = 1; layer <= _topology.Last; layer++)
        {
            if (!TryStep(layer, mode, keepsBest: false))
            {
                return false;
            }

            AfterStep?.Invoke(layer);
        }

        // Any other layer's values are checked by the layer that reads them.
        return AreValuesBounded(_topology.Last);
    }

    /// <summary>Sets one layer's slack and bounds from its sources' bounds.</summary>
    /// <exception cref="UndecidedException">A sum may overflow.</exception>
    public void Step(int layer)
    {
        if (!TryStep(layer, SlackMode.Find, keepsBest: false))
        {
            throw Bounds.Rounding.Overflowed();
        }
    }

    /// <summary>Tightens one layer's bounds, which hold already. Only float32's slack is large enough to be worth finding again.</summary>
    public void Narrow(int layer) =>
        TryStep(layer, Bounds.Rounding.Arithmetic == Arithmetic.Float32 ? SlackMode.Find : SlackMode.Keep, keepsBest: true);

    /// <summary>The layer's function is defined on its sums' bounds, and cannot overflow there.</summary>
    public bool AreValuesBounded(int layer) => _topology.Functions[layer].IsPiecewiseLinear || Centre(layer, 0) < RoundOff.Ceiling;

    /// <exception cref="UndecidedException">They are not; the message names the node.</exception>
    public void RequireBoundedValues(int layer)
    {
        if (!AreValuesBounded(layer))
        {
            throw _topology.Unbounded(layer, FaultOf(layer));
        }
    }

    /// <summary>What a layer whose values have no bounds may do, as a message ends its sentence.</summary>
    public string FaultOf(int layer) =>
        Enumerable.Range(0, Bounds.Of(layer).Size).All(neuron => _topology.Functions[layer].IsDefinedOn(Bounds.Of(layer)[neuron]))
            ? "overflows"
            : _topology.Functions[layer].Fault;

    /// <summary>Bounds on a layer's values, at the start of two arrays that the next call overwrites.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (double[] Least, double[] Greatest) Values(int layer)
    {
        _topology.Functions[layer].Enclose(Bounds.Of(layer), Bounds.Rounding.Arithmetic, _middles, _halves);
        Widen?.Invoke(layer, _middles, _halves);
        return (_middles, _halves);
    }

    private static double[] ForOneLayer(NeuronBounds bounds) => Blocks.Padded(bounds.Topology.Widest * bounds.Lanes);

    private static double[] InEveryLane(double[] flat, int lanes) =>
        lanes == 1 ? flat : [.. flat.SelectMany(number => Enumerable.Repeat(number, lanes))];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryStep(int layer, SlackMode mode, bool keepsBest)
    {
        var rounding = Bounds.Rounding;
        var sourceMagnitudes = Multiply(layer, mode);
        var offset = _topology.Offsets[layer] * Bounds.Lanes;
        var count = _topology.SumCount(layer) * Bounds.Lanes;
        Lanes relative = rounding.Relative(layer);
        Lanes ofSources = rounding.PerSource * sourceMagnitudes;
        Lanes overflow = rounding.Overflow;
        Lanes overflows = default;
        for (var first = 0; first < count; first += Blocks.DoubleLanes)
        {
            // slack = relative·(|W|·m + |b|) + what does not shrink with the terms
            var isOwn = Lanes.FirstLanes(count - first);
            var bias = _bias.BlockAt(offset + first);
            var reach = mode == SlackMode.Find ? _reaches.BlockAt(first) : default;
            var found = Lanes.MultiplyAdd(relative, reach, _biasSlack.BlockAt(offset + first) + ofSources);
            ref var slack = ref Bounds.Slack.BlockAt(offset + first);
            slack = mode == SlackMode.Keep ? slack : Lanes.Select(isOwn, found, slack);

            var centre = _centres.BlockAt(first) + bias;
            var radius = _radii.BlockAt(first) + slack;
            var greatest = mode == SlackMode.Find ? reach + Lanes.Abs(bias) + slack : Lanes.Abs(centre) + radius;
            overflows |= isOwn & ~(greatest < overflow);

            ref var lower = ref Bounds.Lower.BlockAt(offset + first);
            ref var upper = ref Bounds.Upper.BlockAt(offset + first);
            lower = Lanes.Select(keepsBest ? isOwn & (centre - radius > lower) : isOwn, centre - radius, lower);
            upper = Lanes.Select(keepsBest ? isOwn & (centre + radius < upper) : isOwn, centre + radius, upper);
        }

        return sourceMagnitudes < RoundOff.Ceiling && !Lanes.Any(overflows);
    }

    /// <summary>Applies a layer's maps to its sources' boxes, and returns the sum of those sources' magnitudes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Multiply(int layer, SlackMode mode)
    {
        var terms = _topology.Layers[layer].Terms;
        var sourceMagnitudes = 0.0;
        for (var term = 0; term < terms.Length; term++)
        {
            sourceMagnitudes += Centre(terms[term].Source, mode == SlackMode.Fold ? Bounds.Rounding.Relative(layer) : 0);
            Apply(layer, term, _halves, _centres, _radii);
            if (mode == SlackMode.Find)
            {
                Apply(layer, term, _magnitudes, _unused, _reaches);
            }
        }

        return sourceMagnitudes;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Apply(int layer, int term, double[] halves, double[] centres, double[] radii)
    {
        var map = _topology.Maps[layer][term];
        var columns = _topology.Layers[layer].Terms[term].Map.Columns * Bounds.Lanes;
        var rows = _topology.SumCount(layer) * Bounds.Lanes;
        if (Bounds.Lanes == 1)
        {
            map.ApplyInterval(
                _middles.AsSpan(0, columns), halves.AsSpan(0, columns), centres.AsSpan(0, rows), radii.AsSpan(0, rows), term > 0);
        }
        else
        {
            map.Forward(_middles.AsSpan(0, columns), centres.AsSpan(0, rows), add: term > 0);
            map.ForwardMagnitude(halves.AsSpan(0, columns), radii.AsSpan(0, rows), add: term > 0);
        }
    }

    /// <summary>
    /// Puts a layer's values in centre and radius form, widened by a share of their magnitudes, and returns the sum of
    /// those.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Centre(int layer, double share)
    {
        var (least, greatest) = Values(layer);
        var count = _topology.Layers[layer].Size * Bounds.Lanes;
        Lanes total = default;
        for (var first = 0; first < count; first += Blocks.DoubleLanes)
        {
            // The floor keeps a subnormal middle or half from vanishing.
            var middle = (least.BlockAt(first) + greatest.BlockAt(first)) * 0.5;
            var half = (greatest.BlockAt(first) - least.BlockAt(first)) * 0.5;
            var magnitude = _magnitudes.BlockAt(first) = Lanes.Abs(middle) + half + RoundOff.Floor;
            _middles.BlockAt(first) = middle;
            _halves.BlockAt(first) = Lanes.MultiplyAdd(magnitude, share, half);
            total += magnitude & Lanes.FirstLanes(count - first);
        }

        return total.Sum();
    }
}
