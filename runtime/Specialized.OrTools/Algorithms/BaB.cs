using Specialized.OrTools;

namespace Specialized;

/// <summary>
/// BaB (Bunel et al., 2018). Takes a piecewise-linear network, and returns a verdict on any property, or outputs' ranges with the inputs that reach
/// them. It halves the most promising box across its longest side, bounds each half by the triangle relaxation, and samples it for a better input.
/// Sound; unknown only where an extreme is within the tolerance of a threshold.
/// </summary>
public sealed record BaB : Algorithm, IMinimiser
{
    private const int MostNumbersQueued = 1 << 26;

    /// <summary>ε: how closely to find an extreme.</summary>
    public double Tolerance { get; init => field = Options.Positive(value); } = 1e-6;

    internal override AlgorithmTraits Traits { get; } = new("bab", "search and optimisation", IsComplete: false) { Yields = "output range" };

    internal override Result Solve(Problem problem) => Minimum.Decide(problem, this);

    void IMinimiser.Minimise(Problem problem, Minimum minimum, NeuronBounds bounds)
    {
        using var program = new TargetProgram(problem, minimum.Target, bounds, ReluEncodings.Triangle);
        var local = problem.NewPropagator();
        var (ticker, open) = (new Ticker(problem), new PriorityQueue<Box, double>());
        var (closed, wasTrusted) = (double.PositiveInfinity, false);
        void Visit(Box box, double inherited)
        {
            problem.ThrowIfStopped();
            Array.ForEach([box.Centre(), box.Lower, box.Upper], sample => minimum.Offer(sample));
            var bound = Math.Max(inherited, Relax(local, program, minimum, box));
            wasTrusted |= double.IsPositiveInfinity(bound);
            if (bound < minimum.Cutoff)
            {
                open.Enqueue(box, bound);
            }
            else
            {
                closed = Math.Min(closed, bound);
            }
        }

        Visit(minimum.Target.Region.Box, minimum.Bound);
        while (open.TryDequeue(out var box, out var bound))
        {
            minimum.Raise(Math.Min(closed, bound), wasTrusted);
            if (minimum.IsSettled || bound >= minimum.Cutoff || Halve(box) is not var (low, high))
            {
                return;
            }

            ticker.Tick(open.Count + 1, minimum.Cutoff - bound);
            Visit(low, bound);
            Visit(high, bound);
            if ((long)open.Count * (box.Dimension + 8) > MostNumbersQueued)
            {
                throw new UndecidedException("the open boxes would take over a gigabyte");
            }
        }

        minimum.Raise(closed, wasTrusted);
    }

    private static (Box Low, Box High)? Halve(Box box)
    {
        var middle = box.Centre();
        var axes = Enumerable.Range(0, box.Dimension).Where(axis => box.Lower[axis] < middle[axis] && middle[axis] < box.Upper[axis]);
        if (axes.DefaultIfEmpty(-1).MaxBy(axis => axis < 0 ? 0 : box.Upper[axis] - box.Lower[axis]) is not (>= 0 and var longest))
        {
            return null;
        }

        var (lower, upper) = ((double[])box.Lower.Clone(), (double[])box.Upper.Clone());
        lower[longest] = upper[longest] = middle[longest];
        return (box with { Upper = upper }, box with { Lower = lower });
    }

    /// <summary>(9.5) on one box, by redrawing the triangles of the one warm model.</summary>
    private static double Relax(BoundPropagator local, TargetProgram program, Minimum minimum, Box box)
    {
        var bounds = local.Tightest(box);
        var substituted = minimum.Target.Terms.Max(term => local.Substitution.Bound([term])[0]);
        if (substituted >= minimum.Cutoff)
        {
            return substituted;
        }

        for (var axis = 0; axis < box.Dimension; axis++)
        {
            program.Program.Restrict(axis, box.Lower[axis], box.Upper[axis]);
        }

        foreach (var unit in program.Units)
        {
            var (lower, upper) = bounds.Sum(unit.Layer, unit.Neuron);
            unit.Rebound(lower, upper);
        }

        var solution = program.Solve();
        if (solution.Values is not null)
        {
            minimum.Offer(program.InputOf(solution));
        }

        // Only conditions on the inputs can empty a box.
        return solution.IsInfeasible && minimum.Target.Conditions.Length == 0 ? substituted : Math.Max(substituted, solution.Bound);
    }
}
