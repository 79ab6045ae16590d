using System.Text;
using static Specialized.Formats.Tests.Samples;

namespace Specialized.Formats.Tests;

public class VnnLibTests
{
    private delegate bool Predicate(int x0, int x1, int y0, int y1);

    [Fact]
    public void Assertions_mean_what_they_say()
    {
        AssertMeans("(<= X_0 1) ) (assert (> 0.5 Y_1)", (x0, x1, y0, y1) => x0 <= 1 && y1 < 0.5);
        AssertMeans("(or (and (< X_0 X_1) (>= Y_0 -1e0)) (= Y_1 (- 2)))", (x0, x1, y0, y1) => (x0 < x1 && y0 >= -1) || y1 == -2);
        AssertMeans("(not (or (<= X_0 0) (and (> Y_0 Y_1) (distinct X_1 1))))", (x0, x1, y0, y1) => !(x0 <= 0 || (y0 > y1 && x1 != 1)));
        AssertMeans("(=> (< X_0 0) (not (=> (< Y_0 1) (== Y_1 X_1))))", (x0, x1, y0, y1) => x0 >= 0 || (y0 < 1 && y1 != x1));
        AssertMeans("(not (<= -1 X_0 Y_0 1))", (x0, x1, y0, y1) => !(-1 <= x0 && x0 <= y0 && y0 <= 1));
        AssertMeans(
            "(> (- (* 2 Y_0) X_0 (* X_1 (- 3) .5)) (/ (+ Y_1 (+ 1 X_0)) 4))",
            (x0, x1, y0, y1) => 2 * y0 - x0 + 1.5 * x1 > (y1 + 1 + x0) / 4.0);
        AssertMeans("(or false (and true (<= (- X_0 X_0) Y_0)) (< 1 1) (or))", (x0, x1, y0, y1) => y0 >= 0);
        AssertMeans("(<= (* 0.1 3 X_0) 0.3)", (x0, x1, y0, y1) => x0 <= 1);
    }

    [Fact]
    public void Random_terms_have_the_value_that_their_operators_give()
    {
        var random = new Random(1);
        for (var trial = 0; trial < 1000; trial++)
        {
            Rational[] values = [.. Enumerable.Range(0, 4).Select(_ => (Rational)random.Next(-1000, 1000))];
            var (a, b, c) = (RandomTerm(random, values, 3), RandomTerm(random, values, 3), RandomTerm(random, values, 3));

            // Y_1 appears once in each link, so that neither can cancel to a constant.
            var links = ReadProperty($"{TwoByTwo}(assert (<= {a.Text} (+ {b.Text} Y_1) {c.Text}))").Unsafe.Inequalities();
            Rational Part(Summand summand) => summand.Coefficient * values[summand.Variable.Index + (summand.Variable.IsOutput ? 2 : 0)];
            Assert.Equal(
                [a.Value - b.Value - values[3], b.Value + values[3] - c.Value],
                links.Select(link => link.Summands.Aggregate(link.Constant, (sum, summand) => sum + Part(summand))));
        }
    }

    [Fact]
    public void Inequalities_carry_their_lines() =>
        Assert.Equal([3, 3, 3, 3, 4, 4, 4], ReadProperty(Version1).Unsafe.Inequalities().Select(inequality => inequality.Line));

    [Fact]
    public void Solver_commands_are_passed_over()
    {
        var text = "(set-logic QF_LRA) (set-info :source |a ) b|) (declare-fun X_0 () Real) "
            + "(assert (< X_0 1)) (check-sat) (get-value (X_0)) (exit)";
        Assert.Single(ReadProperty(text).Unsafe.Inequalities());
    }

    [Fact]
    public void Disjunctions_are_not_expanded()
    {
        var formula = ReadProperty(TwoByTwo + Repeat("(assert (or (< X_0 0) (< Y_0 1)))", 500)).Unsafe;
        Assert.Equal(1000, formula.Inequalities().Count());
    }

