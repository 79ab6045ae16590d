namespace Specialized.OrTools;

/// <summary>Tightens neurons' bounds by minimising and maximising each sum over the layers before it.</summary>
internal static class SolverTightening
{
    /// <summary>The share of a neuron's range that is left to a mixed-integer solver's tolerances.</summary>
    private const double Cushion = 1e-6;

    /// <summary>The same for a bound that is itself the answer, and is to be exact.</summary>
    private const double ExactCushion = 1e-8;

    /// <summary>
    /// Tightens every layer in turn and in place, on the inputs that meet the conditions. Only dual bounds are used, so
    /// running out of budget is sound. Linear programs' bounds hold over the reals; mixed-integer ones rest on the
    /// solver's tolerances, and the result must say so.
    /// </summary>
    public static void TightenAll(
        Problem problem, NeuronBounds bounds, Coverage coverage, TimeSpan? budget, bool mixedInteger, Constraint[] conditions)
    {
        var deadline = problem.Elapsed + budget;
        var intervals = new IntervalPass(bounds);
        for (var layer = 1; layer <= problem.Topology.Last; layer++)
        {
            intervals.Narrow(layer);
            var everySum = coverage == Coverage.EveryNeuron || (coverage == Coverage.Outputs && layer == problem.Topology.Last);
            Tighten(problem, bounds, layer, deadline, mixedInteger, everySum, conditions);
        }
    }

    /// <summary>Finds the true range of every sum in one layer, on the inputs that meet the conditions.</summary>
    public static void MakeExact(Problem problem, NeuronBounds bounds, int layer, Constraint[] conditions) =>
        Tighten(problem, bounds, layer, deadline: null, mixedInteger: true, everySum: true, conditions);

    private static void Tighten(
        Problem problem, NeuronBounds bounds, int layer, TimeSpan? deadline, bool mixedInteger, bool everySum, Constraint[] conditions)
    {
        TimeSpan? Left() => deadline - problem.Elapsed;
        bool IsWanted(int sum) => (everySum || bounds.IsUnstable(layer, sum)) && !(Left() <= TimeSpan.Zero);

        // Intervals are already exact for a layer that reads a box alone.
        var sums = Enumerable.Range(0, problem.Topology.SumCount(layer)).Where(IsWanted).ToArray();
        if (sums.Length == 0 || (problem.Topology.Layers[layer].Terms is [{ Source: 0 }] && conditions.Length == 0))
        {
            return;
        }

        var threads = Math.Clamp(sums.Length / 4, 1, problem.Options.Threads);
        var next = -1;
        SearchThreads.Run(threads, _ =>
        {
            var relu = mixedInteger ? ReluEncodings.MixedInteger : (ReluEncoding)ReluEncodings.Triangle;
            var encoding = new NetworkEncoding(bounds, relu, problem.ThrowIfStopped, layer);
            encoding.Require(conditions);
            using var solver = new ProgramSolver(problem, encoding.Program);
            for (int index; (index = Interlocked.Increment(ref next)) < sums.Length;)
            {
                // The bound nearer zero comes first, since it may settle the sign and spare the other.
                var first = bounds.Sum(layer, sums[index]).Middle < 0 ? -1 : 1;
                foreach (var sign in new[] { first, -first }.Where(_ => IsWanted(sums[index])))
                {
                    var share = mixedInteger ? Left() * Math.Min(1, threads / (2.0 * (sums.Length - index))) : Left();
                    Bound(encoding, solver, layer, sums[index], sign, share, everySum ? ExactCushion : Cushion);
                }
            }
        });
    }

    /// <summary>Raises the lower bound on sign·sum.</summary>
    private static void Bound(
        NetworkEncoding encoding, ProgramSolver solver, int layer, int sum, int sign, TimeSpan? budget, double cushionShare)
    {
        var terms = encoding.WeightedSum(layer, sum);
        encoding.Program.Objective = Array.ConvertAll(terms, entry => entry with { Weight = sign * entry.Weight });
        var solution = solver.Solve(new EarlyStop(budget));
        if (double.IsFinite(solution.Bound))
        {
            var known = encoding.Bounds.Sum(layer, sum);
            var bias = encoding.Bias(layer, sum);
            var cushion = encoding.Units is [{ Switch: >= 0 }, ..] ? cushionShare * known.Width : 0;
            var found = known.Clamp(sign * Math.BitDecrement(solution.Bound + (sign > 0 ? bias.Lower : -bias.Upper) - cushion));
            encoding.Bounds.SetSum(layer, sum, sign > 0 ? known with { Lower = found } : known with { Upper = found });
        }
    }
}
