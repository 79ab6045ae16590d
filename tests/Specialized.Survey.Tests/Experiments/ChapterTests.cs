using Specialized.Cli;

namespace Specialized.Survey.Tests;

public sealed class ChapterTests : IDisposable
{
    private readonly string _folder = Directory.CreateTempSubdirectory("specialized survey ").FullName;

    public void Dispose() => Directory.Delete(_folder, recursive: true);

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void ExactSumsAgreeWithBruteForce(int seed)
    {
        var graph = RandomNetworks.Chain(seed, Activation.Relu, 1, 10, 10, 10, 10, 1);
        var oracle = BruteForce.Over(graph, [-1], [2]);
        foreach (var (layer, ranges) in ExactSums.Over(graph, -1, 2).Index())
        {
            Assert.Equal(graph.Layers[layer].Size, ranges.Length);
            Assert.All(ranges, (range, neuron) =>
            {
                Assert.Equal(oracle.SumRange(layer, neuron).Least, range.Lower, 1e-9);
                Assert.Equal(oracle.SumRange(layer, neuron).Greatest, range.Upper, 1e-9);
            });
        }
    }

    [Fact]
    public void LoosenessIsAGeometricMeanOverTheNeuronsThatVary()
    {
        Assert.Equal(4, BoundsExperiment.Looseness([new(0, 2), new(-8, 8), new(0, 9)], [new(0, 1), new(1, 3), new(5, 5)])!.Value, 1e-12);
        Assert.Null(BoundsExperiment.Looseness([new(0, 9)], [new(5, 5)]));
    }

    [Theory]
    [InlineData(0, 1, true)]
    [InlineData(0.001, 2, false)]
    [InlineData(-1, 0.999, false)]
    [InlineData(double.NaN, 2, false)]
    public void ABoundMustEncloseTheTruth(double lower, double upper, bool encloses) =>
        Assert.Equal(encloses, BoundsExperiment.Encloses(new Interval(lower, upper), new Interval(0, 1), 1e-6));

    [Fact]
    public void TheExactMethodIsAsTightAsTheTruth()
    {
        var (status, output, _) = Run("bounds", "--depth", "2", "--width", "6", "--radius", "1");
        Assert.Equal(ExitStatus.Success, status);
        Assert.Matches(@"\| exact \| [^|]+ \| 1\.00 \| 1\.00 \| 1\.00 \|", output);
        Assert.All(new Catalog().Methods, method => Assert.Contains($"| {method.Name} |", output));
    }

    [Fact]
    public void TheRateCountsProofsOfInstancesKnownToHold()
    {
        // Relaxing each neuron alone lets y fall to −0.5, so convdual proves only the second.
        WriteBenchmark(("-0.25", "unsat"), ("-5", "unsat"), ("0.5", "sat"), ("0.25", "open"));
        var (status, output, _) = Run("mnist", _folder, "--algorithm", "auto,convdual", "--timeout", "60");
        Assert.Equal(ExitStatus.Success, status);
        Assert.Contains("| auto | 100% | 2 | 0 | 0 |", output);
        Assert.Contains("| convdual | 50% | 1 | 1 | 0 |", output);
    }

    [Fact]
    public void AVerdictAgainstTheKnownOneIsFlagged()
    {
        WriteBenchmark(("0.5", "unsat"));
        var (status, output, _) = Run("mnist", _folder, "--algorithm", "auto", "--timeout", "60");
        Assert.Equal(ExitStatus.InternalFailure, status);
        Assert.Contains("**DISAGREEMENT** zero, below0.5: auto answers 'violated'", output);
    }

    [Fact]
    public void AMissingFileIsNamed()
    {
        var (status, output, error) = Run("small", _folder);
        Assert.Equal((ExitStatus.BadInput, ""), (status, output));
        Assert.Contains("small_nnet.nnet", error);
    }

    private static (int Status, string Output, string Error) Run(params string[] arguments)
    {
        using StringWriter output = new(), error = new();
        return (Chapter.Run(arguments, new Terminal(output, error)), output.ToString(), error.ToString());
    }

    /// <summary>y = relu(x) − relu(x) on [−1, 1], where an output at or below the threshold is unsafe.</summary>
    private void WriteBenchmark(params (string Threshold, string Verdict)[] instances)
    {
        var folder = Directory.CreateDirectory(Path.Combine(_folder, "benchmarks", "mnist_fc")).FullName;
        File.WriteAllText(Path.Combine(folder, "zero.nnet"), "2\n1,2,1\n0\n0\n0\n0\n0\n1\n1\n0\n0\n1,-1\n0\n");
        File.WriteAllLines(
            Path.Combine(folder, "expected.csv"),
            instances.Select(each => $"zero.nnet,below{each.Threshold}.vnnlib,{each.Verdict}"));
        foreach (var (threshold, _) in instances)
        {
            File.WriteAllText(
                Path.Combine(folder, $"below{threshold}.vnnlib"),
                $"(declare-const X_0 Real) (declare-const Y_0 Real) "
                + $"(assert (<= -1 X_0)) (assert (<= X_0 1)) (assert (<= Y_0 {threshold}))");
        }
    }
}
