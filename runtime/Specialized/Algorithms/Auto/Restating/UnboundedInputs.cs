namespace Specialized.Algorithms;

/// <summary>
/// Decides a property some of whose inputs are limited on one side only: on a large box as usual, and beyond it in projective coordinates.
/// With x = u/t, t·f(x) is a piecewise-linear network's own layers at u with each bias times t, and all of infinity lies at t = 0.
/// </summary>
internal sealed class UnboundedInputs
{
    // The box reaches this many times further than any limit does, and attacks reach so many times further again.
    private const int Reach = 16;
    private static readonly double[] Further = [1e3, 1e6, 1e12];

    private readonly Problem _problem;
    private readonly InputLimits _limits;
    private readonly (int Input, int Side)[] _open;
    private readonly double _radius;

    private UnboundedInputs(Problem problem, InputLimits limits, (int Input, int Side)[] sides)
    {
        _problem = problem;
        _limits = limits;
        _open = Array.FindAll(sides, each => limits[each.Input, each.Side] is null);
        var farthest = sides.Max(each => Math.Abs(limits[each.Input, each.Side]?.Value.ToDouble() ?? 1));
        _radius = Reach * Math.ScaleB(1, Math.ILogB(farthest));
    }

    /// <summary>Null if an input has no limit at all, which is taken for a mistake.</summary>
    public static UnboundedInputs? Of(Problem problem)
    {
        var limits = new InputLimits();
        limits.Absorb(problem.Linear.Unsafe);
        var inputs = Enumerable.Range(0, problem.Linear.InputCount);
        return inputs.All(input => (limits[input, -1] ?? limits[input, 1]) is not null)
            ? new UnboundedInputs(problem, limits, [.. inputs.SelectMany(input => new[] { (input, -1), (input, 1) })])
            : null;
    }

    public Result Solve(Func<Problem, Result> solveBounded)
    {
        if (Further.Select(AttackWithin).FirstOrDefault(found => found is not null) is { } far)
        {
            // A counterexample near by is the more useful.
            return Result.Violated(AttackWithin(1) ?? far);
        }

        return _problem.SolveEach<Func<Result>>([() => solveBounded(Within(_radius)), () => SolveBeyond(solveBounded)], solve => solve());
    }

    private static Formula AtMost(int input, int side, Rational limit) =>
        Inequality.Create([new Summand(side, Variable.Input(input))], -limit);

    private Problem Within(double radius)
    {
        var caps = _open.Select(each => AtMost(each.Input, each.Side, Rational.From(radius)));
        return _problem.Restated(_problem.Graph, _problem.Linear with { Unsafe = Formula.All([_problem.Linear.Unsafe, .. caps]) });
    }

    private Counterexample? AttackWithin(double factor)
    {
        var problem = Within(factor * _radius);
        Counterexample? Attacked(Region region)
        {
            var attack = new Attack(new SearchContext(problem, region, region.Unsafe), problem.Topology.EverySum());
            return region.Unsafe.Inequalities().Any() ? attack.Advance(4 * attack.RoundCost, threads: 1) : null;
        }

        return problem.Regions().Select(Attacked).FirstOrDefault(found => found is not null);
    }

    private Result SolveBeyond(Func<Problem, Result> solveBounded)
    {
        var beyond = FormattableString.Invariant($"nothing is known of the inputs beyond ±{_radius:G3}");
        if (_problem.Arithmetic != Arithmetic.Real || !_problem.Graph.IsPiecewiseLinear)
        {
            return Result.Unknown($"{beyond}: a proof there needs a piecewise-linear network and linear assertions, over the reals");
        }

        var everywhere = Within(1e20 * _radius);
        var limits = new InputLimits();
        limits.Absorb(everywhere.Linear.Unsafe);
        var inputs = new Region(everywhere.Linear, limits, Formula.True);
        ExactPoint Lift(ExactPoint point) => ExactPoint.Nearest(
            inputs, Array.ConvertAll(point.Doubles[..^1], value => value / Math.Max(point.Doubles[^1], 1e-12)), preferFloat: true);
        var projective = _problem.Linear with { InputCount = _problem.Linear.InputCount + 1, Unsafe = ProjectiveFormula() };
        var result = solveBounded(_problem.Restated(ProjectiveGraph(), projective, Lift));
        return result.Verdict == Verdict.Unknown
            ? Result.Unknown($"{beyond}, where the outputs may level off or run parallel to the unsafe set's edge")
            : result;
    }

    /// <summary>t makes the farthest open input reach the radius, so 0 &lt; t ≤ 1 and u lies on a face of the box.</summary>
    private Formula ProjectiveFormula()
    {
        var t = _problem.Linear.InputCount;
        var radius = Rational.From(_radius);
        Rational Farthest(int input, int side) => _limits[input, side]?.Value is { } limit ? (limit.Sign > 0 ? limit : 0) : radius;

        // A strict inequality may not be strict at t = 0, but only t > 0 stands for inputs.
        var homogeneous = _problem.Linear.Unsafe.Replace(row =>
            Inequality.Create([.. row.Summands, new Summand(row.Constant, Variable.Input(t))], 0, row.IsStrict));
        var box = Enumerable.Range(0, t).SelectMany(_ => new[] { -1, 1 }, (input, side) => AtMost(input, side, Farthest(input, side)));
        var faces = _open.Select(each => AtMost(each.Input, -each.Side, -radius));
        return Formula.All([homogeneous, .. box, AtMost(t, -1, 0), AtMost(t, 1, 1), Formula.Any(faces)]);
    }

    private Graph ProjectiveGraph()
    {
        var count = _problem.Graph.InputCount;
        Layer Homogeneous(Layer layer)
        {
            var biases = new SparseMap.Builder(count + 1);
            foreach (var bias in layer.Bias)
            {
                biases.Add(count, bias);
                biases.EndRow();
            }

            var terms = layer.Terms.Select(term => term with { Source = term.Source + 1 });
            return layer with { Terms = [.. terms, new Term(0, biases.Build())], Bias = new double[layer.SumCount] };
        }

        var u = Layer.Linear("inputs", new Term(0, SparseMap.Selection(count + 1, Enumerable.Range(0, count))));
        return new Graph([Layer.Input(count + 1), u, .. _problem.Graph.Layers.Skip(1).Select(Homogeneous)]);
    }
}
