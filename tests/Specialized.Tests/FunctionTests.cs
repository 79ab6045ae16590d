namespace Specialized.Tests;

/// <summary>Every registered function against dense sampling, on intervals that are tiny, huge, of no width, and ordinary.</summary>
public sealed class FunctionTests
{
    private const int Trials = 300;

    public static TheoryData<string> Kinds => [.. Functions.Kinds];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void RangesHoldEverySample(string kind) => ForEachBox(kind, (function, sums, _) =>
    {
        var range = function.Range(sums);
        var values = Samples(function, sums).Select(point => function.Value(point.X, point.Y)).ToArray();
        Assert.InRange(values.Min(), range.Lower, range.Upper);
        Assert.InRange(values.Max(), range.Lower, range.Upper);

        // Where the samples resolve the function, the range is no wider than they show.
        if (sums.First.Width is > 1e-3 and < 10 && sums.Second.Width < 10 && sums.First.Magnitude < 100)
        {
            Assert.InRange(range.Width, 0, 1.05 * (values.Max() - values.Min()) + 1e-9 * (1 + range.Magnitude));
        }
    });

    [Theory]
    [MemberData(nameof(Kinds))]
    public void LinesKeepToTheirSides(string kind) => ForEachBox(kind, (function, sums, random) =>
    {
        var (below, above) = function.Relax(sums, (LowerSlope)random.Next(3));
        var slopes = function.Derivatives(sums);
        Face WithAnySlope(Side side)
        {
            var slope = random.Next(3) == 0 || !double.IsFinite(slopes.First.Width) ? Number(random, 2) : Within(slopes.First, random);
            var second = function.Arity == 2 ? Within(slopes.Second, random) : 0;
            return new Face(side, new Line(slope, function.Intercept(side, sums, slope, second)) { SecondSlope = second });
        }

        Face[] faces =
            [new(Side.Below, below), new(Side.Above, above), WithAnySlope(Side.Below), WithAnySlope(Side.Above), .. function.Faces(sums)];
        var samples = Samples(function, sums).Select(point => (point.X, point.Y, function.Value(point.X, point.Y))).ToArray();
        foreach (var ((side, line), (x, y, value)) in faces.SelectMany(_ => samples, (face, sample) => (face, sample)))
        {
            // Only the test's own rounding is forgiven.
            var (first, second) = (line.Slope * x, line.SecondSlope * y);
            var noise = 4e-16 * (Math.Abs(value) + Math.Abs(first) + Math.Abs(second) + Math.Abs(line.Intercept));
            if (!((int)side * (value - first - second - line.Intercept) >= -noise))
            {
                Assert.Fail($"{line} is not {side} {value} at {(x, y)}.");
            }
        }
    });

    [Theory]
    [MemberData(nameof(Kinds))]
    public void DerivativesHoldEveryDifferenceQuotient(string kind) => ForEachBox(kind, (function, sums, _) =>
    {
        // By the mean value theorem, a difference along either axis lies between the bounds times the step.
        var slopes = function.Derivatives(sums);
        var points = Samples(function, sums).ToArray();
        foreach (var (from, to) in points.Zip(points[1..]))
        {
            Check(slopes.First, to.X - from.X, function.Value(from.X, from.Y), function.Value(to.X, from.Y));
            Check(slopes.Second, to.Y - from.Y, function.Value(to.X, from.Y), function.Value(to.X, to.Y));
        }

        static void Check(Interval slopes, double step, double before, double after)
        {
            var rise = step == 0 ? default : Interval.Between(slopes.Lower * step, slopes.Upper * step);
            var (least, greatest) = rise.Widened(1e-14 * (1 + Math.Abs(before) + Math.Abs(after) + Math.Min(rise.Magnitude, 1e200)));
            Assert.InRange(after - before, least, greatest);
        }
    });

    [Theory]
    [MemberData(nameof(Kinds))]
    public void KernelsKeepWithinTheErrorThatProofsAssume(string kind) => ForEachBox(kind, (function, sums, _) =>
    {
        (float X, float Y)[] points = [.. Samples(function, sums).Select(point => ((float)point.X, (float)point.Y))];
        float[] floats = [.. points.Select(point => point.X), .. function.Arity == 2 ? points.Select(point => point.Y) : []];
        var doubles = Array.ConvertAll(floats, number => (double)number);
        function.Apply(floats.AsSpan());
        function.Apply(doubles.AsSpan());
        foreach (var (index, (x, y)) in points.Index().Where(point => float.IsFinite(point.Item.X + point.Item.Y)))
        {
            var exact = function.Value(x, y);
            var error = function.Float32Error(new Operands(Interval.Point(x), Interval.Point(y)));
            if (double.IsFinite(error))
            {
                // A step may round its sum twice more, which the slack covers.
                var (least, greatest) = function is Staircase
                    ? function.Range(Interval.Point(x).Widened(2 * RoundOff.FloatUnit * Math.Abs(x)))
                    : Interval.Point(exact).Widened(error);
                Assert.InRange(floats[index], least, greatest);
                Assert.InRange(doubles[index] - exact, -1e-13 * (1 + Math.Abs(exact)), 1e-13 * (1 + Math.Abs(exact)));
            }
        }
    });

