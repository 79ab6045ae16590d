using System.Globalization;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Specialized.Cli.Tests;

/// <summary>Each printed decimal is read as an exact fraction, as VNN-LIB would read it.</summary>
public sealed class PrintedBoundTests : IDisposable
{
    private readonly Workspace _files = new();

    /// <summary>On |x₀| + |x₁| the ℓ∞ radius is half of each. To the nearest, one rounds up and the other down.</summary>
    public static TheoryData<string> Thresholds => ["1.33333333336", "1.22222222224"];

    public void Dispose() => _files.Dispose();

    [Fact]
    public void Any_double_lies_between_its_two_texts_which_are_the_nearest_that_can_be()
    {
        var random = new Random(5);
        double[] edges = [0.1, 0.99999, 9999.5, 1, 1e22, 1e23, 1e-5, 1e15, double.Epsilon, 2.2250738585072014e-308];
        var anyBits = Enumerable.Range(0, 300).Select(_ => BitConverter.Int64BitsToDouble(random.NextInt64(0x7FE0L << 48)));
        var everyday = Enumerable.Range(0, 700).Select(_ => random.NextDouble() * Math.Pow(10, random.Next(-7, 19)));
        foreach (var value in edges.Concat(anyBits).Concat(everyday).SelectMany(size => new[] { size, -size }))
        {
            AssertEncloses(BoundText.Lower(value), BoundText.Upper(value), value, value);
            Assert.Equal(value, Read(BoundText.Lower(value)));
            Assert.Equal(value, Read(BoundText.Upper(value)));

            var digits = random.Next(1, 13);
            string[] sides = [BoundText.Lower(value, digits), BoundText.Upper(value, digits)];
            AssertEncloses(sides[0], sides[1], value, value);
            Assert.Contains(value.ToString($"G{digits}", CultureInfo.InvariantCulture), sides);
            Assert.True(Exact(sides[1]) - Exact(sides[0]) <= Rational.From(Math.Abs(value)) * Exact($"1e{1 - digits}"));
        }
    }

    [Theory]
    [InlineData(0.25, "[0.25, 0.25]")]
    [InlineData(0.1, "[0.1, 0.10000000000000001]")]
    [InlineData(-0.0, "[0, 0]")]
    [InlineData(1200, "[1200, 1200]")]
    [InlineData(double.MaxValue, "[1.7976931348623157E+308, 1.7976931348623158E+308]")]
    [InlineData(double.NegativeInfinity, "[-Infinity, -Infinity]")]
    public void A_text_is_no_longer_than_it_needs_to_be(double value, string expected) =>
        Assert.Equal(expected, BoundText.Interval(value, value));

    [Theory]
    [MemberData(nameof(Thresholds))]
    public void No_command_prints_a_safe_radius_that_reaches_an_unsafe_input(string threshold)
    {
        string[] query = [_files.Property(threshold), "--network", _files.Network, "--engine", "loaded"];
        string[] nearest = [.. query, "--algorithm", "mipverify", "--nearest", "inf"];
        var radius = ToolRun.Of(["radius", .. query]);
        var ball = ToolRun.Of(["radius", .. query, "--json"]).Json;

        string[] lowers =
        [
            NumberAfter("nearer than", radius.Error),
            Cells(radius.Lines[1])[0],
            ball["lower"]!.ToJsonString(),
            NumberAfter("radius of", ToolRun.Of(["verify", .. nearest]).Error),
            ToolRun.Of(["verify", .. nearest, "--json"]).Json["safe_radius"]!.ToJsonString(),
            NumberAfter("radius of", ToolRun.Of(["compare", .. nearest]).Out),
        ];
        string[] uppers = [NumberAfter("at most", radius.Error), Cells(radius.Lines[1])[1], ball["upper"]!.ToJsonString()];

        var truth = Exact(threshold) / 2;
        Assert.All(lowers, text => Assert.True(Exact(text) <= truth && Exact(text) > truth - Exact("1e-3"), text));
        Assert.All(uppers, text => Assert.True(Exact(text) >= truth && Exact(text) < truth + Exact("1e-3"), text));
    }

