using System.Globalization;
using Specialized.Cli.Compilation;

namespace Specialized.Tests;

/// <summary>Queries that declare float32, on the network y = relu(x₀) + 4·relu(x₁).</summary>
public sealed class Float32QueryTests
{
    private const string Box = "(<= 0 X[0] 1) (<= 0 X[1] 1)";

    private static readonly string[] Names = ["X[0]", "X[1]", "Y[0]"];
    private static readonly Network[] Engines = [Handmade.Sum, NetworkCompiler.Compile("sum", Handmade.Sum.Graph)];

    [Theory]
    [InlineData("(== X[0] 0.3) (== X[1] 0) (> Y[0] 0.30001)", Verdict.Holds, Verdict.Holds)]
    [InlineData("(== X[0] 0.3) (== X[1] 0) (>= Y[0] 0.30000002)", Verdict.Holds, Verdict.Violated)]
    [InlineData("(== X[0] 1e8) (<= 1 X[1] 2) (<= (+ X[1] X[0]) 1e8)", Verdict.Holds, Verdict.Violated)]
    [InlineData($"{Box} (>= X[0] 0.5) (< (- (+ X[0] 1e8) 1e8) 0.25)", Verdict.Holds, Verdict.Violated)]
    [InlineData($"{Box} (>= X[0] 0.5) (< (- (+ X[0] 1e8) 1e8) X[0])", Verdict.Holds, Verdict.Violated)]
    [InlineData($"{Box} (>= X[0] 0.5) (<= (* X[0] 1e-30 1e-30) 0)", Verdict.Holds, Verdict.Violated)]
    [InlineData($"{Box} (>= X[0] 0.5) (> (* (+ X[0] X[1]) 1e30 1e30 1e-30 1e-30) 3)", Verdict.Holds, Verdict.Violated)]
    [InlineData($"{Box} (>= X[0] 0.5) (!= (* X[0] 1e30 1e30 0) 0)", Verdict.Holds, Verdict.Violated)]
    [InlineData($"{Box} (== 16777217 16777216)", Verdict.Holds, Verdict.Violated)]
    [InlineData($"{Box} (> (+ X[0] 1e8) 1e8)", Verdict.Violated, Verdict.Holds)]
    [InlineData($"{Box} (>= (- Y[0] X[0]) 4.001)", Verdict.Holds, Verdict.Holds)]
    [InlineData($"{Box} (>= (- Y[0] X[0]) 3.999)", Verdict.Violated, Verdict.Violated)]
    [InlineData("(>= X[0] 0) (>= X[1] 0) (<= (+ X[0] X[1]) 1) (>= Y[0] 4.001)", Verdict.Holds, Verdict.Holds)]
    [InlineData("(<= 0 (* 2 X[0]) 2) (<= -1 (- X[1]) 0) (>= Y[0] 5)", Verdict.Violated, Verdict.Violated)]
    public void Literals_and_operations_round_unless_the_reals_are_asked_for(string assertions, Verdict overTheReals, Verdict inFloat32)
    {
        Assert.All(Engines, network => Assert.Equal(inFloat32, Verify(network, assertions).Verdict));
        Assert.Equal(overTheReals, Verify(Handmade.Sum, assertions, Arithmetic.Real).Verdict);
    }

    [Theory]
    [InlineData("(< 1 X[0] 1.0000001) (<= 0 X[1] 1)", "no float32 values meet '(< 1 X[0] 1.0000001)'")]
    [InlineData($"{Box} (< 16777216 16777217)", "'(< 16777216 16777217)' on line 1 can never be true")]
    [InlineData($"{Box} (> (+ X[0] X[1]) 2)", "'(> (+ X[0] X[1]) 2)' on line 1 clash")]
    [InlineData($"{Box} (>= (- Y[0] X[0]) 2) (<= (- Y[0] X[0]) 1)", "'(<= (- Y[0] X[0]) 1)' on line 1 clash")]
    public void Clashes_are_found_in_float32(string assertions, string expected)
    {
        var result = Verify(Handmade.Sum, assertions);

        Assert.True(result.IsVacuous, result.ToString());
        Assert.Contains(expected, result.ToString());
    }

    [Fact]
    public void A_threshold_that_only_this_network_misses_is_not_vacuous() =>
        Assert.Equal("holds: proven in float32", Verify(Handmade.Sum, $"{Box} (>= (+ Y[0] X[0]) 100)").ToString());

    [Theory]
    [InlineData($"{Box} (<= Y[0] 1e39)", "too large for float32")]
    [InlineData($"{Box} (<= (/ Y[0] 1e-50) 1)", "zero in float32")]
    [InlineData("(<= -1 (+ X[0] X[1]) 1) (<= -1 (- X[0] X[1]) 1)", "could be derived for the input in float32")]
    public void What_float32_cannot_express_is_refused(string assertions, string expected)
    {
        Assert.Contains(expected, Assert.Throws<InputException>(() => Verify(Handmade.Sum, assertions)).Message);
        Assert.Equal(Verdict.Violated, Verify(Handmade.Sum, assertions, Arithmetic.Real).Verdict);
    }

