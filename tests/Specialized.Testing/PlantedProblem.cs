namespace Specialized.Testing;

/// <summary>
/// A random DAG with functions of every kind, extreme magnitudes and rows that cancel, and a nested property whose thresholds
/// are exactly the values at one input, the witness.
/// </summary>
internal sealed class PlantedProblem
{
    private readonly int _seed;
    private readonly Arithmetic _arithmetic;
    private readonly Random _random;
    private readonly List<double> _scales = [];
    private readonly double[] _witness;
    private readonly Rational[] _outputs;

    /// <param name="seed">Decides everything.</param>
    /// <param name="arithmetic">What the witness is evaluated in.</param>
    /// <param name="engine">Makes the network.</param>
    /// <param name="kind">The function of the first layer, unless that is left to chance too.</param>
    /// <exception cref="UndecidedException">The network may overflow or be undefined on its box.</exception>
    public PlantedProblem(int seed, Arithmetic arithmetic, Func<Graph, Network> engine, string? kind = null)
    {
        (_seed, _arithmetic, _random) = (seed, arithmetic, new Random(seed));
        var graph = NewGraph(kind);
        Network = engine(graph);
        var (lower, upper) = (new double[graph.InputCount], new double[graph.InputCount]);
        for (var axis = 0; axis < lower.Length; axis++)
        {
            var (centre, radius) = (Number(_scales[0]) * Pick(0, 0.3, 1), _scales[0] * Pick(0, 1e-6, 0.1, 1, 1, 1));
            (lower[axis], upper[axis]) = (Narrow(centre - radius), Narrow(centre + radius));
        }

        IntervalPass.Compute(Network.Topology, Network.Topology.RoundingFor(arithmetic), new Box(lower, upper));

        // Bounds are tightest at extremes, so the witness is the sample with the least first output.
        double Sample(int axis) => Pick(
            lower[axis],
            upper[axis],
            Math.Clamp(Narrow(double.Lerp(lower[axis], upper[axis], _random.NextDouble())), lower[axis], upper[axis]));
        var trace = new Trace(Network.Topology);
        _witness = Enumerable.Range(0, 40).Select(_ => lower.Select((_, axis) => Sample(axis)).ToArray())
            .MinBy(point => trace.Evaluate(point)[0])!;
        _outputs = Evaluate(graph);
        Graph UpTo(int layer) => new([.. graph.Layers[..layer], graph.Layers[layer] with { Activation = Activation.Identity }]);
        Sums = [[], .. Enumerable.Range(1, graph.Layers.Length - 1).Select(layer => Evaluate(UpTo(layer)))];
        Property = Formulas.Never(
            graph, Formulas.InBox(lower, upper), Row([new Summand(1, Variable.Output(0))], isMet: true), Tree(depth: 3, isMet: true));
    }

    public Network Network { get; }

    public Property Property { get; }

    /// <summary>Each layer's sums at the witness.</summary>
    public Rational[][] Sums { get; }

    public IReadOnlyList<double> Witness => _witness;

    /// <summary>The outputs at the witness.</summary>
    public IReadOnlyList<Rational> Outputs => _outputs;

    /// <summary>The problems of the first so many seeds, less those whose networks may overflow or be undefined.</summary>
    public static IEnumerable<PlantedProblem> OfSeeds(int count, Arithmetic arithmetic) =>
        Enumerable.Range(0, count).Select(seed => TryCreate(seed, arithmetic, kind: null)).OfType<PlantedProblem>();

    /// <summary>So many problems that start with each function that is not piecewise linear.</summary>
    public static IEnumerable<PlantedProblem> OfEveryKind(int each, Arithmetic arithmetic) =>
        RandomNetworks.NonlinearKinds.Index().SelectMany(kind =>
        {
            var seeds = Enumerable.Range(1000 * (kind.Index + 1), 1000);
            var problems = seeds.Select(seed => TryCreate(seed, arithmetic, kind.Item)).OfType<PlantedProblem>().Take(each).ToArray();
            Assert.Equal(each, problems.Length);
            return problems;
        });

