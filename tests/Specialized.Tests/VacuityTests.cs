namespace Specialized.Tests;

public sealed class VacuityTests
{
    private const string Box = "(and (<= 0 X_0 1) (<= 0 X_1 1))";

    private static readonly string[] Names = ["X_0", "X_1", "Y_0"];

    /// <summary>The first assertion is on line 2.</summary>
    [Theory]
    [InlineData("'(>= X_1 3)' on line 3 and '(<= X_1 2)' on line 4 clash", "(<= 0 X_0 1)", "(>= X_1 3)", "(<= X_1 2)", "(>= Y_0 0)")]
    [InlineData("'(> Y_0 2)' on line 3 and '(<= (* 2 Y_0) 4)' on line 4 clash", Box, "(> Y_0 2)", "(<= (* 2 Y_0) 4)")]
    [InlineData("'(<= 3 Y_0 2)' on line 3 can never be true", Box, "(<= 3 Y_0 2)")]
    [InlineData("'(not (< Y_0 2))' on line 3 and '(< Y_0 1)' on line 4 clash", Box, "(not (< Y_0 2))", "(< Y_0  ; why\n 1)")]
    [InlineData("'(< (- X_0 X_0) 0)' on line 4 can never be true", Box, "(or false (> Y_0 0))", "(and (> Y_0 1) (< (- X_0 X_0) 0))")]
    [InlineData("'(not true)' on line 3 can never be true", Box, "(not true)")]
    [InlineData("on line 2 and '(> (+ X_0 X_1) 2)' on line 3 clash", Box, "(> (+ X_0 X_1) 2)")]
    [InlineData("'(< Y_0 X_0)' on line 3, '(<= X_0 X_1)' on line 5 and '(<= X_1 Y_0)' on line 6 clash",
        Box, "(< Y_0 X_0)", "(<= (+ Y_0 X_1) 9)", "(<= X_0 X_1)", "(<= X_1 Y_0)")]
    [InlineData("'(> Y_0 4)' on line 3, '(= Y_0 2)' on line 4 and '(= Y_0 3)' on line 4 clash",
        Box, "(or (< Y_0 1) (> Y_0 4))", "(or (= Y_0 2) (= Y_0 3))")]
    public void Assertions_that_clash_are_named(string expected, params string[] assertions)
    {
        var result = Verify(assertions);

        Assert.Equal((Verdict.Holds, true), (result.Verdict, result.IsVacuous));
        Assert.StartsWith("holds vacuously over the reals: ", result.ToString());
        Assert.Contains(expected, Assert.Single(result.Warnings).Message);
    }

    [Theory]
    [InlineData("(>= Y_0 6)")]
    [InlineData("(and (>= Y_0 2) (<= Y_0 2))")]
    [InlineData("(>= (+ X_0 X_1) 2)")]
    [InlineData("(!= X_0 0)")]
    [InlineData("(not (= X_0 1))")]
    [InlineData("(or (< Y_0 -1) (and (<= Y_0 X_0) (>= Y_0 X_0)))")]
    public void What_some_network_could_violate_gets_no_warning(string assertion) => Assert.Empty(Verify([Box, assertion]).Warnings);

    [Theory]
    [InlineData("(and (>= Y_0 3) (<= Y_0 2))", "'(>= Y_0 3)' on line 4 and '(<= Y_0 2)' on line 4 clash", 4)]
    [InlineData("(and (>= Y_0 0) (> X_0 1))", "'(<= 0 X_0 1)' on line 2 and '(> X_0 1)' on line 4 clash", 2, 4)]
    [InlineData("(and (>= Y_0 0) (> 1 2))", "'(> 1 2)' on line 4 can never be true", 4)]
    public void An_impossible_alternative_is_named_whatever_the_verdict(string alternative, string expected, params int[] lines)
    {
        foreach (var (threshold, verdict) in new[] { (6, Verdict.Holds), (4, Verdict.Violated) })
        {
            var result = Verify([Box, $"(or (>= Y_0 {threshold})\n{alternative})"]);

            var warning = Assert.Single(result.Warnings);
            Assert.Equal((verdict, false, WarningKind.ImpossibleAlternative), (result.Verdict, result.IsVacuous, warning.Kind));
            Assert.Equal($"the alternative of an 'or' on line 4 can never be met: {expected}", warning.Message);
            Assert.Equal(lines, warning.Lines);
            Assert.EndsWith($"; warning: {warning}", result.ToString());
        }
    }

    [Fact]
    public void Thousands_of_impossible_alternatives_make_few_warnings()
    {
        var alternatives = Enumerable.Range(0, 3000).Select(index => $"\n(and (>= Y_0 {index + 1}) (<= Y_0 {index}))");
        var warnings = Verify([Box, $"(or (>= Y_0 6){string.Concat(alternatives)})"]).Warnings;

        Assert.Equal(11, warnings.Count);
        Assert.Equal(Enumerable.Range(4, 3000), warnings.SelectMany(warning => warning.Lines));
    }

    [Fact]
    public void A_range_without_a_float32_is_vacuous_only_in_float32()
    {
        string[] assertions = ["(= X_0 0.1)", "(<= 0 X_1 1)", "(>= Y_0 0)"];

        Assert.Equal(Verdict.Violated, Verify(assertions).Verdict);
        Assert.StartsWith(
            "holds vacuously in float32: no float32 values meet '(= X_0 0.1)' on line 2",
            Verify(assertions, Arithmetic.Float32).ToString());
    }

