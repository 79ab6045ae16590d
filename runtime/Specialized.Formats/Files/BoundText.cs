using System.Globalization;
using System.Numerics;

namespace Specialized.Formats;

/// <summary>
/// Writes a bound as a decimal that is a bound too: a lower one is rounded down, and an upper one up.
/// The layout is that of the format "G", in the invariant culture.
/// </summary>
internal static class BoundText
{
    // A decimal of 15 digits survives being read as a double, and a double survives being cut to 18 on either side.
    private const int DigitsInDouble = 15;
    private const int DigitsForAnyDouble = 18;
    private const int LeastPlainExponent = -4;

    /// <summary>The shortest decimal that is not above the value and reads back as the same double.</summary>
    public static string Lower(double value) => Shortest(value, direction: -1);

    /// <summary>The shortest decimal that is not below the value and reads back as the same double.</summary>
    public static string Upper(double value) => Shortest(value, direction: 1);

    /// <summary>The greatest decimal of so many significant digits that is not above the value.</summary>
    public static string Lower(double value, int digits) => Round(value, digits, direction: -1);

    /// <summary>The least decimal of so many significant digits that is not below the value.</summary>
    public static string Upper(double value, int digits) => Round(value, digits, direction: 1);

    public static string Interval(double lower, double upper) => $"[{Lower(lower)}, {Upper(upper)}]";

    public static string Interval(double lower, double upper, int digits) =>
        $"[{Lower(lower, digits)}, {Upper(upper, digits)}]";

    private static string Shortest(double value, int direction)
    {
        for (var digits = DigitsInDouble; digits < DigitsForAnyDouble; digits++)
        {
            var text = Round(value, digits, direction);
            if (double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var read) && read == value)
            {
                return text;
            }
        }

        return Round(value, DigitsForAnyDouble, direction);
    }

    private static string Round(double value, int digits, int direction)
    {
        if (value == 0 || double.IsNaN(value) || double.IsInfinity(value))
        {
            return value == 0 ? "0" : value.ToString(CultureInfo.InvariantCulture);
        }

        // |value| = whole·10^power exactly, since m·2^−k = m·5^k·10^−k.
        var (mantissa, exponent) = Rational.Decompose(Math.Abs(value));
        var whole = mantissa * BigInteger.Pow(exponent < 0 ? 5 : 2, Math.Abs(exponent));
        var power = Math.Min(exponent, 0);

        var dropped = Math.Max(Digits(whole).Length - digits, 0);
        var kept = BigInteger.DivRem(whole, BigInteger.Pow(10, dropped), out var remainder);
        if (!remainder.IsZero && direction == Math.Sign(value))
        {
            kept++;
        }

        var significand = Digits(kept);
        var leadingPower = power + dropped + significand.Length - 1;
        return (value < 0 ? "-" : "") + LayOut(significand.TrimEnd('0'), leadingPower, digits);
    }

    /// <summary>The text of d.ddd·10^exponent.</summary>
    private static string LayOut(string significand, int exponent, int digits)
    {
        if (exponent < LeastPlainExponent || exponent >= digits)
        {
            return WithPoint(significand, 1) + exponent.ToString("'E'+00;'E'-00", CultureInfo.InvariantCulture);
        }

        return exponent < 0
            ? WithPoint(new string('0', -exponent) + significand, 1)
            : WithPoint(significand, exponent + 1);
    }

    private static string WithPoint(string digits, int place) =>
        digits.Length > place ? digits.Insert(place, ".") : digits.PadRight(place, '0');

    private static string Digits(BigInteger whole) => whole.ToString(CultureInfo.InvariantCulture);
}
