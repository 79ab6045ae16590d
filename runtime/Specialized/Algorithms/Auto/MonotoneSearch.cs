namespace Specialized.Algorithms;

/// <summary>
/// Proves that two runs of one network keep their outputs in order, from the sign of its derivatives. Such a property has no margin,
/// since equal inputs give equal outputs, so bounds on values can never prove it.
/// </summary>
internal sealed class MonotoneSearch : IBounder<MonotoneSearch.Part>, IBrancher<MonotoneSearch.Part>
{
    // With so few unstable rectifiers, each of their patterns is bounded by itself.
    private const int MostEnumerated = 6;

    // After so many boxes the usual searches have a try, and take over if the property has a margin after all.
    private const long FirstBoxes = 2000;

    private readonly Claim[] _claims;
    private readonly Box _whole;
    private readonly BoundPropagator _propagator;
    private readonly SignedTangent _tangent;

    private MonotoneSearch(Problem run, Claim[] claims, Box whole)
    {
        _claims = claims;
        _whole = whole;
        _propagator = run.NewPropagator();
        _tangent = new SignedTangent(run.Topology, run.Rounding);
    }

    /// <summary>Splitting will not help: the claims cannot be shown even at one input.</summary>
    private bool IsStuck { get; set; }

    /// <summary>Null where the property is of another form, or the proof fails.</summary>
    /// <param name="problem">The problem.</param>
    /// <param name="searchBriefly">Looks for a counterexample, before a long proof is begun.</param>
    public static Result? Decide(Problem problem, Func<Result> searchBriefly)
    {
        if (problem.Graph.Runs is not [var first, var second] || !ReferenceEquals(first.Graph.Layers, second.Graph.Layers)
            || problem.Arithmetic != Arithmetic.Real || problem.Linear.Products is not []
            || Array.Exists(problem.Topology.Functions, function => function.HasJumps))
        {
            return null;
        }

        var (inputs, outputs) = (first.Graph.InputCount, first.Graph.OutputCount);
        var orders = TiedInputs.Orders(problem.Linear);
        int Rises(int input) => orders.Contains((input, inputs + input)) ? 1 : 0;
        int Falls(int input) => orders.Contains((inputs + input, input)) ? 1 : 0;
        var moving = Enumerable.Range(0, inputs).Where(input => Rises(input) + Falls(input) < 2).ToArray();
        var rows = Region.Conjuncts(problem.Linear.Unsafe)
            .Select(part => part is Junction { IsAll: false } any ? any.Parts : [part])
            .FirstOrDefault(alternatives => alternatives.Length > 0 && Array.TrueForAll(alternatives, row => ComparesRuns(row, outputs)));
        if (rows is null || Array.Exists(moving, input => Rises(input) + Falls(input) == 0) || Hull(problem, inputs) is not { } box)
        {
            return null;
        }

        // A row reads c·(second − first) + k with k ≥ 0, and is never met if c·f does not fall from the first run to the second.
        Claim[] claims =
        [
            .. from row in rows.Cast<Inequality>()
               let weights = Constraint.From(row, 2 * inputs, 2 * outputs).Output[outputs..]
               from input in moving
               select new Claim(input, Array.ConvertAll(weights, weight => (Rises(input) - Falls(input)) * weight)),
        ];
        var hasMargin = rows.Cast<Inequality>().All(row => row.Constant.Sign > 0);
        return Search(problem.Restated(first.Graph, problem.Linear), claims, box, hasMargin ? null : searchBriefly);
    }

    public void Bound(ReadOnlySpan<Part> batch, Span<bool> isClosed)
    {
        var centre = batch[0].Box.Centre();
        isClosed[0] = HoldsOn(batch[0].Box);
        IsStuck |= !isClosed[0] && !HoldsOn(new Box(centre, centre));
    }

