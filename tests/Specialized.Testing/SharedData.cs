namespace Specialized.Testing;

/// <summary>Benchmark data that lives outside the repository.</summary>
internal static class SharedData
{
    public const string Variable = "SPECIALIZED_SHARED";

    public static string? SkipReason => Directory.Exists(Root) ? null : $"Set {Variable} to the folder of benchmark data.";

    private static string Root => Environment.GetEnvironmentVariable(Variable) ?? "";

    public static string PathOf(string relative) => Path.Combine(Root, relative);
}

/// <summary>A fact that is skipped where the benchmark data is absent.</summary>
public sealed class SharedFactAttribute : FactAttribute
{
    public SharedFactAttribute() => Skip = SharedData.SkipReason;
}

/// <summary>A theory that is skipped where the benchmark data is absent.</summary>
public sealed class SharedTheoryAttribute : TheoryAttribute
{
    public SharedTheoryAttribute() => Skip = SharedData.SkipReason;
}
