namespace Specialized.Tests;

/// <summary>Each search alone, with no attack to find the counterexample before an unsound bound could hide it.</summary>
public sealed class SearchTests
{
    [Theory]
    [InlineData(false, 1)]
    [InlineData(false, 3)]
    [InlineData(true, 1)]
    [InlineData(true, 3)]
    public void AgreesWithBruteForce(bool splitsNeurons, int threads)
    {
        for (var seed = 0; seed < 30; seed++)
        {
            var activation = seed % 3 == 0 ? Activation.LeakyRelu(0.1) : Activation.Relu;
            var graph = seed % 2 == 0
                ? RandomNetworks.Chain(seed, activation, 3, 6, 5, 2)
                : RandomNetworks.WithSkips(seed, activation, 3, 5, 4, 3, 2);
            var (lower, upper) = RandomNetworks.Box(seed, 3, flatAxis: seed % 7);
            var oracle = BruteForce.Over(graph, lower, upper);
            var second = oracle.Range([0, 1]);
            var slant = RandomNetworks.Numbers(new Random(seed), 3, 0.2);
            var limit = second.Least + 0.4 * second.Width + 1e-3;
            var range = oracle
                .Where((_, output) => output[1] - limit)
                .Range((input, output) => output[0] + input.Zip(slant, (x, w) => x * w).Sum());
            foreach (var (offset, truth) in new[] { (1e-4, Verdict.Holds), (-1e-4, Verdict.Violated) })
            {
                var reached = Formula.All([AtMost([0, 1], limit), AtLeast([1, 0], range.Greatest + offset, slant)]);
                var outputs = Formula.Any([AtLeast([0, 1], second.Greatest + 1e-3), reached]);
                var result = Search(graph, Never(graph, InBox(lower, upper), outputs), splitsNeurons, threads);
                Assert.True(result.Verdict == truth, $"Seed {seed}: the truth is {truth}, but the search says {result}");
            }
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void BranchesOnCurves(bool splitsNeurons)
    {
        for (var seed = 0; seed < 6; seed++)
        {
            var graph = RandomNetworks.Chain(seed, seed % 2 == 0 ? Activation.Tanh : Activation.Sigmoid, 1, 4, 3, 1);
            var outputs = new double[20_001];
            Handmade.Loaded(graph).ForwardBatch([.. Enumerable.Range(0, outputs.Length).Select(step => step / 2000.0 - 5)], outputs);
            var above = Never(graph, InBox([-5], [5]), AtLeast([1], outputs.Max() + 0.002));
            Assert.Equal(Verdict.Holds, Search(graph, above, splitsNeurons, threads: 1).Verdict);
            var below = Never(graph, InBox([-5], [5]), AtLeast([1], outputs.Max() - 0.002));
            Assert.Equal(Verdict.Violated, Handmade.Loaded(graph).Verify(below).Verdict);
        }
    }

    [Fact]
    public void OneThreadRepeatsItself()
    {
        var graph = RandomNetworks.Chain(3, Activation.Relu, 20, 12, 12, 1);
        var network = Handmade.Loaded(graph);
        var box = InBox([.. Enumerable.Repeat(-0.2, 20)], [.. Enumerable.Repeat(0.2, 20)]);
        var options = new VerifyOptions { Threads = 1, Seed = 5 };
        var verdicts = new HashSet<Verdict>();
        for (var threshold = -4; threshold <= 8; threshold += 1)
        {
            var property = Never(graph, box, AtLeast([1], threshold));
            var (first, second) = (network.Verify(property, options: options), network.Verify(property, options: options));
            Assert.Equal((first.Verdict, first.Progress), (second.Verdict, second.Progress));
            Assert.Equal(first.Counterexample?.Input, second.Counterexample?.Input);
            verdicts.Add(first.Verdict);
        }

        Assert.Equal([Verdict.Holds, Verdict.Violated], verdicts.Order());
    }

    [Theory]
    [InlineData(10)]
    [InlineData(100)]
    public void StoppingIsUnknownAndSaysWhatIsLeft(int inputs)
    {
        // Two copies of one network cancel, which no relaxation sees.
        var twin = RandomNetworks.Chain(1, Activation.Relu, inputs, 60, 60, 1).Layers;
        var graph = new Graph(
        [
            twin[0], twin[1], twin[2], twin[1], twin[2] with { Terms = [twin[2].Terms[0] with { Source = 3 }] },
            new Layer(
                "difference",
                [new Term(2, new DenseMap(1, 60, Filled(60, 1))), new Term(4, new DenseMap(1, 60, Filled(60, -1)))],
                [0],
                Activation.Identity),
        ]);
        var property = Never(graph, InBox(Filled(inputs, -1), Filled(inputs, 1)), AtLeast([1], 1e-3));

        using var stop = new CancellationTokenSource();
        var options = new VerifyOptions { Progress = new Watcher(progress => progress.Remaining > 3, stop) };
        var cancelled = Handmade.Loaded(graph).Verify(property, options: options, cancellation: stop.Token);
        Assert.Equal((Verdict.Unknown, false), (cancelled.Verdict, cancelled.TimedOut));
        Assert.Matches("cancelled with [0-9]+ subproblems left and a bound of .* still to close", cancelled.Reason);

        var late = Handmade.Loaded(graph).Verify(property, options: new VerifyOptions { Timeout = TimeSpan.FromSeconds(0.1) });
        Assert.Equal((Verdict.Unknown, true), (late.Verdict, late.TimedOut));
    }

    [Fact]
    public void OpenSubproblemsKeepToTheMemoryBudget()
    {
        // Each subproblem claims 4 MB, and breadth-first order would hold all 2^14 leaves at once.
        const long BytesEach = 4 << 20;
        using var problem = Handmade.Sum.Pose(Never(Handmade.Sum.Graph, InBox([0, 0], [1, 1])), new VerifyOptions(), default);
        var order = new BestFirst<Level>(problem.Budget, BytesEach);
        order.Add(new Level(0));
        var tree = new FullTree(order);
        var search = new BranchAndBound<Level>(problem, order, () => (tree, tree)) { BytesEach = BytesEach };
        search.Run(threads: 1);
        Assert.True(search.IsProven);
        Assert.Equal((1 << 15) - 1, search.Explored);
        Assert.InRange(tree.MostOpen, 64, 64 + 15);

        var queue = new BreadthFirst<Level> { new(0) };
        var wide = new BranchAndBound<Level>(problem, queue, () => (tree, tree)) { BytesEach = BytesEach, Noun = "levels" };
        Assert.Contains("its open levels pass the limit", Assert.Throws<UndecidedException>(() => wide.Run(threads: 2)).Message);
        Assert.False(wide.IsProven);
    }

    [Fact]
    public void MinimaxAttainsTheBoundOfItsWeights()
    {
        var random = new Random(1);
        for (var trial = 0; trial < 500; trial++)
        {
            var dimension = random.Next(1, 12);
            var rows = Enumerable.Range(0, random.Next(1, 15)).Select(_ => RandomNetworks.Numbers(random, dimension + 1)).ToArray();
            var (lower, upper) = RandomNetworks.Box(trial, dimension, flatAxis: trial % 20);
            var minimax = new Minimax(dimension, default);
            var box = new Box(lower, upper);
            var mix = minimax.Solve(rows, box);
            var attained = rows.Max(row => row[0] + minimax.Point.Zip(row[1..], (x, weight) => x * weight).Sum());
            Assert.InRange(attained - Forms.Range(mix, box).Lower, 0, 1e-8);
        }
    }

    private static double[] Filled(int count, double value) => [.. Enumerable.Repeat(value, count)];

    private static Result Search(Graph graph, Property property, bool splitsNeurons, int threads)
    {
        var options = new VerifyOptions { Threads = threads, Timeout = TimeSpan.FromMinutes(0.5) };
        using var problem = Handmade.Loaded(graph).Pose(property, options, default);
        var region = Assert.Single(problem.Regions());
        var bounds = IntervalPass.Compute(problem.Topology, problem.Rounding, region.Box);
        var context = new SearchContext(problem, region, region.Unsafe);
        using var neurons = new NeuronSearch(context, bounds);
        IRegionSearch search = splitsNeurons ? neurons : new InputSearch(context, bounds);
        while (true)
        {
            if (search.Advance(1e7, threads) is { } result)
            {
                return result;
            }
        }
    }

    private sealed record Level(int Depth) : Subproblem
    {
        public override double Priority => Depth;
    }

    private sealed class FullTree(IOrder<Level> order) : IBounder<Level>, IBrancher<Level>
    {
        public int MostOpen { get; private set; }

        public void Bound(ReadOnlySpan<Level> batch, Span<bool> isClosed) => isClosed[0] = batch[0].Depth == 14;

        public bool TryBranch(int lane, Level subproblem, List<Level> parts)
        {
            MostOpen = Math.Max(MostOpen, order.Count + 1);
            parts.AddRange(new Level(subproblem.Depth + 1), new Level(subproblem.Depth + 1));
            return true;
        }
    }

    private sealed class Watcher(Func<SearchProgress, bool> isEnough, CancellationTokenSource stop) : IProgress<SearchProgress>
    {
        public void Report(SearchProgress value)
        {
            if (isEnough(value))
            {
                stop.Cancel();
            }
        }
    }
}
