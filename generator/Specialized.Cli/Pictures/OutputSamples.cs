namespace Specialized.Cli;

internal static class OutputSamples
{
    private const int MostRegions = 4096;
    private const int TriesForEach = 20;

    /// <summary>
    /// The outputs, before any softmax, of up to so many random inputs of the input set, and the first of them that
    /// is unsafe.
    /// </summary>
    public static (List<double[]> Outputs, Counterexample? Counterexample) Draw(Problem problem, int count)
    {
        var regions = problem.Regions().Take(MostRegions).Select(region => (region, region.InputConstraints)).ToArray();
        var random = new Random(problem.Options.Seed);
        var trace = new Trace(problem.Topology);
        var outputs = new List<double[]>();
        Counterexample? found = null;
        for (var attempt = 0; outputs.Count < count && attempt < TriesForEach * count; attempt++)
        {
            problem.ThrowIfStopped();
            var (region, constraints) = regions[attempt % regions.Length];
            var input = region.Box.Lower.Zip(region.Box.Upper, (lower, upper) => lower + (upper - lower) * random.NextDouble()).ToArray();
            var output = trace.Evaluate(input).ToArray();
            if (Array.TrueForAll(constraints, constraint => constraint.ValueAt(input, output) <= 0))
            {
                outputs.Add(output);
                found ??= problem.Replay(region, input);
            }
        }

        return (outputs, found);
    }
}