    /// <summary>
    /// The property with equations that tie each input to the first output, so that few inputs but the witness are
    /// unsafe.
    /// </summary>
    public Property Pinned() => Formulas.Never(Network.Graph,
    [
        Property.Specification.Unsafe,
        .. _witness.Select((_, axis) => new Summand[]
            {
                new(Rational.From(1 / _scales[0]), Variable.Input(axis)),
                new(Rational.From(1 / _scales[^1]), Variable.Output(0)),
            })
            .SelectMany(terms => new[] { terms, Array.ConvertAll(terms, term => term.Negated()) })
            .Select(terms => Row(terms, isMet: true)),
    ]);

    /// <summary>
    /// Runs a check, which may give up on curves: a bound looser than intervals can overflow one, or leave its domain.
    /// </summary>
    public void UnlessUndecided(Action check)
    {
        try
        {
            check();
        }
        catch (UndecidedException) when (!Network.Graph.IsPiecewiseLinear)
        {
            // Giving up loses no witness.
        }
    }

    public bool Meets(Inequality row) => row.IsTrueAt(ValueOf);

    public bool IsWithin(double[] lower, double[] upper) =>
        _witness.Index().All(each => lower[each.Index] <= each.Item && each.Item <= upper[each.Index]);

    public Region RegionIn(Problem problem) =>
        problem.Regions().First(region => IsWithin(region.Box.Lower, region.Box.Upper) && region.Unsafe.IsTrue(Meets));

    public override string ToString() =>
        $"Seed {_seed} in {_arithmetic}, with {string.Join(", ", Network.Graph.Layers.Skip(1).Select(layer => layer.Activation.Kind))}";

    private static PlantedProblem? TryCreate(int seed, Arithmetic arithmetic, string? kind)
    {
        try
        {
            return new PlantedProblem(seed, arithmetic, graph => Network.FromGraph("test", graph), kind);
        }
        catch (UndecidedException)
        {
            return null;
        }
    }

    private Graph NewGraph(string? firstKind)
    {
        var (isExtreme, hasCurves) = (_random.Next(2) == 0, _random.Next(3) == 0);
        double Scale() => !isExtreme ? 1
            : _arithmetic == Arithmetic.Real ? Pick(1e-200, 1e-60, 1e-9, 1, 1e9, 1e60)
            : Pick(1e-20, 1e-6, 1, 1e6, 1e12);
        var layers = new List<Layer> { Layer.Input(_random.Next(1, 6)) };
        _scales.Add(Scale());
        for (var count = _random.Next(1, 6); count > 0; count--)
        {
            var size = _random.Next(1, 11);
            var scale = Scale() * (isExtreme && _arithmetic == Arithmetic.Float32 && count == 1 ? Pick(1, 1e-22) : 1);
            var kind = layers.Count == 1 ? firstKind : null;
            var activation = kind is not null || (hasCurves && _random.Next(2) == 0)
                ? RandomNetworks.ActivationOf(kind ?? Pick(RandomNetworks.NonlinearKinds), _random)
                : Pick(Activation.Relu, Activation.Relu, Activation.Identity, Activation.LeakyRelu(Pick(0.1, 1e-9, 0.999)));
            size *= activation.Arity;
            var last = layers.Count - 1;
            int[] sources = [Pick(last, last, _random.Next(layers.Count)), Pick(last, _random.Next(layers.Count))];
            Term[] terms = [.. sources.Distinct().OrderDescending()
                .Select(source => new Term(source, NewMap(size, layers[source].Size, scale / _scales[source])))];
            var shift = scale * Pick(0, 0.3, 0.3, 3);
            var bias = Enumerable.Range(0, size).Select(_ => Number(shift));

            // Sums near zero would leave the domain of a function such as the logarithm.
            var function = Functions.For(activation);
            var around = new Interval(-scale, scale);
            var offset = double.IsFinite(function.Range(new Operands(around, around)).Magnitude) ? 0 : 30 * scale;
            layers.Add(new Layer($"layer{layers.Count}", terms, [.. bias.Select(each => each + offset)], activation));
            _scales.Add(activation.IsPiecewiseLinear ? scale : Math.Clamp(Math.Abs(function.Value(scale, scale)), 1e-18, 1e18));
        }

        return new Graph([.. layers]);
    }

