namespace Specialized.Cli;

/// <summary>
/// Has the JIT compile an algorithm, and the system load its solver, on tiny built-in problems, so that times measure
/// the analysis.
/// </summary>
internal static class WarmUp
{
    /// <summary>With more inputs than this, auto splits neurons and not the input.</summary>
    private const int FewInputs = 12;

    public static bool IsWide(Algorithm algorithm, Graph graph) => algorithm is Auto && graph.InputCount > FewInputs;

    public static void Run(Algorithm algorithm, VerifyOptions options, CancellationToken cancellation) =>
        Run(algorithm, options, isWide: false, cancellation);

    public static void Run(Algorithm algorithm, VerifyOptions options, bool isWide, CancellationToken cancellation)
    {
        try
        {
            foreach (var isDeep in isWide ? [true] : new[] { false, true })
            {
                var network = Network.FromGraph("warm-up", Ridges(isWide ? 2 * FewInputs : 2, isDeep));
                var greatest = new double[2];
                network.Forward([.. Enumerable.Repeat(1.0, network.InputCount)], greatest);
                foreach (var share in new[] { 1.1, 0.95 })
                {
                    using var stop = new FirstReport(cancellation);
                    var limited = options with { Timeout = TimeSpan.FromSeconds(1), Progress = isWide ? stop : null };
                    network.Verify(BothReach(network.InputCount, share * greatest[0]), algorithm, limited, stop.Token);
                }
            }
        }
        catch (NotApplicableException)
        {
            // Each instance reports that for itself.
        }
    }

    /// <summary>
    /// Two outputs that add up |a + b| + |a − b| over pairs of inputs. Both peak at the corners, which no single
    /// relaxation shows.
    /// </summary>
    private static Graph Ridges(int inputs, bool isDeep)
    {
        var width = 2 * inputs;
        List<Layer> layers = [Layer.Input(inputs)];
        void Add(int rows, Func<int, int, double> weight, double bias, Activation activation)
        {
            var columns = layers[^1].Size;
            var weights = Enumerable.Range(0, rows * columns).Select(cell => weight(cell / columns, cell % columns));
            var term = new Term(layers.Count - 1, new DenseMap(rows, columns, [.. weights]));
            layers.Add(new Layer($"layer {layers.Count}", [term], [.. Enumerable.Repeat(bias, rows)], activation));
        }

        Add(width, (row, column) => row / 4 != column / 2 ? 0 : (row >> (column % 2)) % 2 == 0 ? 1 : -1, 0, Activation.Relu);
        if (isDeep)
        {
            Add(width, (row, column) => row == column ? 1 : 0, -0.5, Activation.Relu);
        }

        Add(2, (row, column) => row == 1 && column == 1 ? 0.9 : 1, 0, Activation.Identity);
        return new Graph([.. layers]);
    }

    private static Property BothReach(int inputs, double threshold) => Property.Parse(
        string.Concat(Enumerable.Range(0, inputs).Select(input =>
            $"(declare-const X_{input} Real) (assert (<= -1 X_{input})) (assert (<= X_{input} 1))"))
        + $"(declare-const Y_0 Real) (declare-const Y_1 Real) "
        + $"(assert (>= Y_0 {Words.Literal(threshold)})) (assert (>= Y_1 {Words.Literal(threshold)}))");

    /// <summary>Ends a search once it is under way: the wide problem would take long to finish.</summary>
    private sealed class FirstReport(CancellationToken cancellation) : IProgress<SearchProgress>, IDisposable
    {
        private readonly CancellationTokenSource _source = CancellationTokenSource.CreateLinkedTokenSource(cancellation);

        public CancellationToken Token => _source.Token;

        public void Report(SearchProgress value) => _source.Cancel();

        public void Dispose() => _source.Dispose();
    }
}
