using System.IO.Enumeration;
using System.Numerics;
using Specialized.Cli.Compilation;

namespace Specialized.Cli.Benchmarking;

/// <summary>Everything that can be measured on one network.</summary>
internal static class Workloads
{
    public const string Forward = "forward-f32";

    private const int Batch = 64;

    private delegate void Pass<T>(ReadOnlySpan<T> inputs, Span<T> outputs);

    private delegate void Bounding<T>(ReadOnlySpan<T> lower, ReadOnlySpan<T> upper, Span<T> least, Span<T> greatest);

    public static IEnumerable<Workload> Of(Subject subject, bool byLayer)
    {
        (string Name, Network Network)[] engines = [(Workload.Compiled, subject.Compiled), (Workload.Loaded, subject.Loaded)];
        var maps = engines.SelectMany(engine => MapWorkloads.Of(subject, engine.Name, engine.Network, byLayer));
        return byLayer
            ? maps
            : [.. engines.SelectMany(engine => Passes(subject, engine.Name, engine.Network)), .. Others(subject), .. maps];
    }

    /// <summary>Those whose kernel and engine each match one of some patterns, such as backward*. No patterns match everything.</summary>
    /// <exception cref="UsageException">None does.</exception>
    public static List<Workload> Choose(List<Workload> all, string[] kernels, string[] engines)
    {
        static bool Matches(string[] patterns, string name) =>
            patterns is [] || patterns.Any(pattern => FileSystemName.MatchesSimpleExpression(pattern, name));
        return all.FindAll(workload => Matches(kernels, workload.Kernel) && Matches(engines, workload.Engine)) is { Count: > 0 } chosen
            ? chosen
            : throw new UsageException($"nothing matches; the kernels are {string.Join(", ", all.Select(each => each.Kernel).Distinct())}");
    }

    /// <summary>Enough that the branch predictor cannot learn which neurons are zero, and few enough to stay in the cache.</summary>
    public static int InputsInTurn(Subject subject) => Math.Clamp(16_384 / subject.Graph.InputCount, 8, 2048);

    private static IEnumerable<Workload> Passes(Subject subject, string engine, Network network) =>
    [
        new(subject, Forward, engine, () => Evaluate<float>(subject, network.Forward, 1)),
        new(subject, "forward-f64", engine, () => Evaluate<double>(subject, network.Forward, 1)),
        new(subject, $"batch{Batch}-f32", engine, () => Evaluate<float>(subject, network.ForwardBatch, Batch))
        {
            Work = Batch * subject.MultiplyAdds / 2.0,
        },
        new(subject, $"batch{Batch}-f64", engine, () => Evaluate<double>(subject, network.ForwardBatch, Batch))
        {
            Work = Batch * subject.MultiplyAdds,
        },
        new(subject, "interval-pass", engine, () =>
        {
            var (lower, upper) = (new double[network.OutputCount], new double[network.OutputCount]);
            return () => network.Bound(subject.Box.Lower, subject.Box.Upper, lower, upper);
        }),
        new(subject, "crown-pass", engine, () =>
        {
            var propagator = new BoundPropagator(network.Topology, network.Topology.RoundingFor(Arithmetic.Real));
            return () => propagator.Textbook(subject.Box, LowerSlope.Adaptive);
        }),
        new(subject, "bounds-crown", engine, () =>
        {
            var box = new Hyperrectangle(subject.Box.Lower, subject.Box.Upper);
            return () => network.Bounds(box, BoundMethod.Crown);
        }),
        new(subject, $"intervals{Batch}-f32", engine, () => Bound<float>(subject, network.BoundBatch))
        {
            Work = Batch * subject.MultiplyAdds,
        },
        new(subject, $"intervals{Batch}-f64", engine, () =>
            Bound<double>(subject, (lower, upper, least, greatest) => network.BoundBatch(lower, upper, least, greatest)))
        {
            Work = 2 * Batch * subject.MultiplyAdds,
        },
        new(subject, $"crown{Batch}-f64", engine, () =>
            Bound<double>(subject, (lower, upper, low, high) => network.BoundBatch(lower, upper, low, high, BoundMethod.Crown))),
    ];

    private static Action Bound<T>(Subject subject, Bounding<T> bounding)
        where T : INumberBase<T>
    {
        T[] Repeated(double[] ends) => [.. Enumerable.Repeat(ends, Batch).SelectMany(box => box, (_, end) => T.CreateChecked(end))];
        var (lower, upper) = (Repeated(subject.Box.Lower), Repeated(subject.Box.Upper));
        var (least, greatest) = (new T[Batch * subject.Graph.OutputCount], new T[Batch * subject.Graph.OutputCount]);
        return () => bounding(lower, upper, least, greatest);
    }

    private static IEnumerable<Workload> Others(Subject subject)
    {
        yield return new(subject, "generate", Workload.Compiled, () =>
            () => NetworkCompiler.EmitSource(subject.Name, subject.Graph, "Measured", null));
        yield return new(subject, "roslyn", Workload.Compiled, () =>
            () => KernelCompilation.Build(subject.Graph, NetworkCompiler.HostWidth));
    }

    private static Action Evaluate<T>(Subject subject, Pass<T> pass, int batch)
        where T : INumberBase<T>
    {
        var length = batch * subject.Graph.InputCount;
        var turns = batch == 1 ? InputsInTurn(subject) : 1;
        var inputs = Array.ConvertAll(subject.Inputs(batch * turns), T.CreateChecked);
        var outputs = new T[batch * subject.Graph.OutputCount];
        var turn = 0;
        return () =>
        {
            pass(inputs.AsSpan(turn * length, length), outputs);
            turn = turn + 1 == turns ? 0 : turn + 1;
        };
    }
}
