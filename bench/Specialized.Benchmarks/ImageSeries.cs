using Specialized.Cli.Compilation;
using Specialized.Testing;

namespace Specialized.Benchmarks;

/// <summary>Verifies the same six convolutions of 16 channels on an image, and on one with ten times the pixels.</summary>
internal static class ImageSeries
{
    private static readonly int[] Sides = [24, 76];

    private static readonly Question[] Questions =
    [
        new("20 inputs move by 0.001", (axis, inputs) => axis % (inputs / 20) == 0 && axis / (inputs / 20) < 20 ? 1e-3 : 0),
        new("all move by 0.0001", (_, _) => 1e-4),
    ];

    /// <summary>Whether every measurement ran to the end.</summary>
    public static bool Measure(bool precise, TextWriter output)
    {
        Workload[] workloads = [.. from question in Questions from side in Sides select Verifying(question, side)];
        return Series.Measure(workloads, Sides.Length, "Property", precise, output);
    }

    private static Workload Verifying(Question question, int side) => new(null, question.Name, "", () =>
    {
        var graph = RandomNetworks.Convolutions(seed: 1, side, channels: 16, depth: 6);
        var network = NetworkCompiler.Compile("image", graph, NetworkCompiler.HostWidth, cache: null);
        var centre = RandomNetworks.Numbers(new Random(1), graph.InputCount);
        var outputs = new double[graph.OutputCount];
        network.Forward(centre, outputs);
        double[] Ends(int sign) => [.. centre.Select((value, axis) => value + sign * question.Radius(axis, centre.Length))];
        var property = Formulas.Never(graph, Formulas.InBox(Ends(-1), Ends(1)), Formulas.AtLeast([1, 0], outputs[0] + 0.1));
        return () =>
        {
            if (network.Verify(property, options: new VerifyOptions { Threads = 1 }) is { Verdict: not Verdict.Holds } result)
            {
                throw new InvalidOperationException($"The property was not proven: {result}");
            }
        };
    })
    { Part = $"{3 * side * side:N0}" };

    private sealed record Question(string Name, Func<int, int, double> Radius);
}
