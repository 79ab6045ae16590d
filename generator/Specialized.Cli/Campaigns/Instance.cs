namespace Specialized.Cli;

/// <summary>One row of an instance list.</summary>
/// <param name="Number">Its place among the list's instances, from 1. Headers, comments and blank lines do not count.</param>
/// <param name="Network">The network as the list spells it.</param>
/// <param name="Property">The property as the list spells it.</param>
internal sealed record Instance(int Number, string Network, string Property)
{
    /// <summary>The network's file, or one for each network of the property.</summary>
    public NamedPath[] Files { get; init; } = [];

    /// <summary>Their names, without folders.</summary>
    public string NetworkTitle => string.Join(" and ", Files.Select(file => Path.GetFileName(file.Path)));

    public string PropertyPath { get; init; } = "";

    public TimeSpan? Timeout { get; init; }

    /// <summary>How many earlier rows name the same files: each is a measurement of its own.</summary>
    public int Repeat { get; init; }

    /// <summary>What is wrong with the row itself, or null.</summary>
    public InputException? Fault { get; init; }
}

/// <summary>What one algorithm made of one instance.</summary>
/// <param name="Verdict">VNN-LIB's word, or "error".</param>
/// <param name="Detail">The result or the error in a sentence.</param>
/// <param name="Seconds">All the analysis.</param>
/// <param name="PrepareSeconds">Reading, compiling and JIT.</param>
internal sealed record Outcome(string Verdict, string Detail, double Seconds, double PrepareSeconds)
{
    public const string Error = "error";

    public static string[] Verdicts { get; } = ["unsat", "sat", "unknown", "timed-out", Error];

    /// <summary>"real" or "float32"; empty where no analysis ran.</summary>
    public string Arithmetic { get; init; } = "";

    /// <summary>The verdict is unsat because the property's assertions clash. The detail names them.</summary>
    public bool IsVacuous { get; init; }

    /// <summary>What else to know before relying on the verdict.</summary>
    public string[] Warnings { get; init; } = [];

    public bool IsDecided => Verdict is "sat" or "unsat";

    public override string ToString()
    {
        var time = Verdict == Error ? "" : $" in {Words.Duration(TimeSpan.FromSeconds(Seconds))}";
        return IsDecided && !IsVacuous ? $"{Verdict}{time}" : $"{Verdict}{time}: {Detail}";
    }
}
