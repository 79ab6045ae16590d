using Specialized.OrTools;

namespace Specialized.Survey.Tests.Optimisation;

public sealed class SatSolverTests
{
    [Fact]
    public void CountsTheModelsOfRandomFormulasAsEnumerationDoes()
    {
        const int Variables = 10;
        var random = new Random(1);
        for (var trial = 0; trial < 100; trial++)
        {
            Literal[] Clause() => [.. Enumerable.Range(0, random.Next(20) == 0 ? 1 : 3)
                .Select(_ => new Literal(random.Next(Variables), random.Next(2) == 0))];
            var clauses = Enumerable.Range(0, random.Next(15, 50)).Select(_ => Clause()).ToList();
            var solver = new SatSolver(Variables);
            clauses.ForEach(solver.Add);
            var found = new List<int>();
            while (solver.Solve(() => { }) is { } model)
            {
                found.Add(model.Select((value, variable) => value ? 1 << variable : 0).Sum());
                solver.Add(model.Select((value, variable) => new Literal(variable, !value)));
            }

            bool Meets(int bits) =>
                clauses.TrueForAll(clause => clause.Any(literal => (bits >> literal.Variable & 1) == 1 == literal.Value));
            Assert.Equal(Enumerable.Range(0, 1 << Variables).Where(Meets), found.Order());
        }
    }

    [Fact]
    public void RefutesThePigeonholePrinciple()
    {
        const int Holes = 6;
        var solver = new SatSolver((Holes + 1) * Holes);
        for (var pigeon = 0; pigeon <= Holes; pigeon++)
        {
            solver.Add(Enumerable.Range(pigeon * Holes, Holes).Select(variable => new Literal(variable, true)));
            for (var earlier = 0; earlier < pigeon * Holes; earlier++)
            {
                solver.Add([new Literal(earlier, false), new Literal(pigeon * Holes + earlier % Holes, false)]);
            }
        }

        Assert.Null(solver.Solve(() => { }));
    }
}
