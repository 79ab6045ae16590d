namespace Specialized.Tests;

/// <summary>Each problem has a witness that is unsafe with no margin at all. No step of a proof may lose it.</summary>
public sealed class HostileProblemTests
{
    private const int Seeds = 150;

    [Theory]
    [InlineData(Arithmetic.Real)]
    [InlineData(Arithmetic.Float32)]
    public void EveryBoundContainsTheWitness(Arithmetic arithmetic) => ForEachProblem(arithmetic, CheckBounds);

    [Theory]
    [InlineData(Arithmetic.Real)]
    [InlineData(Arithmetic.Float32)]
    public void SplittingInputsKeepsTheWitness(Arithmetic arithmetic) => ForEachProblem(arithmetic, CheckInputSplits);

    [Theory]
    [InlineData(Arithmetic.Real)]
    [InlineData(Arithmetic.Float32)]
    public void SplittingNeuronsKeepsTheWitness(Arithmetic arithmetic) => ForEachProblem(arithmetic, CheckNeuronSplits);

    internal static void CheckBounds(PlantedProblem planted, Problem problem)
    {
        var tightened = Root(planted, problem);
        new Tightener(problem, tightened).Tighten(splits: 6, Coverage.EveryNeuron);
        BoundMethod[] methods = [BoundMethod.Interval, BoundMethod.FastLin, BoundMethod.Crown, BoundMethod.AlphaCrown];
        foreach (var bounds in methods.Select(method => method.Compute(problem, Coverage.EveryNeuron)!).Append(tightened))
        {
            for (var layer = 1; layer < planted.Sums.Length; layer++)
            {
                for (var neuron = 0; neuron < planted.Sums[layer].Length; neuron++)
                {
                    var (sum, (lower, upper)) = (planted.Sums[layer][neuron], bounds.Sum(layer, neuron));
                    Assert.True(Rational.From(lower) <= sum && sum <= Rational.From(upper), $"{planted}: neuron {neuron} of layer {layer} is cut off.");
                }
            }
        }
    }

    internal static void CheckInputSplits(PlantedProblem planted, Problem problem)
    {
        var (region, root) = (planted.RegionIn(problem), Root(planted, problem));
        var goal = new Goal(region, region.Unsafe);
        var explorer = new BoxExplorer(problem, goal, root);
        InputBranch? branch = new([.. region.Box.Lower, .. region.Box.Upper], root.Lower, root.Upper, new bool[goal.Nodes.Length]);
        for (var depth = 0; depth < 200; depth++)
        {
            var parts = new List<Branch>();
            if (explorer.Explore(branch, parts) == BoxExplorer.Outcome.TooSmallToSplit)
            {
                return;
            }

            branch = parts.Cast<InputBranch>().FirstOrDefault(part => planted.IsWithin(part.Box[..region.Box.Dimension], part.Box[region.Box.Dimension..]));
            Assert.True(branch is not null, $"{planted}: the witness is lost at depth {depth}.");
        }
    }

    internal static void CheckNeuronSplits(PlantedProblem planted, Problem problem)
    {
        var (region, space) = (planted.RegionIn(problem), new SplitSpace(Root(planted, problem), problem.Topology.Last));
        var met = NormalForm.Conjunctions(region.Unsafe, default).First(rows => rows.TrueForAll(planted.Meets));
        var part = new Subproblem(new ConjunctionObjective(space.Top, [.. met.Select(region.ToConstraint)]));
        var solver = new LaneSolver(problem, space);
        for (var depth = 0; depth < 60; depth++)
        {
            solver.Solve([part], new Schedule(Steps: 15, FirstRate: 0.3f, LastRate: 0.01f, StopsAtZero: false), certifiesAll: true);
            Assert.False(solver.Proven(0) > 0, $"{planted}: the witness is lost at depth {depth}.");
            if (solver.Divide(0) is not var (below, above))
            {
                break;
            }

            var split = below.Splits!;
            part = planted.Sums[split.Layer][split.Neuron].RoundUp() <= split.Point ? below : above;
        }

        Assert.True(LeafSolver.Solve(problem, space, part) is not null, $"{planted}: the witness is lost in the leaf.");
    }

    private static NeuronBounds Root(PlantedProblem planted, Problem problem) =>
        new BoundPropagator(problem.Topology, problem.Rounding).Tightest(planted.RegionIn(problem).Box, Coverage.Undetermined);

    private static void ForEachProblem(Arithmetic arithmetic, Action<PlantedProblem, Problem> check)
    {
        for (var seed = 0; seed < Seeds; seed++)
        {
            var planted = new PlantedProblem(seed, arithmetic, graph => Network.FromGraph("test", graph));
            using var problem = planted.Network.Pose(planted.Property, new VerifyOptions { Threads = 1, Arithmetic = arithmetic }, default);
            check(planted, problem);
        }
    }
}
