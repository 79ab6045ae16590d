using Specialized.Cli.Compilation;

namespace Specialized.Tests;

public sealed class FinalSoftmaxTests
{
    private const string Inputs = "(>= X_0 0) (<= X_0 1) ";

    // The scores are 2x, x and 0, so the first probability rises from 1/3 to 0.66524.
    private static readonly Graph Classifier =
        Handmade.Chain((Activation.Identity, [[2], [1], [0]], [0, 0, 0])) with { EndsInSoftmax = true };

    [Theory]
    [InlineData(Arithmetic.Real, false)]
    [InlineData(Arithmetic.Real, true)]
    [InlineData(Arithmetic.Float32, false)]
    [InlineData(Arithmetic.Float32, true)]
    public void AThresholdIsAboutTheProbability(Arithmetic arithmetic, bool isCompiled)
    {
        var network = isCompiled ? NetworkCompiler.Compile("classifier", Classifier) : Handmade.Loaded(Classifier);
        Assert.Equal(Verdict.Holds, network.Decide(Inputs + "(or (>= Y_0 0.666) (<= Y_0 0.333))", arithmetic).Verdict);
        var found = network.Decide(Inputs + "(>= Y_0 0.665)", arithmetic).Counterexample!;
        var x = found.Input[0];
        Assert.Equal(1 / (1 + Math.Exp(-x) + Math.Exp(-2 * x)), found.Output[0], 1e-6);
        Assert.InRange(found.Output[0], 0.665, 0.666);
    }

    [Theory]
    [InlineData("(or (< Y_0 Y_1) (= (* 2 Y_1) (* 2 Y_2)))", true)]
    [InlineData("(<= Y_0 0)", false)]
    [InlineData("(<= Y_0 (+ Y_1 0.1))", false)]
    [InlineData("(<= Y_0 (* 2 Y_1))", false)]
    [InlineData("(<= Y_0 X_0)", false)]
    public void OnlyComparisonsAreDecidedOnTheScores(string condition, bool isOnScores)
    {
        var declarations =
            "(declare-const X_0 Real) (declare-const Y_0 Real) (declare-const Y_1 Real) (declare-const Y_2 Real)";
        var property = Property.Parse($"{declarations} (assert (and {Inputs} {condition}))");
        using var problem = Handmade.Loaded(Classifier).Pose(property, new VerifyOptions(), CancellationToken.None);
        Assert.Equal(isOnScores, problem.Graph.Layers.Length == Classifier.Layers.Length);
    }

    [Theory]
    [InlineData(1e-9, 0)]
    [InlineData(1, 40)]
    public void ScoresThatRoundToEqualOutputsNeverHoldInFloat32(double gap, double lead)
    {
        // The first two outputs differ over the reals, by less than float32 shows, or after they underflow.
        var graph =
            Handmade.Chain((Activation.Identity, [[0], [0], [lead]], [gap, 0, 3 * lead])) with { EndsInSoftmax = true };
        var network = Handmade.Loaded(graph);
        Assert.Equal(Verdict.Holds, network.Decide(Inputs + "(<= Y_0 Y_1)").Verdict);
        Assert.NotEqual(Verdict.Holds, network.Decide(Inputs + "(<= Y_0 Y_1)", Arithmetic.Float32).Verdict);
    }

    [Theory]
    [InlineData("(>= (+ Y[0] Y[1] 8388608) 8388609)")]
    [InlineData("(> (- (+ Y[0] 8388608) 8388608) Y[0])")]
    [InlineData("(== 16777217 16777216) (>= Y[0] 0.5)")]
    public void AFloat32QueryIsAboutTheProbabilities(string condition)
    {
        // The scores are far below zero, and the probabilities are 0.6, 0.2 and 0.2. Each condition is met only by rounding.
        var graph = Handmade.Chain((Activation.Identity, [[1], [0], [0]], [-50.9, -51, -51])) with { EndsInSoftmax = true };
        var declarations = "(declare-network f (declare-input X float32 [1]) (declare-output Y float32 [3]))";
        var property = Property.Parse($"{declarations} (assert (and (== X[0] 1) {condition}))");
        Assert.Equal(Verdict.Violated, Handmade.Loaded(graph).Verify(property).Verdict);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(10)]
    [InlineData(40)]
    public void TheAddedLayersBoundForward(int classes)
    {
        var random = new Random(classes);
        double[][] weights = [.. Enumerable.Range(0, classes).Select(_ => new[] { 8 * random.NextDouble() })];
        var network = NetworkCompiler.Compile(
            "scores", Handmade.Chain((Activation.Identity, weights, new double[classes])) with { EndsInSoftmax = true });
        var property = Formulas.Never(network.Graph, Formulas.AtLeast([1], 0.5));
        using var problem =
            network.Pose(property, new VerifyOptions { Arithmetic = Arithmetic.Float32 }, CancellationToken.None);
        var (least, greatest) = (new double[classes], new double[classes]);
        var output = new float[classes];
        foreach (var x in RandomOnnx.Numbers(random, 200, 3))
        {
            network.Forward([x], output);
            OutputIntervals.Bound(problem.Topology, Arithmetic.Float32, [x], [x], least, greatest);
            Assert.All(output, (value, index) => Assert.InRange(value, least[index], greatest[index]));
            Assert.All(output, (_, index) => Assert.InRange(greatest[index] - least[index], 0, 1e-2));
        }
    }
}
