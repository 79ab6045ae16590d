namespace Specialized.OrTools;

/// <summary>Minimises each output, and its negation, on each convex part of a property's input set.</summary>
internal static class RangeAnalysis
{
    private const int MostParts = 4096;

    public static OutputRange[] Run(Problem problem, Algorithm algorithm)
    {
        var minimiser = algorithm as IMinimiser
            ?? throw new NotApplicableException(algorithm.Name, "it finds no ranges; use mipverify, sherlock or bab.");
        Applicability.Check(problem, algorithm.Name, readsOutputValues: true);

        // Every end is bracketed cheaply before any is searched, so that a time limit leaves none without.
        var parts = Parts(problem.Specification);
        var minima = Array.ConvertAll(parts, part => FirstBrackets(problem, part, minimiser.Tolerance));
        var loose = new BoxBounds(problem);
        problem.Finishes(() =>
        {
            foreach (var (part, ends) in parts.Zip(minima))
            {
                Array.ForEach(ends, end => Relax(problem, end, loose.On(part.Box)));
            }

            foreach (var (part, ends) in parts.Zip(minima))
            {
                var bounds = algorithm is MipVerify method ? method.Tighten(problem, part.Box, loose) : loose.On(part.Box);
                Array.ForEach(ends, end => minimiser.Minimise(problem, end, bounds));
            }
        });

        if (Array.TrueForAll(minima, ends => Array.Exists(ends, end => double.IsPositiveInfinity(end.Bound))))
        {
            throw new InputException(problem.Specification.File, null, "no input meets its conditions, so the outputs have no range");
        }

        return [.. Enumerable.Range(0, problem.Graph.OutputCount).Select(output =>
        {
            var least = Join(minima.Select(ends => ends[2 * output]), 1);
            var greatest = Join(minima.Select(ends => ends[2 * output + 1]), -1);
            bool IsClose(Extreme end) => Math.Abs((end.Value ?? double.NaN) - end.Bound) <= 1.001 * minimiser.Tolerance;
            return new OutputRange(least, greatest)
            {
                IsWithinTolerance = IsClose(least) && IsClose(greatest),
                ReliesOnSolverTolerances = minima.Any(ends => ends[2 * output].WasTrusted || ends[2 * output + 1].WasTrusted),
            };
        })];
    }

    private static Case[] Parts(Specification specification)
    {
        var regions = new RegionFinder(InputSets.Of(specification), CancellationToken.None).Regions();
        var parts = regions.SelectMany(region => region.Cases(CancellationToken.None)).Take(MostParts + 1).ToArray();
        return parts.Length <= MostParts ? parts : throw new UndecidedException("the input set has over 4,096 convex parts");
    }

    private static Minimum[] FirstBrackets(Problem problem, Case part, double tolerance)
    {
        var outputs = IntervalPass.Compute(problem.Topology, problem.Rounding, part.Box).Outputs;
        return [.. Enumerable.Range(0, 2 * problem.Graph.OutputCount).Select(end =>
        {
            var (output, sign) = (end / 2, 1 - end % 2 * 2);
            var term = part.Region.ToConstraint((Inequality)Inequality.Create([new Summand(sign, Variable.Output(output))], 0));
            var minimum = new Minimum(problem, new Target(part.Region, [term], part.Constraints), tolerance);
            minimum.Raise(sign > 0 ? outputs.Lower[output] : -outputs.Upper[output], wasTrusted: false);
            minimum.Offer(part.Box.Centre());
            return minimum;
        })];
    }

    private static void Relax(Problem problem, Minimum minimum, NeuronBounds bounds)
    {
        using var program = new TargetProgram(problem, minimum.Target, bounds, ReluEncodings.Triangle);
        if (program.Solve() is { Values: not null } solution)
        {
            minimum.Raise(solution.Bound, wasTrusted: false);
            minimum.Offer(program.InputOf(solution));
        }
    }

    private static Extreme Join(IEnumerable<Minimum> parts, int sign)
    {
        var best = parts.MinBy(part => part.Value)!;
        var bound = Math.Min(parts.Min(part => part.Bound), best.Value);
        return new Extreme(sign * bound + 0.0, best.Input is null ? null : sign * best.Value + 0.0, best.Input);
    }
}
