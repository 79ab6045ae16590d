namespace Specialized.Cli;

/// <summary>Has the JIT compile an algorithm, and the system load its solver, on a tiny problem, so that times measure the analysis.</summary>
internal static class WarmUp
{
    public static void Run(Algorithm algorithm, VerifyOptions options, CancellationToken cancellation)
    {
        // |x₀ + x₁| + |x₀ − x₁| is at most 2 on the unit box, which no single relaxation of these neurons shows.
        var graph = new Graph(
        [
            Layer.Input(2),
            new Layer("hidden", [new Term(0, new DenseMap(4, 2, [1, 1, -1, -1, 1, -1, -1, 1]))], new double[4], Activation.Relu),
            new Layer("output", [new Term(1, new DenseMap(1, 4, [1, 1, 1, 1]))], [0], Activation.Identity),
        ]);
        var network = Network.FromGraph("warm-up", graph);
        foreach (var threshold in new[] { "2.5", "1.9" })
        {
            var property = Property.Parse($"""
                (declare-const X_0 Real) (declare-const X_1 Real) (declare-const Y_0 Real)
                (assert (and (>= X_0 -1) (<= X_0 1) (>= X_1 -1) (<= X_1 1) (>= Y_0 {threshold})))
                """);
            try
            {
                network.Verify(property, algorithm, options with { Timeout = TimeSpan.FromSeconds(1) }, cancellation);
            }
            catch (NotApplicableException)
            {
                // Each instance reports that for itself.
            }
        }
    }
}
