using static System.FormattableString;

namespace Specialized.Algorithms;

/// <summary>
/// For a region on which some node's bounds leave its domain or overflow. It halves the box until every part has bounds,
/// and then decides the parts; or it finds an input at which the node really fails.
/// </summary>
internal sealed class DomainSearch(Problem problem, Region region, BoundPropagator propagator, IProofSink? sink)
    : IBounder<DomainSearch.Part>, IBrancher<DomainSearch.Part>
{
    private const int RescueSplits = 16;
    private const int MostParts = 1 << 16;
    private const int Bisections = 200;

    private readonly Constraint[] _inputConditions = region.InputConstraints;
    private readonly List<Box> _bounded = [];
    private readonly Trace _trace = new(problem.Topology);
    private readonly Trace _otherTrace = new(problem.Topology);
    private string? _fault;

    /// <summary>
    /// CROWN, with a stronger search for the sums that it leaves outside their function's domain. False if some stay
    /// there.
    /// </summary>
    public static bool TryBound(Problem problem, BoundPropagator propagator, Box box)
    {
        propagator.Rescue = layer =>
            new Tightener(problem, propagator.Bounds).Tighten(layer, Faulty(propagator.Bounds, layer), RescueSplits);
        var isBounded = Succeeds(() => propagator.Tightest(box, Coverage.Unstable));

        // A piecewise-linear network's bounds overflow only where its values come near to it.
        return !isBounded && problem.Graph.IsPiecewiseLinear ? throw problem.Rounding.Overflowed() : isBounded;
    }

    public static bool Succeeds(Action bound)
    {
        try
        {
            bound();
            return true;
        }
        catch (UndecidedException)
        {
            return false;
        }
    }

    /// <param name="solve">Decides a part; null where it has no bounds.</param>
    public Result Solve(Func<Region, Result?> solve)
    {
        var attack = new Attack(new SearchContext(problem, region, region.Unsafe), problem.Topology.EverySum());
        if (attack.Advance(4 * attack.RoundCost, threads: 1) is { } found)
        {
            return Result.Violated(found);
        }

        var open = new DepthFirst<Part> { new(region.Box) };
        var search = new BranchAndBound<Part>(problem, open, () => (this, this))
        {
            Sink = sink,
            IsSettled = () => _fault is not null,
            Noun = "boxes on which a node may be undefined or overflow",
            BytesEach = 16L * region.Box.Dimension,
        };
        search.Run(threads: 1, MostParts);
        return search.IsProven
            ? problem.SolveEach(_bounded, box => solve(region.Within(box)) ?? Result.Unknown("a node may be undefined or overflow"))
            : Result.Unknown(_fault ?? "a node comes within rounding error of being undefined or of overflowing");
    }

    public void Bound(ReadOnlySpan<Part> batch, Span<bool> isClosed)
    {
        var (box, failed) = (batch[0].Box, 0);
        if (isClosed[0] = Array.Exists(_inputConditions, condition => Forms.Range([condition.Constant, .. condition.Input], box).Lower > 0))
        {
            return;
        }

        propagator.Rescue = layer => failed = layer;
        if (isClosed[0] = Succeeds(() => propagator.Tightest(box, Coverage.Unstable)))
        {
            _bounded.Add(box);
            return;
        }

        // The likeliest places are the corners at which the linear bounds on a faulty sum are extreme.
        var centre = box.Centre();
        _fault = FaultAt(centre);
        foreach (var sum in failed > 0 ? Faulty(propagator.Bounds, failed).Take(4) : [])
        {
            _fault ??= FaultBetween(Corner(box, failed, 2 * sum), Corner(box, failed, 2 * sum + 1), failed, sum);
        }
    }

    /// <summary>Halves the input that has been halved least.</summary>
    public bool TryBranch(int lane, Part subproblem, List<Part> parts)
    {
        var (box, centre) = (subproblem.Box, subproblem.Box.Centre());
        var axes = Enumerable.Range(0, box.Dimension)
            .Where(axis => box.Lower[axis] < centre[axis] && centre[axis] < box.Upper[axis]).ToArray();
        if (axes.Length == 0)
        {
            return false;
        }

        var widest = axes.MaxBy(axis => box.Width(axis) / region.Box.Width(axis));
        var (below, above) = box.Cut(widest, centre[widest]);
        parts.AddRange(new Part(below), new Part(above));
        return true;
    }

    /// <summary>The sums of a layer's neurons whose values have no bounds.</summary>
    private static int[] Faulty(NeuronBounds bounds, int layer) =>
    [
        .. Enumerable.Range(0, bounds.Topology.SumCount(layer))
            .Where(sum => !(bounds.Value(layer, sum % bounds.Topology.Layers[layer].Size).Magnitude < bounds.Rounding.Overflow)),
    ];

    private double[] Corner(Box box, int layer, int row)
    {
        propagator.Substitution.BoundSums(layer, [row]);
        var form = propagator.Substitution.ReadForm(0);
        return [.. box.Lower.Select((lower, axis) => form[axis + 1] > 0 ? lower : box.Upper[axis])];
    }

    /// <summary>A divisor that changes its sign between two inputs is zero on the way, and bisection finds where.</summary>
    private string? FaultBetween(double[] from, double[] to, int layer, int sum)
    {
        var fault = FaultAt(from) ?? FaultAt(to);
        for (var step = 0; fault is null && step < Bisections && !IsDefinedBetween(from, to, layer, sum); step++)
        {
            problem.ThrowIfStopped();
            double[] middle = [.. from.Zip(to, (a, b) => a / 2 + b / 2)];
            (from, to) = IsDefinedBetween(from, middle, layer, sum) ? (middle, to) : (from, middle);
            fault = FaultAt(middle);
        }

        return fault;
    }

    private bool IsDefinedBetween(double[] from, double[] to, int layer, int sum)
    {
        _trace.Evaluate(from);
        _otherTrace.Evaluate(to);
        return problem.Topology.Functions[layer].IsDefinedOn(Interval.Between(_trace.Sums(layer)[sum], _otherTrace.Sums(layer)[sum]));
    }

    /// <summary>Null where even one input has bounds, or where it does not meet the property's conditions on inputs.</summary>
    private string? FaultAt(double[] input)
    {
        if (Array.Exists(_inputConditions, condition => condition.ValueAt(input, condition.Output) > 0))
        {
            return null;
        }

        var pass = new IntervalPass(new NeuronBounds(problem.Topology, problem.Rounding));
        pass.Bounds.SetInputs(new Box(input, input));
        for (var layer = 1; layer <= problem.Topology.Last; layer++)
        {
            if (!Succeeds(() => pass.Step(layer)) || !pass.AreValuesBounded(layer))
            {
                var numbers = string.Join(", ", input.Select(value => Invariant($"{value:R}")));
                var node = problem.Graph.Layers[layer].Name;
                return $"node '{node}' {pass.FaultOf(layer)}, or comes within rounding error of that, at the input [{numbers}]";
            }
        }

        return null;
    }

    internal sealed record Part(Box Box) : Subproblem;
}
