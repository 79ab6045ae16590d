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
    private const int LeastMegabytes = 32;
    private const double LongestSeconds = 1e9;

    /// <summary>The tensors that --output chooses.</summary>
    public string[] Outputs { get; init; } = [];

    public static Settings Read(Invocation call) => new(
        new VerifyOptions
        {
            Timeout = call.Value("--timeout") is { } timeout ? TimeLimit(timeout.Number(least: 0)) : null,
            MemoryLimit = MemoryLimitOf(call),
            Threads = call.Value("--threads")?.Integer(1, MostThreads) ?? Environment.ProcessorCount,
            Seed = call.Value("--seed")?.Integer() ?? 0,
            Arithmetic = call.Value("--arithmetic") is { } arithmetic ? (Arithmetic)arithmetic.IndexIn("real", "float32") : null,
        },
        (Engine)(call.Value("--engine")?.IndexIn("auto", "compiled", "loaded") ?? 0),
        call.Has("--physical-units"))
    {
        Outputs = ReadOptionsOf(call).Outputs,
    };

    public static long? MemoryLimitOf(Invocation call) => (long?)call.Value("--memory-limit")?.Integer(LeastMegabytes) << 20;

    public static NetworkReadOptions ReadOptionsOf(Invocation call) => new()
    {
        PhysicalUnits = call.Has("--physical-units"),
        Outputs = [.. call.Values("--output").SelectMany(list => NetworkReadOptions.Names(list.Text) is { Length: > 0 } names
            ? names
            : throw new UsageException("--output needs the name of a tensor"))],
    };

    public static TimeSpan TimeLimit(double seconds) => TimeSpan.FromSeconds(Math.Min(seconds, LongestSeconds));

    /// <summary>Memory ran out. Where no limit was asked for, a file too large to read is bad input instead.</summary>
    public bool IsMemoryLimit(Exception error) =>
        error.GetBaseException() is OutOfMemoryException && (error is not InputException || Options.MemoryLimit is not null);

    public Arithmetic ArithmeticOf(Property property) => Options.ArithmeticFor(property.Specification);

    /// <summary>A float32 violation is replayed on the emitted Forward, so that arithmetic compiles unless told not to.</summary>
    public Engine EngineOf(Property property) =>
        Engine == Engine.Auto && ArithmeticOf(property) == Arithmetic.Float32 ? Engine.Compiled : Engine;

    public NetworkReadOptions ReadOptionsFor(NetworkDeclaration? declaration) =>
        new() { PhysicalUnits = PhysicalUnits, Outputs = Outputs, Hidden = declaration?.Hidden ?? [] };
}