    [Fact]
    public void Chains_of_one_operator_may_nest_without_limit()
    {
        var sum = Repeat("(+ X_0 ", 5000) + "0" + Repeat(")", 5000);
        var formula = ReadProperty($"{TwoByTwo}(assert {Repeat("(or (< Y_0 0) ", 5000)}(< {sum} 1){Repeat(")", 5000)})").Unsafe;
        var parts = Assert.IsType<Junction>(formula).Parts;
        Assert.Equal(5001, parts.Length);
        Assert.Equal(new Summand(5000, Variable.Input(0)), Assert.Single(Assert.IsType<Inequality>(parts[^1]).Summands));
    }

    [Fact]
    public void The_deepest_formula_is_safe_on_a_small_stack()
    {
        static string Nested(int pairs) =>
            $"{TwoByTwo}(assert {Repeat("(or (< Y_0 0) (and (< X_0 0) ", pairs)}(< Y_1 0){Repeat("))", pairs)})";
        var count = 0;
        var thread = new Thread(
            () => count = ReadProperty(Nested(99)).Unsafe.Negated().Replace(part => part).Inequalities().Count(),
            512 << 10);
        thread.Start();
        thread.Join();
        Assert.Equal(199, count);
        AssertRefused("nested deeper than the limit of 200", () => ReadProperty(Nested(100_000)));
    }

    [Fact]
    public void Version_2_numbers_tensors_row_major_with_hidden_nodes_last()
    {
        var query = ReadProperty(Version2);
        Assert.Equal(
            (8, 3, "pump", "inner"),
            (query.InputCount, query.OutputCount, query.Declaration!.Name, query.Declaration.Hidden[0].OnnxName));
        Assert.Equal(
            [Variable.Input(1), Variable.Input(7), Variable.Output(2), Variable.Output(0)],
            query.Unsafe.Inequalities().SelectMany(inequality => inequality.Summands).Select(summand => summand.Variable).Distinct());
        Assert.False(query.Declaration.IsFloat32);
        Assert.True(ReadProperty(Version2.Replace("U real", "U float32", StringComparison.Ordinal)).Declaration!.IsFloat32);
    }

    [Theory]
    [InlineData("(assert (<= X_2 1))", "'X_2' is not a declared variable")]
    [InlineData("(assert (<= (/ 1 X_0) 1))", "divides by a variable")]
    [InlineData("(assert (<= (/ X_0 0) 1))", "divides by zero")]
    [InlineData("(assert (<= X_0 1.2.3))", "'1.2.3' is not a number")]
    [InlineData("(assert (<= X_0 1,5))", "found ','")]
    [InlineData("(assert (<= X_0 1e999999999))", "exponent beyond the limit")]
    [InlineData("(assert (<= X_0 (* 1e300 1e300)))", "too large for double precision")]
    [InlineData("(assert (<= X_0 (* 1e-1200 1e-1200 1e-1200 1e-1200 1e-1200)))", "limit of 16384 bits")]
    [InlineData("(assert (<= X_0 1)", "truncated")]
    [InlineData("(assert (<= X_0 1)))", "expected '(', but found ')'")]
    [InlineData("(assert (<= X_0))", "expected a number, a variable or a term")]
    [InlineData("(assert (xor true false))", "'xor' is not supported")]
    [InlineData("(declare-const X_0 Real)", "declared twice")]
    [InlineData("(declare-const X_3 Real)", "X_3 is declared, but X_2 is not")]
    [InlineData("(declare-const X_2 Int)", "only Real")]
    [InlineData("(declare-const speed Real)", "not named as an input")]
    [InlineData("(declare-network n (declare-input X real [1]))", "cannot be mixed")]
    [InlineData("(push 1)", "the command 'push' is not supported")]
    public void Faults_are_reported_with_their_line(string text, string expected) =>
        Assert.Equal(2, AssertRefused(expected, () => ReadProperty(TwoByTwo + text)).Line);

    [Theory]
    [InlineData("A[0,1]", "A[0,2]", "has the shape [1,2], and so no element [0,2]")]
    [InlineData("A[0,1]", "A[1]", "no element [1]")]
    [InlineData("<2.0>", "<3.0>", "version '<3.0>' is not supported")]
    [InlineData("U real", "U int8", "element type 'int8' is not supported")]
    [InlineData("[2, 3]", "[99999,99999]", "from 1 to 16777216 elements")]
    [InlineData("(assert (> U", "(declare-network other) (assert (> U", "'other' needs")]
    public void Faults_of_version_2_are_reported(string old, string replacement, string expected) =>
        AssertRefused(expected, () => ReadProperty(Version2.Replace(old, replacement, StringComparison.Ordinal)));