    [Theory]
    [InlineData("bounds")]
    [InlineData("reach")]
    [InlineData("range")]
    public void Tables_and_json_enclose_the_doubles_that_were_proven(string command)
    {
        for (var seed = 0; seed < 6; seed++)
        {
            File.WriteAllBytes(_files.PathOf("random.onnx"), RandomOnnx.Dense(seed, 2, 4, 1));
            string[] line = [command, _files.Property("0"), "--network", _files.PathOf("random.onnx"), "--engine", "loaded"];
            var answer = ToolRun.Of([.. line, "--threads", "1", "--json"]).Json;
            var rows = Array.ConvertAll(ToolRun.Of([.. line, "--threads", "1"]).Lines, Cells);
            JsonNode End(string name) => answer[name]![0]!;

            AssertEncloses(End("lower").ToJsonString(), End("upper").ToJsonString(), (double)End("lower"), (double)End("upper"));
            Assert.Equal(End("lower").ToJsonString(), command == "range" ? rows[1][3] : rows[1][1]);
            Assert.Equal(End("upper").ToJsonString(), command == "range" ? rows[2][3] : rows[1][2]);
        }
    }

    [Fact]
    public void A_shortfall_is_never_understated()
    {
        // Intervals bound the output by 4, which is 1.44444 past the threshold.
        var run = ToolRun.Of(
            "verify", _files.Property("2.55556"), "--network", _files.Network, "--algorithm", "ai2", "--domain", "box");

        Assert.Equal("1.445", NumberAfter("reaches", run.Error));
    }

    [Theory]
    [InlineData(0.1234567896, 0.7654321004)]
    [InlineData(-2.0 / 3, -0.3)]
    [InlineData(0.3, 1.1)]
    public void The_library_describes_its_intervals_outward(double lower, double upper)
    {
        object[] intervals =
        [
            new Hyperrectangle([lower], [upper]),
            new SafeBall([0], lower, upper, witness: null),
            new OutputRange(new Extreme(lower, null, null), new Extreme(upper, null, null)),
        ];

        foreach (var ends in intervals.Select(interval => interval.ToString()!.Trim('[', ']').Split(", ")))
        {
            AssertEncloses(ends[0], ends[1], lower, upper);
        }
    }

    [Fact]
    public void A_counterexample_in_a_sentence_is_one()
    {
        var property = _files.Write("sliver.vnnlib", """
            (declare-const X_0 Real) (declare-const X_1 Real) (declare-const Y_0 Real)
            (assert (and (>= X_0 0.50000000001) (<= X_0 0.50000000002) (>= X_1 0) (<= X_1 0) (>= Y_0 0.50000000001)))
            """);

        var sentence = ToolRun.Of("verify", property, "--network", _files.Network, "--engine", "loaded").Error;

        Assert.InRange(Read(NumberAfter("input", sentence)), 0.50000000001, 0.50000000002);
        Assert.InRange(Read(NumberAfter("output", sentence)), 0.50000000001, 0.50000000002);
        Assert.Contains("… 4 more]", new Counterexample(new double[20], [1]).ToString());
    }

    private static void AssertEncloses(string lowerText, string upperText, double lower, double upper)
    {
        Assert.True(Exact(lowerText) <= Rational.From(lower), $"{lowerText} is above {lower:G25}");
        Assert.True(Exact(upperText) >= Rational.From(upper), $"{upperText} is below {upper:G25}");
    }

    private static Rational Exact(string text)
    {
        Assert.Null(DecimalLiteral.Parse(text, out var value));
        return value;
    }

    private static double Read(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static string[] Cells(string row) => row.Split(' ', StringSplitOptions.RemoveEmptyEntries);

    private static string NumberAfter(string words, string text) =>
        Regex.Match(text, $@"{words} \[?(-?[\d.]+(E[-+]\d+)?)").Groups[1].Value;
}