    [Theory]
    [InlineData("Sigmoid")]
    [InlineData("Tanh")]
    public void AnSCurvesLeastResidualIsThatOfDenseSampling(string kind)
    {
        var (function, random) = (Create(kind, new Random(1)), new Random(2));
        double Number() => random.GetItems<double>([0, 1e-9, 0.1, 1, 1, 8, 40], 1)[0] * (2 * random.NextDouble() - 1);
        Assert.All(Enumerable.Range(0, 3000), _ =>
        {
            var (ofValue, ofSum, sum) = (Number(), Number(), Interval.Between(Number(), Number()));
            var points = Enumerable.Range(0, 2001).Select(step => sum.Clamp(sum.Lower + sum.Width * step / 2000));
            var sampled = points.Min(z => ofValue * function.Value(z) - ofSum * z);

            var least = function.LeastResidual([0], [ofValue], [ofSum], [new(sum.Lower, sum.Upper)], lanes: 1)[0];

            var rounding = 1e-15 * Math.Abs(ofSum) * sum.Magnitude;
            Assert.InRange(least, sampled - 1e-3 * Math.Abs(ofValue) - rounding, sampled + rounding);
        });
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void GradientsMatchDifferences(string kind)
    {
        var (function, random) = (Create(kind, new Random(1)), new Random(2));
        var sums = Enumerable.Range(0, 16 * function.Arity).Select(_ => (float)(0.3 + random.NextDouble())).ToArray();
        var (values, kept, gradients) = (sums.ToArray(), new float[sums.Length], Array.ConvertAll(sums, _ => 1f));
        int[] live = [.. Enumerable.Range(0, function.Arity)];
        function.Activate<float>(values, new float[function.Arity], live, kept);
        function.Differentiate(new LayerPoints(Block<float>.Of(values), Block<float>.Of(kept)), live, Block<float>.Of(gradients));
        for (var entry = 0; entry < sums.Length; entry++)
        {
            var (x, y) = (sums[entry % 16], sums[^16..][entry % 16]);
            var (dx, dy) = entry < 16 ? (1e-6, 0.0) : (0, 1e-6);
            var slope = (function.Value(x + dx, y + dy) - function.Value(x - dx, y - dy)) / 2e-6;

            // A step's stand-in only has to point uphill.
            var error = 1e-4 * (1 + Math.Abs(slope));
            var expected = function is Staircase ? new Interval(1e-3, 1e3) : Interval.Point(slope).Widened(error);
            Assert.InRange(gradients[entry], expected.Lower, expected.Upper);
        }
    }

    [Fact]
    public void ErfAgreesWithItsIntegral()
    {
        // Simpson's rule, with the rounding error of each addition carried on.
        const double Step = 1.0 / 4096;
        static double Density(double z) => 2 / Math.Sqrt(Math.PI) * Math.Exp(-z * z);
        var (integral, lost) = (0.0, 0.0);
        for (var z = 0.0; z < 7; z += Step)
        {
            Assert.Equal(-integral, ErrorFunction.Of(-z), 1e-14);
            var slice = Step / 6 * (Density(z) + 4 * Density(z + Step / 2) + Density(z + Step)) + lost;
            (integral, lost) = (integral + slice, slice - (integral + slice - integral));
        }
    }

    private static Function Create(string kind, Random random)
    {
        var parameters = FunctionParameters.Of(kind);
        return Functions.For(new Activation(kind, parameters[random.Next(parameters.Length)]));
    }

    private static void ForEachBox(string kind, Action<Function, Operands, Random> check)
    {
        var checkedCount = 0;
        for (var seed = 0; seed < Trials; seed++)
        {
            var random = new Random(seed);
            var function = Create(kind, random);
            var sums = new Operands(NewInterval(random), function.Arity == 2 ? NewInterval(random) : default);

            // A function may decline where it overflows or is undefined, and then no pass uses its rules.
            if (function.Range(sums).Magnitude < RoundOff.Ceiling)
            {
                checkedCount++;
                var failure = Record.Exception(() => check(function, sums, random));
                Assert.True(failure is null, $"{kind}, seed {seed}, on {sums.First} and {sums.Second}: {failure?.Message}");
            }
        }

        Assert.InRange(checkedCount, Trials / 10, Trials);
    }

    private static Interval NewInterval(Random random)
    {
        double[] scales = [1e-300, 1e-30, 1e-9, 1e-3, 1, 1, 3, 3, 3, 10, 10, 100, 1e5, 1e12, 1e45];
        double Scale() => scales[random.Next(scales.Length)];
        var start = random.Next(6) switch { 0 => 0, 1 => random.Next(-4, 5) * Math.PI / 2, _ => Number(random, Scale()) };
        return Interval.Between(start, start + (random.Next(8) == 0 ? 0 : Number(random, Scale())));
    }

    /// <summary>An even grid, and points that close in on zero and on each end.</summary>
    private static IEnumerable<(double X, double Y)> Samples(Function function, Operands sums)
    {
        static IEnumerable<double> Along(Interval sum, int count) => Enumerable.Range(0, count + 1)
            .Select(step => double.Lerp(sum.Lower, sum.Upper, (double)step / count))
            .Concat(Enumerable.Range(-8, count / 10).SelectMany(power => new[] { Math.Pow(0.5, power), -Math.Pow(0.5, power) })
                .SelectMany(step => new[] { step, sum.Lower + step, sum.Upper + step }))
            .Append(0)
            .Select(sum.Clamp);
        return function.Arity == 1
            ? Along(sums.First, 200).Select(x => (x, 0.0))
            : Along(sums.First, 10).SelectMany(_ => Along(sums.Second, 10), (x, y) => (x, y));
    }

    private static double Within(Interval interval, Random random) => double.Lerp(interval.Lower, interval.Upper, random.NextDouble());

    private static double Number(Random random, double scale) => scale * (2 * random.NextDouble() - 1);
}