    [Theory]
    [InlineData("", "(assert (<= X_# 0.123456789))", "")]
    [InlineData("(assert (or ", "(and (<= X_# 0.5) (>= Y_0 #))", "))")]
    [InlineData("(assert (<= (+ ", "(* 0.25 X_#)", ") 1))")]
    public void A_property_ten_times_as_large_takes_at_most_twelve_times_the_memory(string start, string part, string end)
    {
        long Allocated(int count)
        {
            var numbers = Enumerable.Range(0, count).Select(index => $"{index}").ToList();
            var content = Bytes(string.Concat(numbers.Select(number => $"(declare-const X_{number} Real)\n")) + "(declare-const Y_0 Real)"
                + start + string.Concat(numbers.Select(number => part.Replace("#", number, StringComparison.Ordinal))) + end);
            var before = GC.GetAllocatedBytesForCurrentThread();
            VnnLibReader.Read("large", content);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Allocated(10);
        Assert.InRange(Allocated(3000) * 12, Allocated(30_000), long.MaxValue);
    }

    [SharedFact]
    public void The_standards_examples_are_read_with_all_their_networks()
    {
        var files = Directory.GetFiles(SharedData.PathOf("vnnlib2"), "*.vnnlib");
        Assert.NotEmpty(files);
        Assert.All(files, file =>
        {
            var declared = File.ReadAllText(file).Split("(declare-network").Length - 1;
            Assert.Equal(declared, Math.Max(1, VnnLibReader.Read(file).Declaration!.Runs.Length));
        });
    }

    private static string Repeat(string text, int count) => new StringBuilder().Insert(0, text, count).ToString();

    /// <summary>A linear term over X_0, X_1 and Y_0, or a constant one where there are no <paramref name="values"/> for them.</summary>
    private static (string Text, Rational Value) RandomTerm(Random random, Rational[]? values, int depth)
    {
        (string Text, Rational Value) Linear() => RandomTerm(random, values, depth - 1);
        (string Text, Rational Value) Constant() => RandomTerm(random, null, depth - 1);
        static (string, Rational) Apply(
            char name, Func<Rational, Rational, Rational> operation, params (string Text, Rational Value)[] parts) =>
            ($"({name} {string.Join(' ', parts.Select(part => part.Text))})", parts.Select(part => part.Value).Aggregate(operation));

        var variable = random.Next(3);
        var tenths = random.Next(-30, 30);
        return random.Next(depth > 0 ? 8 : 2) switch
        {
            0 when values is not null => (variable < 2 ? $"X_{variable}" : "Y_0", values[variable]),
            2 => Apply('+', (a, b) => a + b, Linear(), Linear(), Linear()),
            3 => Apply('-', (a, b) => a - b, Linear(), Linear(), Linear()),
            4 when Linear() is var only => ($"(- {only.Text})", -only.Value),
            5 => Apply('*', (a, b) => a * b, Constant(), Linear(), Constant()),
            6 => Apply('*', (a, b) => a * b, Linear(), Constant()),
            7 when Constant() is { Value.Sign: not 0 } divisor => Apply('/', (a, b) => a / b, Linear(), divisor),
            _ => (FormattableString.Invariant($"{tenths}e-1"), new Rational(tenths, 10)),
        };
    }

    private static void AssertMeans(string assertion, Predicate expected)
    {
        var formula = ReadProperty($"{TwoByTwo}(assert {assertion})").Unsafe;
        for (var point = 0; point < 625; point++)
        {
            int[] values = [point % 5 - 2, point / 5 % 5 - 2, point / 25 % 5 - 2, point / 125 - 2];
            var actual = formula.IsTrue(inequality =>
                inequality.IsTrueAt(variable => values[variable.Index + (variable.IsOutput ? 2 : 0)]));
            Assert.True(expected(values[0], values[1], values[2], values[3]) == actual, $"{assertion} at {string.Join(' ', values)}");
        }
    }
}
