namespace Specialized.OrTools;

/// <summary>Tightens neurons' bounds by minimising and maximising each sum over the layers before it.</summary>
internal static class SolverTightening
{
    /// <summary>The share of a neuron's range that is left to a mixed-integer solver's tolerances.</summary>
    private const double Cushion = 1e-6;

    /// <summary>The same for a bound that is itself the answer, and is to be exact.</summary>
    private const double ExactCushion = 1e-8;

    /// <summary>
    /// Tightens every layer in turn and in place, on the inputs that meet the conditions. Only dual bounds are used, so running out of budget
    /// is sound. Linear programs' bounds hold over the reals; mixed-integer ones rest on the solver's tolerances, and the result must say so.
    /// </summary>
    public static void TightenAll(Problem problem, NeuronBounds bounds, Coverage coverage, TimeSpan? budget, bool mixedInteger, Constraint[] conditions)
    {
        var (topology, start) = (problem.Topology, problem.Elapsed);
        var intervals = new IntervalPass(bounds);
        for (var layer = 1; layer <= topology.Last; layer++)
        {
            intervals.Narrow(layer);
            var everyNeuron = coverage == Coverage.EveryNeuron || (coverage == Coverage.Outputs && layer == topology.Last);
            Tighten(problem, bounds, layer, budget - (problem.Elapsed - start), mixedInteger, everyNeuron, conditions);
        }
    }

    /// <summary>Finds the true range of every sum in one layer, on the inputs that meet the conditions.</summary>
    public static void MakeExact(Problem problem, NeuronBounds bounds, int layer, Constraint[] conditions) =>
        Tighten(problem, bounds, layer, budget: null, mixedInteger: true, everyNeuron: true, conditions);

    private static void Tighten(Problem problem, NeuronBounds bounds, int layer, TimeSpan? budget, bool mixedInteger, bool everyNeuron, Constraint[] conditions)
    {
        var (topology, start) = (problem.Topology, problem.Elapsed);
        bool IsOpen(int neuron) => everyNeuron || (bounds.Sum(layer, neuron) is var sum && topology.Layers[layer].Activation.IsUndetermined(sum.Lower, sum.Upper));

        // Intervals are already exact for a layer that reads a box alone.
        if (topology.Layers[layer].Terms is [{ Source: 0 }] && conditions.Length == 0)
        {
            return;
        }

        var neurons = Enumerable.Range(0, topology.Layers[layer].Size).Where(IsOpen).ToArray();
        var (threads, next) = (Math.Clamp(neurons.Length / 4, 1, problem.Options.Threads), -1);
        TimeSpan? Left() => budget - (problem.Elapsed - start);
        if (neurons.Length == 0 || Left() <= TimeSpan.Zero)
        {
            return;
        }

        SearchThreads.Run(threads, _ =>
        {
            var encoding = new NetworkEncoding(bounds, mixedInteger ? ReluEncodings.MixedInteger : ReluEncodings.Triangle, problem.ThrowIfStopped, layer);
            encoding.Require(conditions);
            using var solver = new ProgramSolver(problem, encoding.Program);
            for (int index; (index = Interlocked.Increment(ref next)) < neurons.Length;)
            {
                // The bound nearer zero comes first, since it may settle the sign and spare the other.
                var first = bounds.Sum(layer, neurons[index]) is var sum && sum.Lower + sum.Upper < 0 ? -1 : 1;
                foreach (var sign in new[] { first, -first }.Where(_ => IsOpen(neurons[index]) && !(Left() <= TimeSpan.Zero)))
                {
                    var share = mixedInteger ? Left() * Math.Min(1, threads / (2.0 * (neurons.Length - index))) : Left();
                    Bound(encoding, solver, layer, neurons[index], sign, share, everyNeuron ? ExactCushion : Cushion);
                }
            }
        });
    }

    /// <summary>Raises the lower bound on sign·sum.</summary>
    private static void Bound(NetworkEncoding encoding, ProgramSolver solver, int layer, int neuron, int sign, TimeSpan? budget, double cushionShare)
    {
        var (bounds, bias) = (encoding.Bounds, encoding.Bias(layer, neuron));
        encoding.Program.Objective = Array.ConvertAll(encoding.WeightedSum(layer, neuron), entry => entry with { Weight = sign * entry.Weight });
        var solution = solver.Solve(new EarlyStop(budget));
        if (!double.IsFinite(solution.Bound))
        {
            return;
        }

        var (flat, (lower, upper)) = (bounds.Topology.Offsets[layer] + neuron, bounds.Sum(layer, neuron));
        var cushion = encoding.Units is [{ Switch: >= 0 }, ..] ? cushionShare * (upper - lower) : 0;
        var found = Math.BitDecrement(solution.Bound + (sign > 0 ? bias.Lower : -bias.Upper) - cushion);
        if (sign > 0)
        {
            bounds.Lower[flat] = Math.Max(lower, Math.Min(found, upper));
        }
        else
        {
            bounds.Upper[flat] = Math.Min(upper, Math.Max(-found, lower));
        }
    }
}
