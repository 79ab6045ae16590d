// Given the folder of models, holds each emitted class to its file, and prints network,property,verdict for each instance.
using System.Reflection;
using Specialized;

var models = args[0];
var networks = Assembly.GetExecutingAssembly().GetExportedTypes()
    .Select(type => type.GetProperty("Network")?.GetValue(null))
    .OfType<Network>()
    .ToDictionary(network => network.Name);

foreach (var row in File.ReadLines(Path.Combine(models, "instances.csv")).Select(line => line.Split(',')))
{
    var emitted = networks[row[0]];
    RequireSameOutputs(emitted, Network.Load(Path.Combine(models, row[0])));
    var verdict = emitted.Verify(Property.Load(Path.Combine(models, row[1]))).Verdict switch
    {
        Verdict.Holds => "unsat",
        Verdict.Violated => "sat",
        _ => "unknown",
    };
    Console.WriteLine($"{row[0]},{row[1]},{verdict}");
}

static void RequireSameOutputs(Network emitted, Network loaded)
{
    var random = new Random(0);
    var actual = new float[loaded.OutputCount];
    var expected = new float[loaded.OutputCount];
    for (var trial = 0; trial < 100; trial++)
    {
        float[] input = [.. Enumerable.Range(0, loaded.InputCount).Select(_ => 2 * random.NextSingle() - 1)];
        emitted.Forward(input, actual);
        loaded.Forward(input, expected);
        if (!actual.Zip(expected).All(pair => Math.Abs(pair.First - pair.Second) < 1e-3))
        {
            throw new InvalidOperationException($"The emitted {emitted.Name} differs from its file at {string.Join(", ", input)}.");
        }
    }
}
