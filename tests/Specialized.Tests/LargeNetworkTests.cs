using Specialized.Kernels;
using static Specialized.Testing.Formulas;

namespace Specialized.Tests;

public sealed class LargeNetworkTests
{
    [Theory]
    [InlineData(1, 1, 1)]
    [InlineData(2, 1, 1)]
    [InlineData(2, 2, 1)]
    [InlineData(1, 2, 4)]
    public void AConvolutionsNormsBoundWhatPowerIterationFinds(int stride, int dilation, int groups)
    {
        var axis = new ConvolutionAxis(10, 10 / stride, Kernel: 3, stride, PadBefore: dilation, dilation);
        var random = RandomNetworks.Convolution(new Random(stride), 8, 12, axis, groups);
        var uniform = new ConvolutionMap(random.Shape, [.. random.Weights.Select(_ => 0.5)]);
        foreach (var map in new LinearMap[] { random, uniform, random.NonZeros })
        {
            var matrix = map.NonZeros;
            var magnitudes = new SparseMap(matrix.Columns, matrix.RowStarts, matrix.ColumnIndices, [.. matrix.Weights.Select(Math.Abs)]);
            var norms = MapNorms.Of(map, default);

            Assert.InRange(norms.Spectral / SpectralNorm(matrix), 1, 6);
            Assert.InRange(norms.OfMagnitudes / SpectralNorm(magnitudes), 1, 6);
            var longest = Enumerable.Range(0, map.Rows).Max(row => Length(map.Row(row).Select(each => each.Weight)));
            Assert.InRange(norms.LongestRow / longest, 1, 2);
        }
    }

    [Fact]
    public void AZonotopeStaysTightWhereRoundingWouldSwampItsRadii()
    {
        var graph = RandomNetworks.Convolutions(seed: 1, side: 6, channels: 24, depth: 13);
        var box = Around(graph, axis => axis % 40 == 0 ? 1e-3 : 0);
        using var problem = Pose(graph, box);

        var bounds = ForwardBounds.Of(problem, box)!;

        AssertEncloses(bounds, box);
        Assert.InRange(bounds.Outputs.Width(0), 0, 1e-2);
        Assert.True(problem.Star(problem.Regions().Single(), isPolytope: false).Pass.Outputs().Width(0) > 0.1);
    }

    [Theory]
    [InlineData(1e-4, 0)]
    [InlineData(0, 1e-5)]
    public void AZonotopeCoversTheErrorsOfWeightsAndBiases(double ofWeights, double ofBiases)
    {
        // With no weight negative, all errors add up, which is the case that the norms must not understate.
        Layer Positive(Layer layer, double factor, double shift) => layer with
        {
            Terms = [.. layer.Terms.Select(term => term with { Map = Scaled(term.Map, weight => factor * Math.Abs(weight)) })],
            Bias = [.. layer.Bias.Select(bias => factor * Math.Abs(bias) + shift)],
        };
        var layers = RandomNetworks.Chain(1, Activation.Relu, 4, 300, 300, 1).Layers;
        Layer Uncertain(Layer layer) => layer with { WeightError = ofWeights, BiasError = [.. layer.Bias.Select(_ => ofBiases)] };
        var read = new Graph([layers[0], .. layers.Skip(1).Select(layer => Uncertain(Positive(layer, 1, 0)))]);
        var actual = new Graph([layers[0], .. layers.Skip(1).Select(layer => Positive(layer, 1 + ofWeights, ofBiases))]);
        var box = new Box([1, 1, 1, 1], [1, 1, 1, 1.000001]);
        using var problem = Pose(read, box);

        var outputs = ForwardBounds.Of(problem, box)!.Outputs;

        Assert.InRange(BruteForce.Output(actual, box.Upper)[0], outputs.Lower[0], outputs.Upper[0]);
    }

