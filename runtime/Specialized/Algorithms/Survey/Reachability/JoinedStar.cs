namespace Specialized.Algorithms;

/// <summary>
/// One set carried through the whole network: each unstable neuron is split and joined again at the cost of one more
/// symbol.
/// </summary>
/// <param name="problem">The network.</param>
/// <param name="symbols">The inputs.</param>
/// <param name="simplex">Given to join in a polytope, with bounds from linear programs, rather than in a zonotope.</param>
internal sealed class JoinedStar(Problem problem, InputSymbols symbols, DualSimplex? simplex)
{
    private readonly Topology _topology = problem.Topology;
    private readonly List<double[]> _rows = [];

    public InputSymbols Inputs { get; } = symbols;

    public SymbolicPass Pass { get; } = problem.NewSymbolicPass(hasConstantRadii: true);

    /// <summary>Where the symbols so far lie.</summary>
    public Polyhedron Domain => Polyhedron.Cube(Pass.Symbols, [.. _rows]);

    /// <exception cref="UndecidedException">
    /// A bound overflows, a value may be undefined, or the set grows past a limit.
    /// </exception>
    public static JoinedStar Of(Problem problem, Region region, bool isPolytope)
    {
        var star = new JoinedStar(problem, new InputSymbols(region.Box), isPolytope ? new DualSimplex(problem.Cancellation) : null);
        star._rows.AddRange(star.Inputs.Domain(region.InputConstraints).Rows);
        star.Propagate();
        return star;
    }

    private void Propagate()
    {
        var lastReaders = Layer.LastReaders(_topology.Layers);
        Pass.Start(Inputs, new Phase[_topology.NeuronCount]);
        for (var layer = 1; layer <= _topology.Last; layer++)
        {
            problem.ThrowIfStopped();
            Pass.BoundSums(layer);

            // Conditions read the inputs, and the sources of the last layer.
            foreach (var (source, _) in _topology.Layers[layer].Terms)
            {
                if (source > 0 && lastReaders[source] == layer && layer < _topology.Last)
                {
                    Pass[source].Reallocate(0);
                }
            }

            Tighten(layer);
            Join(layer, Pass.Activate(layer));
        }
    }

    /// <summary>Narrows the outputs' sums, and unstable ones, to the polytope.</summary>
    private void Tighten(int layer)
    {
        if (simplex is null || _rows.Count == 0)
        {
            return;
        }

        simplex.Load(Domain);
        foreach (var sum in Pass[layer].Live)
        {
            var range = Pass[layer].Ranges[sum].Sum;
            if (layer == _topology.Last || _topology.Functions[layer].IsUnstable(range.Lower, range.Upper))
            {
                problem.ThrowIfStopped();
                var least = simplex.Minimum(Pass.Form(layer, sum, sign: 1, radiusSign: -1));
                var greatest = simplex.Maximum(Pass.Form(layer, sum, sign: 1, radiusSign: 1));

                // Bounds cross only on an empty polytope, where any are true.
                range = range.Intersect(new Interval(least, greatest)) is { Width: >= 0 } tight ? tight : range;
                Pass[layer].Ranges[sum] = new FormRanges(range, range);
            }
        }
    }

    private void Join(int layer, ReadOnlySpan<int> unstable)
    {
        Pass.ReserveSymbols(layer, unstable.Length);
        var cube = Polyhedron.Cube(Pass.Symbols + unstable.Length, []).Box;
        foreach (var neuron in unstable)
        {
            if (simplex is null)
            {
                JoinInZonotope(layer, neuron);
            }
            else
            {
                JoinInPolytope(layer, neuron, cube);
            }
        }
    }

    private void JoinInZonotope(int layer, int neuron)
    {
        var (below, above) = _topology.Functions[layer].Band(Pass[layer].Operands(neuron));
        Pass[layer].Substitute(neuron, below, above);
        Pass.AddSymbol(layer, neuron);
    }

    /// <summary>
    /// The value becomes a symbol of its own, held between its function's faces: for a rectifier, the hull of its
    /// pieces.
    /// </summary>
    private void JoinInPolytope(int layer, int neuron, Box cube)
    {
        var function = _topology.Functions[layer];
        var sums = Pass[layer].Operands(neuron);

        // Leaving out a face that overflows only loosens the polytope.
        var faces = Array.FindAll(function.Faces(sums), face => face.Line.Magnitude(sums) < RoundOff.Ceiling);
        Budget.Reserve((long)sizeof(double) * (_rows.Count + faces.Length) * cube.Dimension, "the polytope's faces");

        // A face says side·(slopes·sums + intercept − value) ≤ 0. Its terms in the sums are read before the value
        // overwrites them.
        var rows = Array.ConvertAll(faces, face => (double[])[(int)face.Side * face.Line.Intercept, .. new double[Pass.Symbols + 1]]);
        foreach (var (row, (side, line)) in rows.Zip(faces))
        {
            AddTerm(row, neuron, (int)side * line.Slope, radiusSign: -1);
            AddTerm(row, (function.Arity - 1) * _topology.Layers[layer].Size + neuron, (int)side * line.SecondSlope, radiusSign: -1);
        }

        var range = function.Range(sums);
        Pass[layer].Substitute(neuron, new Line(0, range.Lower), new Line(0, range.Upper));
        Pass.AddSymbol(layer, neuron);
        foreach (var (row, face) in rows.Zip(faces))
        {
            AddTerm(row, neuron, -(int)face.Side, radiusSign: 0);
            _rows.Add(row);
        }

        void AddTerm(double[] row, int sum, double weight, int radiusSign) =>
            Forms.AddMix(row, [[.. Pass.Form(layer, sum, weight < 0 ? -1 : 1, radiusSign)]], [Math.Abs(weight)], cube);
    }
}
