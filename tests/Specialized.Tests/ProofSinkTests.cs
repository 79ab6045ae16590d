using System.Collections.Concurrent;

namespace Specialized.Tests;

/// <summary>What a search hands its sink is a whole proof: the leaves cover the inputs, and each one's evidence closes it.</summary>
public sealed class ProofSinkTests
{
    private static readonly double[] Lower = [-1, -1, -1];
    private static readonly double[] Upper = [1, 1, 1];

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void MultipliersCloseEveryLeafOfASplitOnNeurons(int seed)
    {
        var (graph, threshold, sink) = Prove(seed, (context, bounds) => new NeuronSearch(context, bounds));
        var leaves = sink.Closed.Select(step => (((NeuronSubproblem)step.Subproblem).Dual, step.Evidence)).ToArray();
        Assert.Contains(leaves, leaf => leaf.Evidence is DualEvidence && leaf.Dual.Splits is not null);
        foreach (var (dual, evidence) in leaves)
        {
            Assert.True(evidence is LinearEvidence || DualBound(graph, threshold, dual, Assert.IsType<DualEvidence>(evidence)) > -1e-9);
        }

        var trace = new Trace(Handmade.Loaded(graph).Topology);
        foreach (var input in Inputs())
        {
            trace.Evaluate(input);
            Assert.Contains(leaves, leaf =>
                SplitsOf(leaf.Dual).All(split => (int)split.Side * (trace.Sums(split.Layer)[split.Sum] - split.Point) <= 0));
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void FormsRuleOutEveryInputThatASplitOnInputsDrops(int seed)
    {
        var (graph, threshold, sink) = Prove(seed, (context, bounds) => new InputSearch(context, bounds));
        Assert.NotEmpty(sink.Split);
        foreach (var input in Inputs())
        {
            bool Holds(Subproblem part) => part is InputSubproblem(var (lower, upper), _, _)
                && input.Index().All(each => lower[each.Index] <= each.Item && each.Item <= upper[each.Index]);
            var last = sink.Closed.Concat(sink.Split).First(step => Holds(step.Subproblem) && !step.Parts.Any(Holds));
            var forms = Assert.IsType<LinearEvidence>(last.Evidence).Forms;
            var greatest = forms.Max(form => form[0] + input.Zip(form[1..], (x, weight) => x * weight).Sum());
            Assert.InRange(greatest, 0, threshold - BruteForce.Output(graph, input)[0] + 1e-12);
        }
    }

    [Fact]
    public void AProofAtTheRootHasItsEvidenceToo()
    {
        var sink = new Recorder();
        var result = Handmade.Sum.Verify(Never(Handmade.Sum.Graph, InBox([0, 0], [1, 1]), AtLeast([1], 6)), new Auto { Sink = sink });
        Assert.Equal(Verdict.Holds, result.Verdict);
        var form = Assert.Single(Assert.IsType<LinearEvidence>(Assert.Single(sink.Split).Evidence).Forms);
        Assert.Equal([6, -1, -4], form, (a, b) => Math.Abs(a - b) < 1e-9);
    }

    private static (Graph Graph, double Threshold, Recorder Sink) Prove(int seed, Func<SearchContext, NeuronBounds, IRegionSearch> create)
    {
        var graph = RandomNetworks.Chain(seed, Activation.Relu, 3, 7, 6, 1);
        var threshold = BruteForce.Over(graph, Lower, Upper).Range([1]).Greatest + 1e-3;
        using var problem = Handmade.Loaded(graph)
            .Pose(Never(graph, InBox(Lower, Upper), AtLeast([1], threshold)), new VerifyOptions(), default);
        var region = Assert.Single(problem.Regions());
        var sink = new Recorder();
        var search = create(
            new SearchContext(problem, region, region.Unsafe, sink), IntervalPass.Compute(problem.Topology, problem.Rounding, region.Box));
        Assert.Equal(Verdict.Holds, search.Advance(1e13, threads: 2)?.Verdict);
        return (graph, threshold, sink);
    }

    /// <summary>The dual function of threshold − y on a chain of ReLU layers, from the weights alone.</summary>
    private static double DualBound(Graph graph, double threshold, DualProblem leaf, DualEvidence evidence)
    {
        double[] ofValues = [-1];
        var bound = threshold;
        for (var index = graph.Layers.Length - 1; index > 0; index--)
        {
            var layer = graph.Layers[index];
            var earlier = new double[layer.Terms[0].Map.Columns];
            foreach (var (neuron, ofValue) in ofValues.Index())
            {
                var own = SplitsOf(leaf).Where(split => (split.Layer, split.Sum) == (index, neuron));
                var sum = own.Aggregate(evidence.Bounds.Sum(index, neuron), (bounds, split) => split.Narrow(bounds));
                var isLinear = layer.Activation.IsIdentity || sum.Lower >= 0;
                var flat = evidence.Bounds.Topology.Offsets[index] + neuron;
                var ofSum = evidence.Multipliers.TryGetValue(flat, out var given) ? given : isLinear ? ofValue : 0;
                bound += ofSum * layer.Bias[neuron];
                bound += new[] { sum.Lower, sum.Clamp(0), sum.Upper }.Min(z => ofValue * (isLinear ? z : Math.Max(z, 0)) - ofSum * z);
                for (var source = 0; source < earlier.Length; source++)
                {
                    earlier[source] += ofSum * layer.Terms[0].Map.Weights[neuron * earlier.Length + source];
                }
            }

            ofValues = earlier;
        }

        return bound - ofValues.Sum(Math.Abs);
    }

    private static IEnumerable<Split> SplitsOf(DualProblem leaf)
    {
        for (var split = leaf.Splits; split is not null; split = split.Earlier)
        {
            yield return split;
        }
    }

    private static IEnumerable<double[]> Inputs() => Enumerable.Range(0, 500).Select(seed => RandomNetworks.Numbers(new Random(seed), 3));

    private sealed record Step(Subproblem Subproblem, Subproblem[] Parts, Evidence? Evidence);

    private sealed class Recorder : IProofSink
    {
        public ConcurrentBag<Step> Closed { get; } = [];

        public ConcurrentBag<Step> Split { get; } = [];

        public void Close(Subproblem subproblem, Reason reason) => Closed.Add(new Step(subproblem, [], reason.Evidence()));

        void IProofSink.Split(Subproblem subproblem, ReadOnlySpan<Subproblem> parts, Reason reason) =>
            Split.Add(new Step(subproblem, [.. parts], reason.Evidence()));
    }
}
