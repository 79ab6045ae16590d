using System.Runtime.CompilerServices;

namespace Specialized.Cli.Tests;

/// <summary>A temporary folder, with a space in its name, for a test's files.</summary>
internal sealed class Workspace : IDisposable
{
    public string Root { get; } = Directory.CreateTempSubdirectory("specialized test ").FullName;

    /// <summary>y = |x₀| + |x₁|, so the output ranges over [0, 2] on the unit box.</summary>
    public string Network => field ??= Write("norm.nnet", NormNetwork(scale: 1));

    /// <summary>That network, times a scale, as a .nnet file: the header, then the layers.</summary>
    public static string NormNetwork(int scale) =>
        "2,2,1,4,\n2,4,1,\n0,\n-9,-9,\n9,9,\n0,0,5,\n1,1,10,\n"
        + $"1,0,\n-1,0,\n0,1,\n0,-1,\n0,\n0,\n0,\n0,\n{scale},{scale},{scale},{scale},\n0,\n";

    public string PathOf(string name) => Path.Combine(Root, name);

    public string Write(string name, string text)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(PathOf(name))!);
        File.WriteAllText(PathOf(name), text);
        return PathOf(name);
    }

    public string Read(string name) => File.ReadAllText(PathOf(name));

    /// <summary>A property of <see cref="Network"/>: on the unit box, an output of at least the threshold is unsafe.</summary>
    public string Property(string threshold, string? name = null) => Write(name ?? $"reaches-{threshold}.vnnlib", $"""
        (declare-const X_0 Real) (declare-const X_1 Real) (declare-const Y_0 Real)
        (assert (and (>= X_0 -1) (<= X_0 1) (>= X_1 -1) (<= X_1 1)))
        (assert (>= Y_0 {threshold}))
        """);

    public void Dispose() => Directory.Delete(Root, recursive: true);

    // Tests leave the user's own cache alone.
    [ModuleInitializer]
    internal static void UseOwnCache()
    {
        var cache = Directory.CreateTempSubdirectory("specialized-cache").FullName;
        Environment.SetEnvironmentVariable("SPECIALIZED_CACHE", cache);
        AppDomain.CurrentDomain.ProcessExit += (_, _) => Directory.Delete(cache, recursive: true);
    }
}
