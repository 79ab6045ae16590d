namespace Specialized.OrTools;

/// <summary>
/// Brackets the distance from a point to the nearest unsafe input, by minimising it over mixed-integer encodings. It
/// works on balls that double in radius, since a smaller ball has tighter bounds and fewer binary variables, and each
/// one leaves a proven radius behind.
/// </summary>
internal sealed class NearestSearch(Problem problem, double[] centre, Norm norm, MipVerify method)
{
    private const int AttackRadii = 20;

    private readonly BoxBounds _bounds = new(problem);
    private (Box Box, NeuronBounds Bounds)? _tight;

    /// <summary>No unsafe input is nearer than this.</summary>
    public double Proven { get; private set; }

    public Counterexample? Witness { get; private set; }

    /// <summary>The witness's distance.</summary>
    public double Distance { get; private set; } = double.PositiveInfinity;

    /// <param name="scale">A radius of the order of the answer.</param>
    /// <param name="limit">The greatest radius to try.</param>
    public void Run(double scale, double limit)
    {
        var first = Math.Min(scale, limit) / 8;
        Attack(first > 0 ? first : limit, limit);
        for (var radius = first; Proven < Distance - method.Tolerance; radius = radius > 0 ? 2 * radius : limit)
        {
            radius = Math.Min(radius, Math.Min(limit, Distance));
            var least = Within(radius).SelectMany(region => region.Cases(problem.Cancellation))
                .Aggregate(double.PositiveInfinity, (nearest, @case) => Math.Min(nearest, Nearest(@case, Math.Min(radius, Distance))));
            Proven = Math.Max(Proven, Math.Min(least, Math.Min(radius, Distance - method.Tolerance / 4)));
            if (least < radius || radius >= Math.Min(limit, Distance))
            {
                break;
            }
        }

        Proven = Math.Min(Proven, Distance);
    }

    public void Offer(Counterexample? found)
    {
        if (found is not null && Distances.Between(found.Input, centre, norm) is var distance && distance < Distance)
        {
            (Witness, Distance) = (found, distance);
        }
    }

    private IEnumerable<Region> Within(double radius)
    {
        foreach (var region in problem.Regions())
        {
            var limits = new InputLimits(region.Limits);
            for (var axis = 0; axis < centre.Length; axis++)
            {
                limits.Tighten(axis, 1, new Limit(Rational.From(Math.BitIncrement(centre[axis] + radius)), IsStrict: false));
                limits.Tighten(axis, -1, new Limit(Rational.From(Math.BitIncrement(radius - centre[axis])), IsStrict: false));
            }

            if (!limits.IsEmpty)
            {
                yield return new Region(problem.Specification, limits, region.Unsafe);
            }
        }
    }

    /// <summary>Finds a witness early, so that a time-out still leaves an upper bound.</summary>
    private void Attack(double radius, double limit)
    {
        foreach (var region in problem.Regions())
        {
            Offer(problem.Replay(region, centre));
        }

        var (missed, hit) = (0.0, double.PositiveInfinity);
        for (var attempt = 0; attempt < AttackRadii && missed < Math.Min(limit, 0.98 * hit) && Distance > 0; attempt++)
        {
            var found = Within(radius).Select(region => QuickAttack.On(problem, region, _bounds))
                .FirstOrDefault(found => found is not null);
            Offer(found);
            (missed, hit) = found is null ? (radius, hit) : (missed, radius);
            radius = double.IsFinite(hit) ? (missed + hit) / 2 : Math.Min(2 * radius, limit);
        }
    }

    /// <summary>A lower bound on the distance of a case's unsafe inputs; +∞ if it has none within the radius.</summary>
    private double Nearest(Case @case, double radius)
    {
        if (@case.Constraints.Length == 0)
        {
            Offer(problem.Replay(@case.Region, centre));
            var nearest = centre.Select((value, axis) => Math.Clamp(value, @case.Box.Lower[axis], @case.Box.Upper[axis]));
            return Distances.Between(nearest, centre, norm);
        }

        if (_bounds.Refutes(@case.Box, @case.Constraints) || _bounds.RefutesExactly(@case))
        {
            return double.PositiveInfinity;
        }

        _tight = _tight is { } known && known.Box == @case.Box ? known : (@case.Box, method.Tighten(problem, @case.Box, _bounds));
        var target = Target.Of(@case);
        var bounds = _tight.Value.Bounds;
        using var patterns = new PatternSolver(problem, target, bounds);
        using var program = new TargetProgram(problem, target, bounds, ReluEncodings.MixedInteger);
        program.LimitMargin(0);
        program.Program.Restrict(program.Encoding.MinimiseDisturbance(centre, norm), upper: radius);
        while (program.Solve(new EarlyStop(problem.BudgetToReport(), method.Tolerance / 4)) is { IsInfeasible: false } solution)
        {
            if (solution.Values is null && problem.IsNearlyOutOfTime())
            {
                return 0;
            }

            var (pattern, edge) = (program.PatternOf(solution), program.InputOf(solution));
            if (!(patterns.Minimise(pattern).Bound > 0))
            {
                double Share(double[] deepest) => Math.Min(method.Tolerance / 4 / Distances.Between(deepest, edge, norm), 0.5);
                Offer(patterns.Beside(pattern, edge, Share));
                return solution.Bound - method.Tolerance / 4;
            }

            program.Encoding.Exclude(pattern);
        }

        return double.PositiveInfinity;
    }
}
