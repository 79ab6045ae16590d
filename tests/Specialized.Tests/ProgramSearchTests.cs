using static Specialized.Testing.Formulas;

namespace Specialized.Tests;

public sealed class ProgramSearchTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void ItProvesExactlyTheFormulasThatNoAssignmentMeets(int threads)
    {
        const int Variables = 11;
        var proofs = 0;
        for (var seed = 0; seed < 30; seed++)
        {
            var random = new Random(seed);
            int[] Clause() =>
                [.. Enumerable.Range(1, Variables).OrderBy(_ => random.Next()).Take(3).Select(x => random.Next(2) * 2 * x - x)];
            int[][] clauses = [.. Enumerable.Range(0, 55).Select(_ => Clause())];
            var isSatisfiable = Enumerable.Range(0, 1 << Variables).Any(bits =>
                clauses.All(clause => clause.Any(literal => (bits >> (Math.Abs(literal) - 1) & 1) == (literal > 0 ? 1 : 0))));
            var graph = AsNetwork(clauses, Variables);
            var box = InBox(new double[Variables], [.. Enumerable.Repeat(1.0, Variables)]);

            var verdict = Search(graph, Never(graph, box, AtMost([1, 0], 0.01), AtMost([0, 1], 0.01)), threads);

            Assert.Equal(isSatisfiable, verdict != Verdict.Holds);
            proofs += verdict == Verdict.Holds ? 1 : 0;
        }

        Assert.InRange(proofs, 5, 25);
    }

    [Fact]
    public void ItFindsTheExactLimitOfDeepNetworksInEachAlternative()
    {
        for (var seed = 0; seed < 30; seed++)
        {
            var graph = RandomNetworks.WithSkips(seed, seed % 3 == 0 ? Activation.LeakyRelu(0.25) : Activation.Relu, 3, 8, 8, 6, 1);
            var (lower, upper) = RandomNetworks.Box(seed, 3);
            var exact = BruteForce.Over(graph, lower, upper).Range([1]);
            var step = 1e-3 * exact.Width;
            Verdict Outside(double least, double greatest) =>
                Search(graph, Never(graph, InBox(lower, upper), Formula.Any([AtMost([1], least), AtLeast([1], greatest)])), threads: 1);

            Assert.Equal(Verdict.Holds, Outside(exact.Least - step, exact.Greatest + step));
            Assert.NotEqual(Verdict.Holds, Outside(exact.Least + step, exact.Greatest + step));
            Assert.NotEqual(Verdict.Holds, Outside(exact.Least - step, exact.Greatest - step));
        }
    }

    [Fact]
    public void AConflictRefutesTheDecisionsThatItDoesWithout()
    {
        var conflicts = new Conflicts();
        var first = new Decision().Then(literal: 0);
        var idle = first.Then(literal: 2);
        var last = idle.Then(literal: 4);

        conflicts.Learn(last, [0, 4]);
        Assert.Null(idle.Conflict);
        Assert.Equal(4, conflicts.Match([true, false, false, true, false, false]).Missing);

        conflicts.Learn(last.Opposite!, [0, 5]);
        Assert.Equal([0], first.Conflict!);
        Assert.Null(first.Opposite!.Conflict);
        Assert.Null(conflicts.Match([false, true, true, false, true, false]).Conflict);
    }

    /// <summary>Output 0 sums how far each clause is from being met, and output 1 how far each input is from 0 or 1.</summary>
    private static Graph AsNetwork(int[][] clauses, int variables)
    {
        var axes = Enumerable.Range(1, variables).ToArray();
        double[][] Diagonal(double weight) => [.. axes.Select(row => axes.Select(column => row == column ? weight : 0).ToArray())];
        double[] Repeat(double number, int count) => [.. Enumerable.Repeat(number, count)];
        double[][] unmet =
            [.. clauses.Select(clause => axes.Select(x => clause.Contains(x) ? -1.0 : clause.Contains(-x) ? 1 : 0).ToArray())];
        var negations = clauses.Select(clause => clause.Count(literal => literal < 0));
        double[] biases = [.. negations.Select(count => 1.0 - count), .. Repeat(0, variables), .. Repeat(-1, variables)];
        double[][] totals =
        [
            [.. Repeat(1, clauses.Length), .. Repeat(0, 2 * variables)],
            [.. Repeat(0, clauses.Length), .. Repeat(1, variables), .. Repeat(-1, variables)],
        ];
        return Handmade.Chain((Activation.Relu, [.. unmet, .. Diagonal(1), .. Diagonal(2)], biases), (Activation.Identity, totals, [0, 0]));
    }

    private static Verdict Search(Graph graph, Property property, int threads)
    {
        using var problem = Handmade.Loaded(graph).Pose(property, new VerifyOptions { Threads = threads }, default);
        var region = problem.Regions().Single();
        var bounds = problem.NewPropagator().Tightest(region.Box);
        using var search = ProgramSearch.For(new SearchContext(problem, region, region.Unsafe), bounds, freeInputs: 0)!;
        return search.Advance(1e14, threads)!.Verdict;
    }
}
