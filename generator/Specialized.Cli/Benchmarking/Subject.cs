using System.Diagnostics;
using Specialized.Cli.Compilation;

namespace Specialized.Cli.Benchmarking;

/// <summary>A network to measure, on each engine, with the box that its inputs come from.</summary>
internal sealed class Subject
{
    private const double DefaultRadius = 0.01;

    public Subject(string name, Graph graph, string? property)
    {
        Name = name;
        Graph = graph;
        Loaded = Network.FromGraph(name, graph);
        var start = Stopwatch.GetTimestamp();
        Compiled = NetworkCompiler.Compile(name, graph, NetworkCompiler.HostWidth, cache: null);
        FirstCompile = Stopwatch.GetElapsedTime(start);
        if (property is null)
        {
            var random = new Random(0);
            double[] centre = [.. Enumerable.Range(0, graph.InputCount).Select(_ => random.NextDouble())];
            Domain = new Box(new double[centre.Length], [.. centre.Select(_ => 1.0)]);
            Box = new Box([.. centre.Select(x => x - DefaultRadius)], [.. centre.Select(x => x + DefaultRadius)]);
            return;
        }

        using var problem = Loaded.Pose(Property.Load(property), new VerifyOptions(), default);
        Domain = Box = problem.Regions().FirstOrDefault()?.Box
            ?? throw new InputException(property, null, "no input meets the property's constraints");
    }

    public string Name { get; }

    public Graph Graph { get; }

    public Network Loaded { get; }

    public Network Compiled { get; }

    /// <summary>Emitting, Roslyn and the JIT, with no cache. The first subject also pays for loading Roslyn.</summary>
    public TimeSpan FirstCompile { get; }

    /// <summary>Where inputs are drawn.</summary>
    public Box Domain { get; }

    /// <summary>What the bounding passes bound.</summary>
    public Box Box { get; }

    public long MultiplyAdds => Graph.Layers.SelectMany(layer => layer.Terms).Sum(term => UsefulMultiplyAdds(term.Map));

    /// <summary>A convolution's taps on the padding do not count.</summary>
    public static long UsefulMultiplyAdds(LinearMap map) => map is ConvolutionMap { Shape: var shape }
        ? (long)shape.OutputChannels * shape.InputsPerGroup * TapsInside(shape.Height) * TapsInside(shape.Width)
        : map.Cost;

    /// <summary>Random inputs, end to end.</summary>
    public double[] Inputs(int count)
    {
        var random = new Random(1);
        return [.. Enumerable.Range(0, count)
            .SelectMany(_ => Domain.Lower.Zip(Domain.Upper, (lower, upper) => lower + (upper - lower) * random.NextDouble()))];
    }

    private static long TapsInside(ConvolutionAxis axis) =>
        Enumerable.Range(0, axis.Output).Sum(output => Enumerable.Range(0, axis.Kernel).Count(tap => axis.Source(output, tap) >= 0));
}
