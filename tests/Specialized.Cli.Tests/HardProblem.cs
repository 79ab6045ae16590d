namespace Specialized.Cli.Tests;

/// <summary>
/// A problem that no algorithm ends while a test waits: a deep, wide network and a threshold far from both its
/// values and its bounds.
/// </summary>
internal static class HardProblem
{
    private const int Inputs = 40;

    /// <summary>Writes hard.onnx and hard.vnnlib.</summary>
    public static (string Network, string Property) WriteTo(Workspace workspace)
    {
        var network = workspace.PathOf("hard.onnx");
        File.WriteAllBytes(network, RandomOnnx.Dense(seed: 1, Inputs, 96, 96, 96, 96, 96, 96, 1));
        string WithThreshold(double threshold) => workspace.Write(
            "hard.vnnlib",
            string.Concat(Enumerable.Range(0, Inputs)
                .Select(input => $"(declare-const X_{input} Real) (assert (<= -1 X_{input})) (assert (<= X_{input} 1))\n"))
            + $"(declare-const Y_0 Real) (assert (>= Y_0 {Words.Literal(threshold)}))");

        var upper = (double)ToolRun.Of("bounds", WithThreshold(0), "--network", network, "--engine", "loaded", "--json").Json["upper"]![0]!;
        return (network, WithThreshold(upper / 50));
    }
}
