using System.Numerics;

namespace Specialized.Generator.Tests;

/// <summary>Compares a network's four forward passes with another evaluation of the same function.</summary>
internal static class PassCheck
{
    /// <summary>More than a block of floats, and not a whole number of blocks.</summary>
    public const int Inputs = 19;

    public delegate void Pass<T>(ReadOnlySpan<T> inputs, Span<T> outputs);

    /// <summary>
    /// Doubles are held to the loaded engine.
    /// Floats are held to <paramref name="reference"/> if there is one, and to the same if not.
    /// </summary>
    public static void EveryPass(Network network, Func<double[], double[]>? reference = null)
    {
        var loaded = Network.FromGraph(network.Name, network.Graph);
        double[][] inputs = [.. new RandomGraphs(7).Numbers(Inputs * network.InputCount)
            .Select((x, at) => at % 5 == 3 ? 0 : x)
            .Chunk(network.InputCount)];
        var exact = Array.ConvertAll(inputs, input => Run<double>(loaded.Forward, input, network.OutputCount));
        Compare<double>(network, network.Forward, network.ForwardBatch, inputs, exact, 1e-11);
        var expected = reference is null ? exact : [.. inputs.Select(reference)];
        Compare<float>(network, network.Forward, network.ForwardBatch, inputs, expected, 1e-4);
    }

    public static double[] Run<T>(Pass<T> pass, double[] inputs, int outputCount)
        where T : INumberBase<T>
    {
        var outputs = new T[outputCount];
        pass(Array.ConvertAll(inputs, T.CreateChecked), outputs);
        return Array.ConvertAll(outputs, double.CreateChecked);
    }

    private static void Compare<T>(Network network, Pass<T> one, Pass<T> batch, double[][] inputs, double[][] expected, double tolerance)
        where T : INumberBase<T>
    {
        double[] wanted = [.. expected.SelectMany(output => output)];
        var allowed = tolerance * Math.Max(1, wanted.Max(Math.Abs));
        (string, double[])[] passes =
        [
            ("Forward", [.. inputs.SelectMany(input => Run(one, input, network.OutputCount))]),
            ("ForwardBatch", Run(batch, [.. inputs.SelectMany(input => input)], wanted.Length)),
        ];
        foreach (var (pass, actual) in passes)
        {
            var error = wanted.Zip(actual, (left, right) => double.IsNaN(right) ? double.PositiveInfinity : Math.Abs(left - right)).Max();
            Assert.True(error <= allowed, $"{network.Name}: {pass} in {typeof(T).Name} is off by {error}, and {allowed} is allowed.");
        }
    }
}
