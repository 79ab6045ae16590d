using static Specialized.Testing.Formulas;

namespace Specialized.Survey.Tests.Optimisation;

public sealed class DualCertificateTests
{
    [Theory]
    [InlineData("duality", false)]
    [InlineData("duality", true)]
    [InlineData("certify", false)]
    [InlineData("certify", true)]
    public void TakesCurves(string name, bool isTanh)
    {
        for (var seed = 0; seed < 10; seed++)
        {
            int[] sizes = name == "certify" ? [2, 5, 1] : [2, 5, 4, 1];
            var graph = RandomNetworks.WithSkips(seed, isTanh ? Activation.Tanh : Activation.Sigmoid, sizes);
            var small = Small.On(graph, seed);
            var reached = small.SampledMaximum(500);
            Assert.NotEqual(Verdict.Holds, small.Verify(Small.Named(name), AtLeast([1], reached - 1e-9)).Verdict);
            Assert.Equal(Verdict.Holds, small.Verify(Small.Named(name), AtLeast([1], reached + 3)).Verdict);
        }
    }

    [Fact]
    public void DualityReachesTheTriangleRelaxationsBound()
    {
        var gains = 0;
        foreach (var small in Enumerable.Range(0, 10).Select(seed => Small.Of("shallow", seed)))
        {
            var lp = small.Network.Bounds(new Hyperrectangle(small.Lower, small.Upper), BoundMethod.Lp);
            var step = 0.005 * (lp.Upper[0] - lp.Lower[0]);
            Assert.Equal(Verdict.Holds, small.Verify(new Duality(), AtLeast([1, 0], lp.Upper[0] + step)).Verdict);
            Assert.NotEqual(Verdict.Holds, small.Verify(new Duality(), AtLeast([1, 0], lp.Upper[0] - step)).Verdict);
            gains += small.Verify(new Duality { MaxSteps = 1 }, AtLeast([1, 0], lp.Upper[0] + step)).Verdict == Verdict.Holds ? 0 : 1;
        }

        Assert.NotEqual(0, gains);
    }

    [Fact]
    public void CertifyPutsTheLinearTermOnTheInputs()
    {
        // relu(x − y) reaches 2 on the unit box; the survey's printed matrix bounds it by 1.
        var graph = new Graph(
        [
            Layer.Input(2),
            new Layer("hidden", [new Term(0, new DenseMap(1, 2, [1, -1]))], [0], Activation.Relu),
            new Layer("output", [new Term(1, new DenseMap(1, 1, [1]))], [0], Activation.Identity),
        ]);
        var small = new Small(graph, [-1, -1], [1, 1]);
        Assert.NotEqual(Verdict.Holds, small.Verify(new Certify(), AtLeast([1], 2)).Verdict);
        Assert.Equal(Verdict.Holds, small.Verify(new Certify(), AtLeast([1], 2.01)).Verdict);
    }

    [Fact]
    public void CertifyBeatsIntervalsOn784Inputs()
    {
        var graph = RandomNetworks.Chain(1, Activation.Relu, 784, 100, 1);
        var small = new Small(graph, [.. Enumerable.Repeat(-0.05, 784)], [.. Enumerable.Repeat(0.05, 784)]);
        var byIntervals = small.Network.Bounds(new Hyperrectangle(small.Lower, small.Upper), BoundMethod.Interval).Upper[0];
        Assert.Equal(Verdict.Holds, small.Verify(new Certify(), AtLeast([1], 0.7 * byIntervals)).Verdict);
        Assert.NotEqual(Verdict.Holds, small.Verify(new Certify(), AtLeast([1], small.SampledMaximum(20))).Verdict);
    }

    [Fact]
    public void TheSemidefiniteBoundIsWithinGrothendiecksConstantOfTheTruth()
    {
        var random = new Random(1);
        for (var trial = 0; trial < 50; trial++)
        {
            var (rows, columns) = (random.Next(1, 8), random.Next(1, 8));
            double[][] matrix = [.. Enumerable.Range(0, rows).Select(row =>
                RandomNetworks.Numbers(random, columns, row == 3 ? 0 : Math.Pow(10, random.Next(-3, 3))))];
            double Signed(double[] row, int signs) =>
                row.Select((entry, column) => (signs >> column & 1) == 0 ? entry : -entry).Sum();
            var truth = Enumerable.Range(0, 1 << columns).Max(signs => matrix.Sum(row => Math.Abs(Signed(row, signs))));
            Assert.InRange(new SemidefiniteBound(matrix, trial, () => { }).Certify(goal: 0), truth, 1.79 * truth);
        }
    }
}
