namespace Specialized;

/// <summary>Settings that every algorithm shares.</summary>
public sealed record VerifyOptions
{
    /// <summary>How long to search; without end unless given.</summary>
    public TimeSpan? Timeout
    {
        get;
        init => field = value < TimeSpan.Zero
            ? throw new ArgumentOutOfRangeException(nameof(Timeout), value, "A time limit cannot be negative.")
            : value;
    }

    /// <summary>
    /// The most threads to use; one for each logical core unless given. With one thread, a seed repeats a search
    /// exactly.
    /// </summary>
    public int Threads
    {
        get;
        init => field = value < 1 ? throw new ArgumentOutOfRangeException(nameof(Threads), value, "At least one thread is needed.") : value;
    } = Environment.ProcessorCount;

    /// <summary>
    /// The bytes that the process's managed heap may fill; three quarters of the available memory unless given. An analysis that
    /// would need more ends as <see cref="Verdict.Unknown"/>.
    /// </summary>
    public long? MemoryLimit
    {
        get;
        init => field = value < 1
            ? throw new ArgumentOutOfRangeException(nameof(MemoryLimit), value, "A memory limit must be positive.")
            : value;
    }

    /// <summary>Seeds every random choice.</summary>
    public int Seed { get; init; }

    /// <summary>
    /// The arithmetic to decide in. Unless given: float32 for a VNN-LIB 2.0 query that declares it, and otherwise the reals;
    /// a query that declares any type but real must then declare the model's.
    /// </summary>
    public Arithmetic? Arithmetic { get; init; }

    /// <summary>Told how a long search is going, a few times a second, on one of its threads.</summary>
    public IProgress<SearchProgress>? Progress { get; init; }

    /// <summary>How much of <see cref="Timeout"/> went before the analysis began.</summary>
    internal TimeSpan Spent { get; init; }

    /// <summary>The analysis only bounds the outputs and decides nothing, so a final softmax never becomes layers.</summary>
    internal bool KeepsScores { get; init; }

    internal Arithmetic ArithmeticFor(Specification specification) =>
        Arithmetic ?? (specification.Declaration is { IsFloat32: true } ? Specialized.Arithmetic.Float32 : Specialized.Arithmetic.Real);

    /// <exception cref="InputException">The arithmetic is left to a query whose types do not suit the model.</exception>
    internal Arithmetic ArithmeticFor(Specification specification, Graph graph, string networkName)
    {
        if (Arithmetic is null)
        {
            ElementTypeCheck.RequireUsable(specification, graph, networkName);
        }

        return ArithmeticFor(specification);
    }
}
