using static Specialized.Testing.Formulas;

namespace Specialized.Survey.Tests.Optimisation;

/// <summary>A network on a box, and its exact answers.</summary>
internal sealed record Small(Graph Graph, double[] Lower, double[] Upper)
{
    public static readonly VerifyOptions OneThread = new() { Threads = 1, Timeout = TimeSpan.FromMinutes(2) };

    public Network Network => field ??= Network.FromGraph("small", Graph);

    public BruteForce Oracle => field ??= BruteForce.Over(Graph, Lower, Upper);

    public static Small Of(string shape, int seed) => On(Specimens.GraphOf(shape, seed), seed);

    public static Small On(Graph graph, int seed)
    {
        var (lower, upper) = RandomNetworks.Box(seed, graph.InputCount);
        return new Small(graph, lower, upper);
    }

    public static Algorithm Named(string name) => new Cli.Catalog().Algorithms.Single(entry => entry.Name == name).Defaults;

    public Property Unsafe(params Formula[] conditions) => Never(Graph, [InBox(Lower, Upper), .. conditions]);

    public Result Verify(Algorithm algorithm, params Formula[] conditions) => Network.Verify(Unsafe(conditions), algorithm, OneThread);

    /// <summary>The greatest first output among samples, many of them on the box's faces. It works for any activation.</summary>
    public double SampledMaximum(int count)
    {
        var random = new Random(1);
        double Sample(double least, double most) => least + (most - least) * Math.Clamp(2 * random.NextDouble() - 0.5, 0, 1);
        return Enumerable.Range(0, count).Max(_ => BruteForce.Output(Graph, Lower.Zip(Upper, Sample))[0]);
    }
}
