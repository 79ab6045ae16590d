// Given the folder of models, holds each emitted class to its file, and prints network,property,verdict for each instance.
using System.Reflection;
using Specialized;

var models = args[0];
var networks = Assembly.GetExecutingAssembly().GetExportedTypes()
    .Select(type => type.GetProperty("Network")?.GetValue(null))
    .OfType<Network>()
    .ToDictionary(network => network.Name);

foreach (var file in Directory.GetFiles(models, "*.onnx"))
{
    var expected = Behaviour(Network.Load(file));
    var actual = Behaviour(networks[Path.GetFileName(file)]);
    if (!actual.Zip(expected).All(pair => Math.Abs(pair.First - pair.Second) < 1e-3))
    {
        throw new InvalidOperationException($"The class emitted for {file} gives other outputs or bounds than the file.");
    }
}

foreach (var row in File.ReadLines(Path.Combine(models, "instances.csv")).Select(line => line.Split(',')))
{
    var verdict = networks[row[0]].Verify(Property.Load(Path.Combine(models, row[1]))).Verdict switch
    {
        Verdict.Holds => "unsat",
        Verdict.Violated => "sat",
        _ => "unknown",
    };
    Console.WriteLine($"{row[0]},{row[1]},{verdict}");
}

// The outputs at seeded points, and the bounds round them.
static List<double> Behaviour(Network network)
{
    var random = new Random(0);
    var numbers = new List<double>();
    var output = new float[network.OutputCount];
    for (var trial = 0; trial < 10; trial++)
    {
        float[] input = [.. Enumerable.Range(0, network.InputCount).Select(_ => 2 * random.NextSingle() - 1)];
        network.Forward(input, output);
        numbers.AddRange(output.Select(value => (double)value));
        var box = Hyperrectangle.Around([.. input.Select(value => (double)value)], 0.01);
        foreach (var method in new[] { BoundMethod.Interval, BoundMethod.Crown })
        {
            var bounds = network.Bounds(box, method);
            numbers.AddRange([.. bounds.Lower, .. bounds.Upper]);
        }
    }

    return numbers;
}
