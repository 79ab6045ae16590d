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
                    Assert.True(
                        Rational.From(lower) <= sum && sum <= Rational.From(upper),
                        $"{planted}: neuron {neuron} of layer {layer} is cut off.");
                }
            }
        }
    }

    internal static void CheckInputSplits(PlantedProblem planted, Problem problem)
    {
        var (region, root) = (planted.RegionIn(problem), Root(planted, problem));
        var goal = new Goal(region, region.Unsafe);
        var bounder = new BoxBounder(problem, goal, root);
        var brancher = new BoxBrancher(bounder, region.Box);
        var part = InputSubproblem.Root(root, goal);
        for (var depth = 0; depth < 200; depth++)
        {
            var parts = new List<InputSubproblem>();
            if (!((part.Bound = bounder.Bound(part)) > 0) && !brancher.TryBranch(0, part, parts))
            {
                return;
            }

            part = parts.Find(each => planted.IsWithin(each.Box.Lower, each.Box.Upper));
            Assert.True(part is not null, $"{planted}: the witness is lost at depth {depth}.");
        }
    }

    internal static void CheckNeuronSplits(PlantedProblem planted, Problem problem)
    {
        var region = planted.RegionIn(problem);
        var status = new NetworkStatus(Root(planted, problem), problem.Topology.Last);
        var met = NormalForm.Conjunctions(region.Unsafe, default).First(rows => rows.TrueForAll(planted.Meets));
        var part = new NeuronSubproblem(new DualProblem(new MaximumObjective([.. met.Select(region.ToConstraint)])));
        var bounder = new DualBounder(status, default);
        var brancher = new NeuronBrancher(bounder.Ascent);
        for (var depth = 0; depth < 60; depth++)
        {
            var proven = bounder.Solve([part.Dual], new Schedule(Steps: 15, FirstRate: 0.3f, LastRate: 0.01f, StopsAtZero: false));
            Assert.False(proven[0] > 0, $"{planted}: the witness is lost at depth {depth}.");
            var parts = new List<NeuronSubproblem>();
            if (!brancher.TryBranch(0, part, parts))
            {
                break;
            }

            var split = parts[0].Dual.Splits!;
            part = parts[planted.Sums[split.Layer][split.Sum].RoundUp() <= split.Point ? 0 : 1];
        }

        Assert.True(LeafSolver.Solve(status.Bounds, part.Dual, default).Refutation is null, $"{planted}: the witness is lost in the leaf.");
    }

    private static NeuronBounds Root(PlantedProblem planted, Problem problem) =>
        new BoundPropagator(problem.Topology, problem.Rounding).Tightest(planted.RegionIn(problem).Box, Coverage.Unstable);

    private static void ForEachProblem(Arithmetic arithmetic, Action<PlantedProblem, Problem> check)
    {
        foreach (var planted in PlantedProblem.OfSeeds(Seeds, arithmetic).Concat(PlantedProblem.OfEveryKind(2, arithmetic)))
        {
            using var problem = planted.Network.Pose(planted.Property, new VerifyOptions { Threads = 1, Arithmetic = arithmetic }, default);
            planted.UnlessUndecided(() => check(planted, problem));
        }
    }
}
