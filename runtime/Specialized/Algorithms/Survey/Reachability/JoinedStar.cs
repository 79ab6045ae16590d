namespace Specialized.Algorithms;

/// <summary>One set carried through the whole network: each neuron that may bend is split and joined again at the cost of one more symbol.</summary>
internal sealed class JoinedStar
{
    private readonly Problem _problem;
    private readonly DualSimplex? _simplex;
    private readonly List<double[]> _rows;
    private int _symbols;

    /// <param name="problem">The network.</param>
    /// <param name="region">The inputs.</param>
    /// <param name="isPolytope">Joins in a polytope, with bounds from linear programs, rather than in a zonotope.</param>
    /// <exception cref="UndecidedException">A bound overflows, or the set grows past a limit.</exception>
    public JoinedStar(Problem problem, Region region, bool isPolytope)
    {
        var (topology, symbols) = (problem.Topology, new InputSymbols(region.Box));
        var values = new AffineForms?[topology.Layers.Length];
        var inputs = values[0] = AffineForms.Inputs(symbols);
        (_problem, _symbols, _simplex) = (problem, symbols.Count, isPolytope ? new DualSimplex(problem.Cancellation) : null);
        _rows = [.. OutputStar.InputDomain(region, inputs, problem.Rounding.Gamma).Rows];
        Bounds = new NeuronBounds(topology, problem.Rounding);
        Bounds.SetInputs(region.Box);
        var lastReader = new int[values.Length];
        foreach (var (index, layer) in topology.Layers.Index())
        {
            Array.ForEach(layer.Terms, term => lastReader[term.Source] = index);
        }

        for (var layer = 1; layer <= topology.Last; layer++)
        {
            problem.ThrowIfStopped();
            var sums = AffineForms.Sums(problem, layer, values);
            foreach (var term in topology.Layers[layer].Terms.Where(term => lastReader[term.Source] == layer))
            {
                values[term.Source] = null;
            }

            values[layer] = Activate(layer, sums);
        }

        Star = new OutputStar(symbols, inputs, values[^1]!, Polyhedron.Cube(_symbols, [.. _rows]));
    }

    /// <summary>Every neuron's bounds, without slack.</summary>
    public NeuronBounds Bounds { get; }

    public OutputStar Star { get; }

    /// <summary>The thinnest parallelogram over the two pieces.</summary>
    private static AffineStep JoinInZonotope(Activation activation, Interval range, double error)
    {
        var (below, above) = activation.Relax(range.Lower, range.Upper, LowerSlope.Parallel);
        var half = (above.Intercept - below.Intercept) / 2;
        return new AffineStep(above.Slope, below.Intercept + half, 0, half + above.Slope * error + RoundOff.Floor);
    }

    private AffineForms Activate(int layer, AffineForms sums)
    {
        var (activation, offset) = (_problem.Topology.Layers[layer].Activation, _problem.Topology.Offsets[layer]);
        var (steps, buffer, firstFresh) = (new AffineStep[sums.Size], new double[sums.Symbols + 1], _symbols);
        _simplex?.Load(Polyhedron.Cube(_symbols, [.. _rows]));
        for (var neuron = 0; neuron < steps.Length; neuron++)
        {
            var error = sums.Error[neuron];
            var room = error + (_problem.Rounding.Gamma + 2 * sums.Symbols * RoundOff.Unit) * sums.Magnitude(neuron);
            var range = new Interval(sums.Centre[neuron] - sums.Spread[neuron] - room, sums.Centre[neuron] + sums.Spread[neuron] + room);
            if (_simplex is { Domain.Rows.Length: > 0 } && (layer == _problem.Topology.Last || activation.IsUndetermined(range.Lower, range.Upper)))
            {
                range = Tightened(range, sums.Form(neuron, buffer), room);
            }

            (Bounds.Lower[offset + neuron], Bounds.Upper[offset + neuron]) = range;
            if (activation.IsUndetermined(range.Lower, range.Upper))
            {
                steps[neuron] = _simplex is null ? JoinInZonotope(activation, range, error) : JoinInPolytope(activation, range, sums, neuron);
                _symbols++;
            }
            else
            {
                var slope = range.Lower >= 0 ? 1 : activation.Leak;
                steps[neuron] = new AffineStep(slope, 0, slope * error);
            }
        }

        return activation.IsIdentity ? sums : sums.Through(steps, firstFresh);
    }

    private Interval Tightened(Interval range, ReadOnlySpan<double> form, double room)
    {
        _problem.ThrowIfStopped();
        var (lower, upper) = (Math.Max(range.Lower, _simplex!.Minimum(form) - room), Math.Min(range.Upper, _simplex.Maximum(form) + room));

        // Bounds cross only on an empty polytope, where any are true.
        return lower <= upper ? new Interval(lower, upper) : range;
    }

    /// <summary>The value becomes a symbol of its own, held between lines: for a rectifier, the hull of its two pieces.</summary>
    private AffineStep JoinInPolytope(Activation activation, Interval range, AffineForms sums, int neuron)
    {
        var values = activation.Values(range.Lower, range.Upper);
        var step = new AffineStep(0, values.Lower / 2 + values.Upper / 2, 0, values.Width / 2 + 8 * RoundOff.Unit * values.Magnitude + RoundOff.Floor);
        var (below, above) = activation.Relax(range.Lower, range.Upper, LowerSlope.Adaptive);
        (Line Line, int Side)[] lines = activation.IsRectifier
            ? [(new Line(1, 0), 1), (new Line(activation.Leak, 0), 1), (above, -1)]
            : [(below, 1), (above, -1)];
        if ((long)(_rows.Count + lines.Length) * (_symbols + 1) > DualSimplex.MostEntries)
        {
            throw new UndecidedException($"the polytope has {_rows.Count} faces in {_symbols} dimensions, past the limit of {DualSimplex.MostEntries} numbers");
        }

        foreach (var ((slope, intercept), side) in lines)
        {
            // side·(slope·sum + intercept − value) ≤ 0
            var row = new double[_symbols + 2];
            ShortVectors.AddScaled(row, sums.Form(neuron, new double[sums.Symbols + 1]), side * slope);
            var room = slope * sums.Error[neuron] + _problem.Rounding.Gamma * (slope * sums.Magnitude(neuron) + Math.Abs(intercept) + values.Magnitude);
            (row[0], row[^1]) = (row[0] + side * (intercept - step.Shift) - room - RoundOff.Floor, -side * step.Fresh);
            _rows.Add(row);
        }

        return step;
    }
}