    [Fact]
    public void An_empty_input_set_built_in_code_is_vacuous()
    {
        var empty = new HPolytope([new HalfSpace([1, 1], 0), new HalfSpace([-1, -1], -1)]);

        Assert.True(Handmade.Sum.Verify(Property.Create(empty, new Hyperrectangle([0], [1]))).IsVacuous);
    }

    [Fact]
    public void A_clash_still_leaves_the_reachable_set_and_the_refusal_of_an_open_input()
    {
        var result = Handmade.Sum.Verify(Parse([Box, "(< Y_0 1)", "(>= Y_0 1)"]), new Ai2());

        Assert.True(result.IsVacuous);
        Assert.NotEmpty(result.ReachableSet!);
        Assert.Throws<InputException>(() => Verify(["(<= 0 X_0 1)", "(< Y_0 1)", "(>= Y_0 1)"]));
    }

    [Fact]
    public void Opposite_limits_on_a_long_sum_clash()
    {
        var inputs = Enumerable.Range(0, 500).Select(index => $"X_{index}").ToList();
        var sum = $"(+ {string.Join(' ', inputs)})";
        var text = string.Concat(inputs.Select(input => $"(declare-const {input} Real) (assert (<= 0 {input} 1))"))
            + $"(declare-const Y_0 Real)\n(assert (>= {sum} 5))\n(assert (<= {sum} 3))";

        Assert.Equal([2, 3], Assert.Single(Check(Property.Parse(text))).Lines);
    }

    [Fact]
    public void The_search_through_many_choices_is_bounded_and_can_be_cancelled()
    {
        // Every sum of these is even, which takes 2⁴⁰ steps to see.
        var inputs = Enumerable.Range(0, 40).Select(index => $"X_{index}").ToList();
        var property = Property.Parse(
            string.Concat(inputs.Select(input => $"(declare-const {input} Real) (assert (or (= {input} 0) (= {input} 2)))"))
            + $"(declare-const Y_0 Real) (assert (= (+ {string.Join(' ', inputs)}) 41))");

        Assert.Empty(Check(property));
        Assert.Throws<OperationCanceledException>(() => VacuityCheck.Run(property.Specification, Arithmetic.Real, new(canceled: true)));
    }

    [Fact]
    public void Clashes_agree_with_elimination()
    {
        var random = new Random(1);
        var vacuous = 0;
        for (var trial = 0; trial < 1500; trial++)
        {
            Row[][] clauses = [.. Enumerable.Range(0, random.Next(2, 8)).Select(_ => Clause(random))];
            var warnings = Check(Parse([.. clauses.Select(clause => $"(or {string.Join<Row>(' ', clause)})")]));

            var warning = warnings.Find(each => each.Kind == WarningKind.VacuousProof);
            Assert.True(CanBeMet(clauses, []) == warning is null, $"Trial {trial}");
            if (warning is not null)
            {
                vacuous++;
                Assert.False(CanBeMet([.. warning.Lines.Select(line => clauses[line - 2])], []), $"Trial {trial}");
            }
            else
            {
                // An "or" with an alternative that is simply true is dropped on reading.
                var hasDead = clauses.Any(clause => clause.Any(row => !CanBeMet(clauses, [row])));
                var hasConstant = clauses.Any(clause => clause.Any(row => row.Numbers[..^1].All(factor => factor == 0)));
                Assert.True(hasDead == warnings.Count > 0 || (hasDead && hasConstant), $"Trial {trial}");
            }
        }

        Assert.InRange(vacuous, 100, 1400);
    }

    private static Row[] Clause(Random random) => [.. Enumerable.Range(0, random.Next(4) == 0 ? 2 : 1).Select(_ =>
        new Row([.. Names.Select(_ => random.Next(2) * random.NextInt64(-2, 3)), random.Next(-2, 2)], random.Next(2) == 0))];

    private static bool CanBeMet(Row[][] clauses, Row[] rows)
    {
        if (clauses.Length > 0)
        {
            return clauses[0].Any(row => CanBeMet(clauses[1..], [.. rows, row]));
        }

        // Fourier–Motzkin elimination.
        for (var axis = 0; axis < Names.Length; axis++)
        {
            var bySign = rows.ToLookup(row => Math.Sign(row.Numbers[axis]));
            rows = [.. bySign[0], .. bySign[1].SelectMany(_ => bySign[-1], (a, b) =>
                new Row([.. a.Numbers.Zip(b.Numbers, (p, q) => q * a.Numbers[axis] - p * b.Numbers[axis])], a.IsStrict || b.IsStrict))];
        }

        return rows.All(row => row.Numbers[^1] < 0 || (row.Numbers[^1] == 0 && !row.IsStrict));
    }

    private static List<ResultWarning> Check(Property property) => VacuityCheck.Run(property.Specification, Arithmetic.Real, default);

    private static Property Parse(string[] assertions) => Property.Parse(
        string.Concat(Names.Select(name => $"(declare-const {name} Real)"))
        + string.Concat(assertions.Select(each => $"\n(assert {each})")));

    private static Result Verify(string[] assertions, Arithmetic arithmetic = Arithmetic.Real) =>
        Handmade.Sum.Verify(Parse(assertions), options: new VerifyOptions { Threads = 1, Arithmetic = arithmetic });

    /// <summary>A coefficient for each name, then a constant; their sum is at most zero.</summary>
    private sealed record Row(long[] Numbers, bool IsStrict)
    {
        public override string ToString()
        {
            var terms = string.Join(' ', Names.Zip(Numbers, (name, factor) => $"(* {factor} {name})"));
            return $"({(IsStrict ? "<" : "<=")} (+ {terms} {Numbers[^1]}) 0)";
        }
    }
}
