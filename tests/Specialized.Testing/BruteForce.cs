namespace Specialized.Testing;

/// <summary>The least and greatest value of a function, with inputs that reach them.</summary>
internal sealed record ExactRange(double Least, double[] LeastAt, double Greatest, double[] GreatestAt)
{
    public double Width => Greatest - Least;
}

/// <summary>
/// An oracle that shares no code with the product. It cuts a box into one polytope for each activation pattern, kept
/// as vertices. The network is affine on each, so any linear function is extreme at a vertex. Good to about 1e-9, for
/// a few inputs and some dozens of neurons.
/// </summary>
internal sealed class BruteForce
{
    private const double OnPlane = 1e-11;

    private readonly Graph _graph;
    private readonly int _dimension;
    private readonly int _planeCount;
    private readonly List<Vertex[]> _pieces;

    private BruteForce(Graph graph, int dimension, int planeCount, List<Vertex[]> pieces)
    {
        _graph = graph;
        _dimension = dimension;
        _planeCount = planeCount;
        _pieces = pieces;
    }

    /// <summary>How many activation patterns occur.</summary>
    public int PatternCount => _pieces.Count;

    public static BruteForce Over(Graph graph, double[] lower, double[] upper)
    {
        Assert.True(graph.IsPiecewiseLinear);
        var axes = Enumerable.Range(0, lower.Length).Where(axis => lower[axis] < upper[axis]).ToArray();
        var corners = Enumerable.Range(0, 1 << axes.Length).Select(corner =>
        {
            var input = (double[])lower.Clone();
            var planes = UInt128.Zero;
            for (var place = 0; place < axes.Length; place++)
            {
                var side = (corner >> place) & 1;
                input[axes[place]] = (side == 0 ? lower : upper)[axes[place]];
                planes |= UInt128.One << (2 * place + side);
            }

            return new Vertex(Evaluate(graph, input), planes);
        });

        var whole = new BruteForce(graph, axes.Length, 2 * axes.Length, [[.. corners]]);
        foreach (var (index, layer) in graph.Layers.Index().Where(layer => layer.Item.Activation.IsRectifier))
        {
            whole = Enumerable.Range(0, layer.Size)
                .Aggregate(whole, (cut, neuron) => cut.Cut(sums => sums[index][neuron], keepsAbove: true));
        }

        return whole;
    }

    /// <summary>The last layer's values at one input, for any activation.</summary>
    public static double[] Output(Graph graph, IEnumerable<double> input) =>
        Values(graph, Evaluate(graph, [.. input]), graph.Layers.Length - 1);

    /// <summary>The part on which a linear function of the input and the output is at most zero.</summary>
    public BruteForce Where(Func<double[], double[], double> function) => Cut(OfSums(function), keepsAbove: false);

    /// <summary>The range of a linear function of the input and the output.</summary>
    public ExactRange Range(Func<double[], double[], double> function) => Extremes(OfSums(function));

    /// <summary>The range of weights·output.</summary>
    public ExactRange Range(double[] weights) => Range((_, output) => output.Zip(weights, (value, weight) => value * weight).Sum());

    /// <summary>The range of one neuron before its activation.</summary>
    public ExactRange SumRange(int layer, int neuron) => Extremes(sums => sums[layer][neuron]);

    private static double[] Values(Graph graph, double[][] sums, int layer) =>
        Array.ConvertAll(sums[layer], sum => graph.Layers[layer].Activation switch
        {
            { Kind: ActivationKind.Sigmoid } => 1 / (1 + Math.Exp(-sum)),
            { Kind: ActivationKind.Tanh } => Math.Tanh(sum),
            var rectifier => sum > 0 ? sum : rectifier.Leak * sum,
        });

    private static double[][] Evaluate(Graph graph, double[] input)
    {
        var sums = new double[graph.Layers.Length][];
        sums[0] = input;
        for (var layer = 1; layer < sums.Length; layer++)
        {
            sums[layer] = (double[])graph.Layers[layer].Bias.Clone();
            foreach (var term in graph.Layers[layer].Terms)
            {
                var map = term.Map.NonZeros;
                var values = Values(graph, sums, term.Source);
                for (var row = 0; row < map.Rows; row++)
                {
                    for (var entry = map.RowStarts[row]; entry < map.RowStarts[row + 1]; entry++)
                    {
                        sums[layer][row] += map.Weights[entry] * values[map.ColumnIndices[entry]];
                    }
                }
            }
        }

        return sums;
    }

    private Func<double[][], double> OfSums(Func<double[], double[], double> function) =>
        sums => function(sums[0], Values(_graph, sums, sums.Length - 1));

    private ExactRange Extremes(Func<double[][], double> function)
    {
        var points = _pieces.SelectMany(piece => piece).Select(vertex => (Value: function(vertex.Sums), Input: vertex.Sums[0])).ToArray();
        var (least, greatest) = (points.MinBy(point => point.Value), points.MaxBy(point => point.Value));
        return new ExactRange(least.Value, least.Input, greatest.Value, greatest.Input);
    }

    private BruteForce Cut(Func<double[][], double> height, bool keepsAbove)
    {
        Assert.True(_planeCount < 128, "The network has too many neurons for brute force.");
        var plane = UInt128.One << _planeCount;
        var pieces = new List<Vertex[]>();
        foreach (var piece in _pieces)
        {
            var sides = piece.ToLookup(vertex => height(vertex.Sums) switch { > OnPlane => 1, < -OnPlane => -1, _ => 0 });
            if (!sides.Contains(1) || (keepsAbove && !sides.Contains(-1)))
            {
                pieces.Add(piece);
                continue;
            }

            // The ends of an edge share all but one of the planes that fix a vertex.
            Vertex[] section =
            [
                .. sides[0].Select(vertex => vertex with { Planes = vertex.Planes | plane }),
                .. from above in sides[1]
                   from below in sides[-1]
                   where (int)UInt128.PopCount(above.Planes & below.Planes) >= _dimension - 1
                   let share = height(above.Sums) / (height(above.Sums) - height(below.Sums))
                   let input = above.Sums[0].Zip(below.Sums[0], (start, end) => start + share * (end - start))
                   select new Vertex(Evaluate(_graph, [.. input]), (above.Planes & below.Planes) | plane),
            ];
            pieces.Add([.. sides[-1], .. section]);
            pieces.Add(keepsAbove ? [.. sides[1], .. section] : []);
        }

        pieces.RemoveAll(piece => piece.Length == 0);
        return new BruteForce(_graph, _dimension, _planeCount + 1, pieces);
    }

    /// <param name="Sums">Each layer's sums; the first is the input.</param>
    /// <param name="Planes">A bit for each plane that the vertex lies on.</param>
    private sealed record Vertex(double[][] Sums, UInt128 Planes);
}