    private LinearMap NewMap(int rows, int columns, double scale)
    {
        var (weights, zeros) = (new double[rows * columns], Pick(0, 0, 0.5, 0.9));
        for (var row = 0; row < rows; row++)
        {
            var copies = row > 0 ? Pick(0, 0, 0, 1, -1) : 0;
            for (var entry = row * columns; entry < (row + 1) * columns; entry++)
            {
                weights[entry] = copies != 0 ? copies * weights[entry - columns] : _random.NextDouble() < zeros ? 0 : Number(scale);
            }
        }

        return LinearMap.FromMatrix(rows, columns, weights);
    }

    private Formula Tree(int depth, bool isMet)
    {
        if (depth == 0 || _random.Next(3) == 0)
        {
            var (inputs, outputs) = Pick((0, 1), (0, 3), (2, 2), (1, 0), (2, 0));
            return Row([.. Terms(inputs, isOutput: false), .. Terms(outputs, isOutput: true)], isMet);
        }

        var (isAll, deciding) = (_random.Next(2) == 0, _random.Next(3));
        var parts = Enumerable.Range(0, 3).Select(part => Tree(depth - 1, part == deciding ? isMet : isAll)).ToArray();
        return isAll ? Formula.All(parts) : Formula.Any(parts);
    }

    private IEnumerable<Summand> Terms(int count, bool isOutput) => Enumerable.Range(0, count).Select(_ => new Summand(
        Rational.From(Number(1 / _scales[isOutput ? ^1 : 0])) / 3,
        new Variable(isOutput, _random.Next(isOutput ? _outputs.Length : _witness.Length))));

    private Formula Row(Summand[] terms, bool isMet)
    {
        var value = terms.Aggregate(default(Rational), (sum, term) => sum + term.Coefficient * ValueOf(term.Variable));
        return Inequality.Create(terms, Rational.From(isMet ? 0 : Pick(0, 0.1, 10)) - value, isStrict: !isMet);
    }

    private Rational ValueOf(Variable variable) => variable.IsOutput ? _outputs[variable.Index] : Rational.From(_witness[variable.Index]);

    private Rational[] Evaluate(Graph graph)
    {
        var network = Network.FromGraph("test", graph);
        if (_arithmetic == Arithmetic.Float32)
        {
            var floats = new float[graph.OutputCount];
            network.Forward(Array.ConvertAll(_witness, value => (float)value), floats);
            return Array.ConvertAll(floats, value => Rational.From(value));
        }

        if (!Network.Graph.IsPiecewiseLinear)
        {
            return EvaluateWithCurves(graph);
        }

        using var point = network.Pose(Formulas.Never(graph, Formulas.InBox(_witness, _witness)), new VerifyOptions(), default);
        return ExactEvaluator.Evaluate(graph, ExactPoint.Nearest(point.Regions().Single(), _witness, preferFloat: false), default)!;
    }

    /// <summary>
    /// All is exact but the curves, which are taken in doubles: one of the networks that bounds over the reals enclose.
    /// </summary>
    private Rational[] EvaluateWithCurves(Graph graph)
    {
        List<Rational[]> values = [Array.ConvertAll(_witness, Rational.From)];
        foreach (var layer in graph.Layers.Skip(1))
        {
            var sums = Array.ConvertAll(layer.Bias, Rational.From);
            foreach (var (source, map) in layer.Terms)
            {
                var weights = map.NonZeros;
                for (var sum = 0; sum < sums.Length; sum++)
                {
                    for (var entry = weights.RowStarts[sum]; entry < weights.RowStarts[sum + 1]; entry++)
                    {
                        sums[sum] += Rational.From(weights.Weights[entry]) * values[source][weights.ColumnIndices[entry]];
                    }
                }
            }

            var function = Functions.For(layer.Activation);
            values.Add([.. sums[..layer.Size].Zip(sums[^layer.Size..], (first, second) => function.IsPiecewiseLinear
                ? first * Rational.From(first.Sign < 0 ? function.Leak : 1)
                : Rational.From(function.Value(first.ToDouble(), second.ToDouble())))]);
        }

        return values[^1];
    }

    private double Narrow(double value) => _arithmetic == Arithmetic.Float32 ? (float)value : value;

    private double Number(double scale) => scale * (2 * _random.NextDouble() - 1);

    private T Pick<T>(params T[] choices) => choices[_random.Next(choices.Length)];
}