    /// <summary>Halves the input that has been halved least.</summary>
    public bool TryBranch(int lane, Part subproblem, List<Part> parts)
    {
        var box = subproblem.Box;
        var centre = box.Centre();
        double Share(int axis) =>
            box.Lower[axis] < centre[axis] && centre[axis] < box.Upper[axis] ? box.Width(axis) / _whole.Width(axis) : 0;
        var widest = Enumerable.Range(0, box.Dimension).MaxBy(Share);
        IsStuck |= !(Share(widest) > 1e-9);
        var (below, above) = box.Cut(widest, centre[widest]);
        parts.AddRange(new Part(below), new Part(above));
        return true;
    }

    private static bool ComparesRuns(Formula formula, int outputs) =>
        formula is Inequality row
        && (row.Constant.Sign > 0 || (row.Constant.Sign == 0 && row.IsStrict))
        && row.Summands.All(term => term.Variable.IsOutput
            && Math.Abs(term.Coefficient.ToDouble()) is > 1e-9 and < 1e9
            && row.Summands.Contains(new Summand(-term.Coefficient, Variable.Output((term.Variable.Index + outputs) % (2 * outputs)))));

    /// <summary>A box that holds the inputs of both runs, and so every path between them.</summary>
    private static Box? Hull(Problem problem, int inputs)
    {
        try
        {
            return Distances.HullOf(problem.Regions()) is var (lower, upper)
                ? new Box([.. lower.Zip(lower[inputs..], Math.Min)], [.. upper.Zip(upper[inputs..], Math.Max)])
                : null;
        }
        catch (InputException fault) when (fault.IsUnboundedInput)
        {
            return null;
        }
    }

    private static Result? Search(Problem run, Claim[] claims, Box box, Func<Result>? beforeGoingOn)
    {
        var explorer = new MonotoneSearch(run, claims, box);
        var search = new BranchAndBound<Part>(run, new DepthFirst<Part> { new(box) }, () => (explorer, explorer))
        {
            IsSettled = () => explorer.IsStuck,
            Noun = "boxes",
        };
        bool EndsWithin(long boxes) => DomainSearch.Succeeds(() => search.Run(threads: 1, boxes));
        var hasEnded = EndsWithin(FirstBoxes);
        if (!hasEnded && beforeGoingOn is not null)
        {
            if (beforeGoingOn() is { Verdict: not Verdict.Unknown } result)
            {
                return result;
            }

            hasEnded = EndsWithin(long.MaxValue);
        }

        return hasEnded && search.IsProven ? Result.Holds() : null;
    }

    private bool HoldsOn(Box box)
    {
        if (!DomainSearch.Succeeds(() => _propagator.Tightest(box, Coverage.Unstable)))
        {
            return false;
        }

        var (bounds, topology) = (_propagator.Bounds, _propagator.Bounds.Topology);
        var slopes = IntervalGradient.Derivatives(bounds);
        var unstable =
            from layer in Enumerable.Range(1, topology.Last)
            where topology.Functions[layer].IsRectifier
            from sum in Enumerable.Range(0, topology.SumCount(layer))
            where bounds.IsUnstable(layer, sum)
            select topology.Offsets[layer] + sum;
        int[] open = [.. unstable.Take(MostEnumerated + 1)];
        return HoldsFor(slopes, open.Length <= MostEnumerated ? open : []);
    }

    /// <summary>
    /// Intervals forget that a slope is the same on every path through its neuron, so the listed ones are tried at each
    /// end.
    /// </summary>
    private bool HoldsFor(Interval[] slopes, ReadOnlySpan<int> open)
    {
        if (Array.TrueForAll(_claims, claim => _tangent.Least(slopes, claim.Input, claim.Weights) >= 0))
        {
            return true;
        }

        if (open is not [var sum, .. var rest])
        {
            return false;
        }

        var both = slopes[sum];
        slopes[sum] = Interval.Point(both.Lower);
        var holds = HoldsFor(slopes, rest);
        slopes[sum] = Interval.Point(both.Upper);
        holds = holds && HoldsFor(slopes, rest);
        slopes[sum] = both;
        return holds;
    }

    internal sealed record Part(Box Box) : Subproblem;

    /// <summary>The weighted total of the outputs never falls as the input rises.</summary>
    private sealed record Claim(int Input, double[] Weights);
}
