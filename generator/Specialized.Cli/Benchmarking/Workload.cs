namespace Specialized.Cli.Benchmarking;

/// <summary>One thing to time. Its buffers are made by <paramref name="Prepare"/>, and only if it is chosen.</summary>
internal sealed record Workload(Subject? Subject, string Kernel, string Engine, Func<Action> Prepare)
{
    public const string Compiled = "compiled";
    public const string Loaded = "loaded";
    public const string OnnxRuntime = "onnxruntime";

    /// <summary>The map that is measured alone, if one is.</summary>
    public string Part { get; init; } = "";

    /// <summary>
    /// The useful multiply-adds in one call, a float's counting as half since twice as many fit in a vector; 0 where
    /// they vary.
    /// </summary>
    public double Work { get; init; }

    public override string ToString() => $"{Subject?.Name} {Part} {Kernel} {Engine}";
}

/// <summary>The median time of one call, its spread between iterations, and what it allocates.</summary>
internal sealed record Timing(Workload Workload, double Nanoseconds, double Deviation, long Bytes);
