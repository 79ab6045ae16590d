namespace Specialized.Generator.Tests;

internal static class Thoroughness
{
    /// <summary>Setting SPECIALIZED_THOROUGH turns samples into full sweeps, which take minutes.</summary>
    public static bool IsFull => Environment.GetEnvironmentVariable("SPECIALIZED_THOROUGH") is { Length: > 0 };
}
