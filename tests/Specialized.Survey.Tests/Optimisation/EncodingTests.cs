using Google.OrTools.ModelBuilder;
using Specialized.OrTools;
using static Specialized.Testing.Formulas;

namespace Specialized.Survey.Tests.Optimisation;

public sealed class EncodingTests
{
    public static TheoryData<string> Shapes => [.. Specimens.Shapes];

    [Theory]
    [MemberData(nameof(Shapes))]
    public void TheEncodingsMinimaAreOrderedRoundTheTruth(string shape)
    {
        var small = Small.Of(shape, 1);
        using var problem = small.Network.Pose(small.Unsafe(AtMost([1, 0], 0)), Small.OneThread, CancellationToken.None);
        var truth = small.Oracle.Range([1, 0]);
        var trace = new Trace(problem.Topology);
        var atCentre = trace.Evaluate(problem.Cases().Single().Box.Centre())[0];
        bool IsActive(Unit unit) => trace.Sums(unit.Layer)[unit.Neuron] > 0;
        double Least(ReluEncoding relu)
        {
            using var solver = new ProgramSolver(problem, Encode(problem, relu));
            return solver.Solve().Bound;
        }

        Assert.Equal(truth.Least, Least(ReluEncodings.MixedInteger), 1e-6);
        Assert.Equal(truth.Least, Least(ReluEncodings.BigM(100)), 1e-6);
        Assert.InRange(Least(ReluEncodings.Triangle), Least(ReluEncodings.Parallel) - 1e-9, truth.Least);
        Assert.Equal(Least(ReluEncodings.Triangle), Least(ReluEncodings.Slack), 1e-6);
        Assert.InRange(
            Least(ReluEncodings.Fixed(IsActive)),
            Math.Max(truth.Least, Least(ReluEncodings.Relaxed(IsActive))) - 1e-6,
            atCentre);
    }

    [Fact]
    public void AnyMultipliersGiveATrueBound()
    {
        var small = Small.Of("skips", 1);
        var random = new Random(1);
        using var problem = small.Network.Pose(small.Unsafe(AtMost([1, 0], 0)), Small.OneThread, CancellationToken.None);
        var program = Encode(problem, ReluEncodings.Triangle);
        var truth = small.Oracle.Range([1, 0]).Least;
        for (var trial = 0; trial < 200; trial++)
        {
            Assert.InRange(program.DualBound(RandomNetworks.Numbers(random, program.Rows.Count, trial / 100.0)), double.MinValue, truth);
        }
    }

    [Theory]
    [MemberData(nameof(Shapes))]
    public void AnotherReaderSolvesTheMpsFileToTheTruth(string shape)
    {
        var small = Small.Of(shape, 2);
        using var problem = small.Network.Pose(small.Unsafe(AtMost([1, 0], 0)), Small.OneThread, CancellationToken.None);
        using var text = new StringWriter();
        MpsFormat.Write(Encode(problem, ReluEncodings.MixedInteger), text);
        var (model, solver) = (new Model(), new Solver("scip"));
        Assert.True(model.ImportFromMpsString(text.ToString()));
        Assert.Equal(SolveStatus.OPTIMAL, solver.Solve(model));
        Assert.Equal(small.Oracle.Range([1, 0]).Least, solver.ObjectiveValue, 1e-4);
    }

    [Fact]
    public void WritesEveryKindOfRowInLpFormat()
    {
        var program = new LinearProgram();
        var (x, d) = (program.AddVariable("x", new(-1.5, 2e-7)), program.AddVariable("d", new(0, 1), isBinary: true));
        program.AddRow("equal", [new(x, -2), new(d, 0.1)], 3, 3);
        program.AddRow("both", [new(x, 1)], -1, 1);
        program.AddRow("empty", [], upper: -0.0);
        using var text = new StringWriter();
        LpFormat.Write(program, text);
        string[] expected =
        [
            "Minimize", " objective: + 0 x",
            "Subject To", " equal: - 2 x + 0.1 d = 3", " both_min: + 1 x >= -1", " both_max: + 1 x <= 1", " empty: + 0 x <= 0",
            "Bounds", " -1.5 <= x <= 2E-07", "Binary", " d", "End", "",
        ];
        Assert.Equal(expected, text.ToString().Split('\n'));
    }

    private static LinearProgram Encode(Problem problem, ReluEncoding relu)
    {
        var only = problem.Cases().Single();
        var bounds = IntervalPass.Compute(problem.Topology, problem.Rounding, only.Box);
        var encoding = new NetworkEncoding(bounds, relu, problem.ThrowIfStopped);
        encoding.MinimiseMargin(only.Constraints);
        return encoding.Program;
    }
}