    [Fact]
    public void Comparisons_of_a_real_tensor_stay_exact()
    {
        var query = Property.Parse("(declare-network f (declare-input X float32 [2]) (declare-output Y real [1]))"
            + "(assert (and (== X[0] 0.3) (== X[1] 0) (> Y[0] 0.3)))");

        Assert.Equal([0.3f], Handmade.Sum.Verify(query).Counterexample!.Output);
    }

    [Theory]
    [InlineData("1.00000005960464477539062500000000001")]
    [InlineData("1.000000059604644775390625")]
    [InlineData("-1.00000017881393432617187499999999999")]
    [InlineData("7.006492321624085354618647916449580656401309709382578858785341419448955413429304e-46")]
    [InlineData("3.4028235e38")]
    public void A_literal_rounds_once(string literal)
    {
        Assert.Null(DecimalLiteral.Parse(literal, out var exact));
        Assert.Equal(float.Parse(literal, CultureInfo.InvariantCulture), exact.ToSingle());
    }

    /// <summary>The thresholds are the very values that the processor computes at a point, so every rounding error counts.</summary>
    [Fact]
    public void The_relaxation_keeps_every_point_that_the_processor_finds_unsafe()
    {
        var random = new Random(2);
        var cutOff = 0;
        for (var trial = 0; trial < 3000; trial++)
        {
            float[] point = [Number(random), Number(random), 0];
            Handmade.Sum.Forward(point.AsSpan(0, 2), point.AsSpan(2));
            var (left, right) = (Term(random, depth: 3), Term(random, depth: random.Next(2)));
            var (a, b) = (left.Value(point), right.Value(point));
            var comparisons = new List<(string Text, bool IsTrue)>
            {
                ($"(<= {left.Text} {right.Text})", a <= b),
                ($"(not (<= {left.Text} {right.Text}))", !(a <= b)),
                ($"(!= {left.Text} {right.Text})", a != b),
            };
            if (float.IsFinite(a))
            {
                comparisons.AddRange(($"(== {left.Text} {Text(a)})", true), ($"(< {left.Text} {Text(a)})", false));
            }

            var width = random.Next(2) * Math.Abs(Number(random));
            var box = string.Concat(Names[..2].Zip(point, (name, value) => $"(<= {Text(value - width)} {name} {Text(value + width)})"));
            foreach (var (text, isTrue) in comparisons)
            {
                var query = new Float32Query(Parse(box + text).Specification.InFloat32!.Value);
                float ValueOf(Variable variable) => point[variable.IsOutput ? 2 : variable.Index];
                var isKept = query.Relax(Handmade.Sum.Topology, default).Unsafe.IsTrue(
                    row => row.IsTrueAt(each => Rational.From(ValueOf(each))));

                Assert.True(isTrue == query.IsUnsafe(ValueOf) && (isKept || !isTrue), $"Trial {trial}: {box}{text}");
                cutOff += isKept ? 0 : 1;
            }
        }

        Assert.InRange(cutOff, 3000, int.MaxValue);
    }

    private static float Number(Random random) =>
        (float)((random.NextDouble() * 2 - 1) * Math.Pow(10, random.Next(6) == 0 ? random.Next(-42, 30) : random.Next(-2, 4)));

    private static string Text(float number) => number.ToString("R", CultureInfo.InvariantCulture);

    private static (string Text, Func<float[], float> Value) Term(Random random, int depth)
    {
        if (depth == 0)
        {
            var axis = random.Next(Names.Length);
            return (Names[axis], point => point[axis]);
        }

        var (p, f) = Term(random, depth - 1);
        var (q, g) = Term(random, random.Next(depth));
        var c = Number(random) is not 0 and var number ? number : 1;
        return random.Next(8) switch
        {
            0 => ($"(+ {p} {q} {Text(c)})", point => f(point) + g(point) + c),
            1 => ($"(+ {Text(c)} (+ {p} {q}))", point => c + (f(point) + g(point))),
            2 => ($"(- {Text(c)} {p} {q})", point => c - f(point) - g(point)),
            3 => ($"(- {p} {Text(c)})", point => f(point) - c),
            4 => ($"(* 0.3 {Text(c)} {p})", point => 0.3f * c * f(point)),
            5 => ($"(* {p} {Text(c)} 0.7)", point => f(point) * c * 0.7f),
            6 => ($"(/ {p} {Text(c)})", point => f(point) / c),
            _ => ($"(- {p})", point => -f(point)),
        };
    }

    private static Property Parse(string assertions) =>
        Property.Parse($"(declare-network f (declare-input X float32 [2]) (declare-output Y float32 [1])) (assert (and {assertions}))");

    private static Result Verify(Network network, string assertions, Arithmetic? arithmetic = null) =>
        network.Verify(
            Parse(assertions), options: new VerifyOptions { Threads = 1, Arithmetic = arithmetic, Timeout = TimeSpan.FromMinutes(1) });
}
