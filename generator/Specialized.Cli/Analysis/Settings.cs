namespace Specialized.Cli;

internal enum Engine
{
    Auto,
    Compiled,
    Loaded,
}

/// <summary>The options that every analysing command shares.</summary>
internal sealed record Settings(VerifyOptions Options, Engine Engine, bool PhysicalUnits)
{
    private const int MostThreads = 1024;
    private const double LongestSeconds = 1e9;

    public static Settings Read(Invocation call) => new(
        new VerifyOptions
        {
            Timeout = call.Value("--timeout") is { } timeout ? TimeLimit(timeout.Number(least: 0)) : null,
            Threads = call.Value("--threads")?.Integer(1, MostThreads) ?? Environment.ProcessorCount,
            Seed = call.Value("--seed")?.Integer() ?? 0,
            Arithmetic = call.Value("--arithmetic") is { } arithmetic ? (Arithmetic)arithmetic.IndexIn("real", "float32") : null,
        },
        (Engine)(call.Value("--engine")?.IndexIn("auto", "compiled", "loaded") ?? 0),
        call.Has("--physical-units"));

    public static TimeSpan TimeLimit(double seconds) => TimeSpan.FromSeconds(Math.Min(seconds, LongestSeconds));

    public Arithmetic ArithmeticOf(Property property) => Options.ArithmeticFor(property.Specification);

    /// <summary>A float32 violation is replayed on the emitted Forward, so that arithmetic compiles unless told not to.</summary>
    public Engine EngineOf(Property property) =>
        Engine == Engine.Auto && ArithmeticOf(property) == Arithmetic.Float32 ? Engine.Compiled : Engine;

    public Graph ReadGraph(string path, Property property) =>
        NetworkReader.Read(
            path, new NetworkReadOptions { PhysicalUnits = PhysicalUnits, Hidden = property.Specification.Declaration?.Hidden ?? [] });
}
