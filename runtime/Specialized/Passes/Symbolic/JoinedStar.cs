namespace Specialized.Passes;

/// <summary>
/// One set carried through the whole network: each unstable neuron is split and joined again at the cost of one more
/// symbol.
/// </summary>
/// <param name="pass">With constant radii.</param>
/// <param name="symbols">The inputs.</param>
/// <param name="isPolytope">Joins in a polytope, rather than in a zonotope.</param>
internal sealed class JoinedStar(SymbolicPass pass, InputSymbols symbols, bool isPolytope)
{
    private readonly Topology _topology = pass.Topology;
    private readonly List<double[]> _rows = [];

    public InputSymbols Inputs { get; } = symbols;

    public SymbolicPass Pass { get; } = pass;

    /// <summary>Where the symbols so far lie.</summary>
    public Polyhedron Domain => Polyhedron.Cube(Pass.Symbols, [.. _rows]);

    /// <summary>
    /// In a zonotope, the most symbols for neurons. The loosest get them, and the others' gaps stay in their radii.
    /// </summary>
    public int? MostSymbols { get; init; }

    /// <summary>Bounds that stand in for a polytope's linear programs. With them, it keeps its <see cref="Triangles"/>.</summary>
    public NeuronBounds? Known { get; init; }

    /// <summary>The unstable rectifiers.</summary>
    public List<Triangle> Triangles { get; } = [];

    private DualSimplex Simplex => field ??= new DualSimplex(Pass.Cancellation);

    /// <param name="conditions">Functions of the inputs alone that are at most zero.</param>
    /// <exception cref="UndecidedException">
    /// A bound overflows, a value may be undefined, or the set grows past a limit.
    /// </exception>
    public void Propagate(LinearFunction[] conditions)
    {
        _rows.AddRange(Inputs.Domain(conditions).Rows);
        var lastReaders = Layer.LastReaders(_topology.Layers);
        Pass.Start(Inputs, new Phase[_topology.NeuronCount]);
        for (var layer = 1; layer <= _topology.Last; layer++)
        {
            Pass.Cancellation.ThrowIfCancellationRequested();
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
            if (isPolytope)
            {
                JoinInPolytope(layer, Pass.Activate(layer));
            }
            else
            {
                JoinInZonotope(layer, Pass.Activate(layer).ToArray());
            }
        }
    }

    /// <summary>A gap far below the widths of the layer's sums is mere rounding, as where a maximum's operands tie.</summary>
    private static int[] Loosest(LayerForms forms, int[] unstable, int count)
    {
        var least = unstable.Length == 0 ? 0 : 1e-6 * forms.Ranges.Max(ranges => ranges.Sum.Width);
        return [.. unstable.Where(neuron => forms.Error(neuron) > least).OrderByDescending(neuron => forms.Error(neuron)).Take(count)];
    }

    /// <summary>Narrows the outputs' sums, and unstable ones, to the polytope.</summary>
    private void Tighten(int layer)
    {
        if (Known is not null)
        {
            foreach (var sum in Pass[layer].Live)
            {
                var range = Pass[layer].Ranges[sum].Sum.Intersect(Known.Sum(layer, sum));
                Pass[layer].Ranges[sum] = new FormRanges(range, range);
            }
        }

        if (!isPolytope || Known is not null || _rows.Count == 0)
        {
            return;
        }

        Simplex.Load(Domain);
        foreach (var sum in Pass[layer].Live)
        {
            var range = Pass[layer].Ranges[sum].Sum;
            if (layer == _topology.Last || _topology.Functions[layer].IsUnstable(range.Lower, range.Upper))
            {
                Pass.Cancellation.ThrowIfCancellationRequested();
                var least = Simplex.Minimum(Pass.Form(layer, sum, sign: 1, radiusSign: -1));
                var greatest = Simplex.Maximum(Pass.Form(layer, sum, sign: 1, radiusSign: 1));

                // Bounds cross only on an empty polytope, where any are true.
                range = range.Intersect(new Interval(least, greatest)) is { Width: >= 0 } tight ? tight : range;
                Pass[layer].Ranges[sum] = new FormRanges(range, range);
            }
        }
    }

    private void JoinInZonotope(int layer, int[] unstable)
    {
        var forms = Pass[layer];
        foreach (var neuron in unstable)
        {
            var (below, above) = _topology.Functions[layer].Band(forms.Operands(neuron));
            forms.Substitute(neuron, below, above);
        }

        var named = MostSymbols is { } most ? Loosest(forms, unstable, most + Inputs.Count - Pass.Symbols) : unstable;
        Pass.ReserveSymbols(layer, named.Length);
        Array.ForEach(named, neuron => Pass.AddSymbol(layer, neuron));
        Pass.Norms?.MeasureValues(layer, forms, unnamed: [.. unstable.Except(named)]);
    }

    private void JoinInPolytope(int layer, ReadOnlySpan<int> unstable)
    {
        Pass.ReserveSymbols(layer, unstable.Length);
        var cube = Polyhedron.Cube(Pass.Symbols + unstable.Length, []).Box;
        foreach (var neuron in unstable)
        {
            JoinInPolytope(layer, neuron, cube);
        }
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
        var splits = Known is not null && function.IsRectifier;
        faces = splits ? [.. faces, new(Side.Above, new Line(function.Leak, 0)), new(Side.Above, new Line(1, 0))] : faces;
        Pass.Reserve((long)sizeof(double) * (_rows.Count + faces.Length) * cube.Dimension);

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
        }

        // A flat lower face says only what the symbol's range does.
        _rows.AddRange(splits ? rows[..^2].Where((_, index) => faces[index].Line != default) : rows);
        if (splits)
        {
            var evenness = 1 - sums.First.Magnitude / sums.First.Width;
            Triangles.Add(new Triangle(ChordRow: _rows.Count - 1, Inactive: rows[^2], Active: rows[^1], evenness));
        }

        void AddTerm(double[] row, int sum, double weight, int radiusSign) =>
            Forms.AddMix(row, [[.. Pass.Form(layer, sum, weight < 0 ? -1 : 1, radiusSign)]], [Math.Abs(weight)], cube);
    }

    /// <summary>A rectifier in a polytope. Either row, in place of its chord's, holds it to one of its pieces.</summary>
    /// <param name="ChordRow">The chord's place among the rows.</param>
    /// <param name="Inactive">value ≤ leak·sum.</param>
    /// <param name="Active">value ≤ sum.</param>
    /// <param name="Evenness">The share of the sum's range that lies on the shorter side of zero.</param>
    internal sealed record Triangle(int ChordRow, double[] Inactive, double[] Active, double Evenness);
}
