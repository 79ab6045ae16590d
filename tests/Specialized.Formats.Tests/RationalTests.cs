using System.Globalization;
using System.Numerics;
using CsCheck;

namespace Specialized.Formats.Tests;

public class RationalTests
{
    [Fact]
    public void Order_agrees_with_the_sign_of_the_difference()
    {
        var random = new Random(4);
        BigInteger Integer() => random.NextInt64(1, long.MaxValue) * BigInteger.Pow(7, random.Next(3) * random.Next(250));
        for (var trial = 0; trial < 2000; trial++)
        {
            var a = new Rational(Integer() * random.Next(-1, 2), Integer());
            var b = a + a * new Rational(random.Next(-3, 4), BigInteger.One << random.Next(70));
            Assert.Equal(((a - b).Sign < 0, (a - b).Sign > 0), (a < b, b < a));
        }
    }

    private const string Seed = "0000000000ab";

    private static readonly Gen<double> Doubles =
        Gen.OneOf(
            Gen.Long.Select(BitConverter.Int64BitsToDouble).Where(double.IsFinite),
            Gen.Double[-100, 100],
            Gen.Int[0, 9].Select(n => n * double.Epsilon));

    [Fact]
    public void Rounded_operations_match_the_hardware() => Gen.Select(Doubles, Doubles).Sample((a, b) =>
    {
        var (x, y) = (Rational.From(a), Rational.From(b));
        return (x + y).ToDouble() == a + b && (x - y).ToDouble() == a - b && (x * y).ToDouble() == a * b
            && (b == 0 || (x / y).ToDouble() == a / b) && (x < y) == (a < b) && (x >= y) == (a >= b);
    }, seed: Seed, iter: 3000, threads: 1);

    [Theory]
    [InlineData(-1)]
    [InlineData(0)]
    [InlineData(1)]
    public void A_long_sum_of_unlike_fractions_has_its_exact_sign(int sign)
    {
        // The terms 1/(n(n + 1)) telescope. They are taken out of order, so that partial sums stay long.
        const int Count = 401;
        var first = BigInteger.One << 150;
        var rest = new Rational(1, first + Count) - new Rational(1, first) + new Rational(sign, BigInteger.One << 4000);
        Rational Term(BigInteger n) => new(1, n * (n + 1));
        Assert.Equal(sign, Rational.SignOfSum(Count + 1, index => index == Count ? rest : Term(first + index * 7 % Count)));
    }

    [Fact]
    public void Directed_rounding_gives_the_neighbours() =>
        Gen.Select(Doubles, Doubles).Where((a, b) => Math.Abs(a * b) < 1e300).Sample((a, b) =>
    {
        var exact = Rational.From(a) * Rational.From(b);
        var (down, up) = (exact.RoundDown(), exact.RoundUp());
        return Rational.From(down) == exact
            ? up == down
            : Rational.From(down) < exact && exact < Rational.From(up) && up == Math.BitIncrement(down);
    }, seed: Seed, iter: 3000, threads: 1);

    [Fact]
    public void Directed_rounding_stays_on_its_side_past_the_greatest_double()
    {
        var huge = new Rational(BigInteger.Pow(10, 400), 1);
        Assert.Equal(
            [double.MaxValue, double.PositiveInfinity, double.NegativeInfinity],
            [huge.RoundDown(), huge.RoundUp(), (-huge).RoundDown()]);
    }

    [Fact]
    public void Decimals_are_exact_and_round_as_the_base_library_parses_them() =>
        Gen.Select(
            Gen.Bool, Gen.String[Gen.Char["0123456789"], 1, 24], Gen.String[Gen.Char["001255789"], 0, 24],
            Gen.OneOf(Gen.Int[-5, 5], Gen.Int[-360, 280]))
            .Sample((isNegative, whole, fraction, exponent) =>
            {
                var text = FormattableString.Invariant($"{(isNegative ? "-" : "")}{whole}.{fraction}e{exponent}");
                var digits = BigInteger.Parse(whole + fraction, CultureInfo.InvariantCulture) * (isNegative ? -1 : 1);
                var expected = new Rational(digits * BigInteger.Pow(10, 400 + exponent), BigInteger.Pow(10, 400 + fraction.Length));
                return DecimalLiteral.Parse(text, out var value) is null && value == expected
                    && value.ToDouble() == double.Parse(text, CultureInfo.InvariantCulture);
            }, seed: Seed, iter: 5000, threads: 1);

    [Fact]
    public void Short_decimals_are_in_lowest_terms() =>
        Gen.Select(Gen.Long[-9999, 9999], Gen.Int[0, 14], Gen.Int[0, 14], Gen.Int[0, 20]).Sample((factor, twos, fives, decimals) =>
        {
            var digits = (factor << twos) * BigInteger.Pow(5, fives);
            return DecimalLiteral.Parse(FormattableString.Invariant($"{digits}e-{decimals}"), out var value) is null
                && value.Numerator * BigInteger.Pow(10, decimals) == digits * value.Denominator
                && BigInteger.GreatestCommonDivisor(value.Numerator, value.Denominator).IsOne;
        }, seed: Seed, iter: 5000, threads: 1);

    [Fact]
    public void Fractions_at_the_edge_of_a_long_keep_their_value_and_equality()
    {
        var edges = Enumerable.Range(-2, 5).Select(step => (BigInteger.One << 63) + step).ToList();
        Assert.All(edges.SelectMany(edge => new[] { (edge, BigInteger.One), (-edge, 1), (1, edge), (-1, edge) }), fraction =>
        {
            var (numerator, denominator) = fraction;
            var value = new Rational(3 * numerator, 3 * denominator);
            Assert.Equal((numerator, denominator, numerator.Sign), (value.Numerator, value.Denominator, value.Sign));
            Assert.Equal(new Rational(-numerator, denominator), -value);
        });
    }

    [Theory]
    [InlineData("")]
    [InlineData("-")]
    [InlineData(".")]
    [InlineData("1e")]
    [InlineData("1.2.3")]
    [InlineData("1,5")]
    [InlineData("NaN")]
    [InlineData("1e309")]
    [InlineData("1e-99999999999")]
    public void Other_text_is_not_a_decimal(string text) => Assert.NotNull(DecimalLiteral.Parse(text, out _));
}
