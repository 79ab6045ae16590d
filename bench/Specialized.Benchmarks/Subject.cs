using System.Diagnostics;
using System.Text.RegularExpressions;
using Specialized.Cli.Compilation;
using Specialized.Testing;

namespace Specialized.Benchmarks;

/// <summary>A network to measure, on each engine, with the box that its inputs come from.</summary>
internal sealed partial class Subject
{
    private const double DefaultRadius = 0.01;

    private Subject(string name, Graph graph, string? path, byte[]? onnx, string? property)
    {
        Name = name;
        Graph = graph;
        Path = path;
        Onnx = onnx;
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

    public string? Path { get; }

    /// <summary>The model for ONNX Runtime; null for a .nnet file.</summary>
    public byte[]? Onnx { get; }

    public Network Loaded { get; }

    public Network Compiled { get; }

    /// <summary>Emitting, Roslyn and the JIT, with no cache. The first subject also pays for loading Roslyn.</summary>
    public TimeSpan FirstCompile { get; }

    /// <summary>Where inputs are drawn.</summary>
    public Box Domain { get; }

    /// <summary>What the bounding passes bound.</summary>
    public Box Box { get; }

    public long MultiplyAdds => Graph.Layers.SelectMany(layer => layer.Terms).Sum(term => UsefulMultiplyAdds(term.Map));

    public static Subject Open(string network, string? property)
    {
        if (Widths().IsMatch(network) && !File.Exists(network))
        {
            var model = RandomOnnx.Dense(1, [.. network.Split('-').Select(int.Parse)]);
            return new(network, NetworkReader.Read(network, model, null), null, model, property);
        }

        var graph = NetworkReader.Read(network);
        var content = InputFile.ReadBytes(network);
        var onnx = InputFile.KindOf(content) == FileKind.NNet ? null : content;
        return new(System.IO.Path.GetFileName(network), graph, network, onnx, property);
    }

    /// <summary>A base network, then the same with ten times the width, the depth and the inputs.</summary>
    public static Subject[] ScalingSeries() =>
        [Dense("base", 20, 50, 3), Dense("10x width", 20, 500, 3), Dense("10x depth", 20, 50, 30), Dense("10x inputs", 200, 50, 3)];

    /// <summary>A convolution's taps on the padding do not count.</summary>
    public static long UsefulMultiplyAdds(LinearMap map) => map is ConvolutionMap ? map.NonZeros.Cost : map.Cost;

    /// <summary>Random inputs, end to end.</summary>
    public double[] Inputs(int count)
    {
        var random = new Random(1);
        return [.. Enumerable.Range(0, count)
            .SelectMany(_ => Domain.Lower.Zip(Domain.Upper, (lower, upper) => lower + (upper - lower) * random.NextDouble()))];
    }

    private static Subject Dense(string name, int inputs, int width, int depth)
    {
        var model = RandomOnnx.Dense(1, [inputs, .. Enumerable.Repeat(width, depth), 5]);
        return new(name, NetworkReader.Read(name, model, null), null, model, null);
    }

    [GeneratedRegex("^[1-9][0-9]{0,4}(-[1-9][0-9]{0,4})+$")]
    private static partial Regex Widths();
}