    [Theory]
    [InlineData(1e-5, 1)]
    [InlineData(1e-5, 2)]
    [InlineData(1e-2, 2)]
    public void BothBoundsFromOneRowEncloseTheExtremeCorners(double radius, int threads)
    {
        var graph = RandomNetworks.Convolutions(seed: 2, side: 8, channels: 24, depth: 6);
        var box = Around(graph, _ => radius);
        using var problem = Pose(graph, box);
        var propagator = problem.NewPropagator();
        propagator.Workers = new SearchThreads.Workers(threads);

        var bounds = propagator.Tightest(box);

        var trace = new Trace(problem.Topology);
        for (var layer = 2; layer <= 6; layer++)
        {
            for (var row = layer; row < 2 * graph.Layers[layer].Size; row += 61)
            {
                propagator.Substitution.BoundSums(layer, [row]);
                var form = propagator.Substitution.ReadForm(0);
                trace.Evaluate([.. box.Lower.Select((lower, axis) => form[axis + 1] > 0 ? lower : box.Upper[axis])]);
                Assert.InRange(trace.Sums(layer)[row / 2], bounds.Sum(layer, row / 2).Lower, bounds.Sum(layer, row / 2).Upper);
            }
        }

        AssertEncloses(bounds, box);
    }

    [Fact]
    public void AnAnalysisThatDoesNotFitInMemoryIsUnknown()
    {
        var graph = RandomNetworks.Convolutions(seed: 1, side: 8, channels: 8, depth: 2);
        var box = Around(graph, _ => 1e-3);
        var property = Never(graph, InBox(box.Lower, box.Upper), AtLeast([1, 0], 100));

        var cramped = Handmade.Loaded(graph).Verify(property, options: new VerifyOptions { MemoryLimit = 1 << 20 });

        Assert.Equal((Verdict.Unknown, "the memory limit of 1 MB was reached"), (cramped.Verdict, cramped.Reason));
        Assert.Equal(Verdict.Holds, Handmade.Loaded(graph).Verify(property).Verdict);
        Assert.Throws<ArgumentOutOfRangeException>(() => new VerifyOptions { MemoryLimit = 0 });
    }

    private static DenseMap Scaled(LinearMap map, Func<double, double> change) =>
        new(map.Rows, map.Columns, [.. map.Weights.Select(change)]);

    private static Box Around(Graph graph, Func<int, double> radius)
    {
        var centre = RandomNetworks.Numbers(new Random(1), graph.InputCount);
        double[] Ends(int sign) => [.. centre.Select((value, axis) => value + sign * radius(axis))];
        return new Box(Ends(-1), Ends(1));
    }

    private static Problem Pose(Graph graph, Box box) =>
        Handmade.Loaded(graph).Pose(Never(graph, InBox(box.Lower, box.Upper)), new VerifyOptions(), default);

    private static void AssertEncloses(NeuronBounds bounds, Box box)
    {
        var random = new Random(1);
        var trace = new Trace(bounds.Topology);
        for (var sample = 0; sample < 16; sample++)
        {
            trace.Evaluate([.. box.Lower.Select((lower, axis) => random.Next(2) == 0 ? lower : box.Upper[axis])]);
            foreach (var layer in Enumerable.Range(1, bounds.Topology.Last))
            {
                Assert.All(trace.Sums(layer).ToArray(), (value, sum) => Assert.Equal(value, bounds.Sum(layer, sum).Clamp(value)));
            }
        }
    }

    private static double Length(IEnumerable<double> vector) => Math.Sqrt(vector.Sum(entry => entry * entry));

    private static double SpectralNorm(SparseMap matrix)
    {
        static double[] Times(SparseMap map, double[] vector) =>
            [.. Enumerable.Range(0, map.Rows).Select(row => map.Row(row).Sum(entry => entry.Weight * vector[entry.Column]))];
        var transposed = matrix.Transposed();
        var vector = RandomNetworks.Numbers(new Random(1), matrix.Columns);
        for (var step = 0; step < 30; step++)
        {
            vector = Times(transposed, Times(matrix, vector));
        }

        return Length(Times(matrix, vector)) / Length(vector);
    }
}
