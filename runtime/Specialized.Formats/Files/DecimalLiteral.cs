using System.Globalization;
using System.Numerics;

namespace Specialized.Formats;

/// <summary>Reads numbers such as 12, -1.5, .5 and 1e-3 exactly.</summary>
internal static class DecimalLiteral
{
    private const int DigitsInLong = 18;

    /// <summary>Returns null, or else what is wrong with the text, as the end of a sentence about it.</summary>
    public static string? Parse(string text, out Rational value)
    {
        const string NotANumber = "is not a number";
        value = default;
        if (text.Length > Limits.NumberLength)
        {
            return $"is longer than the limit of {Limits.NumberLength} characters";
        }

        var position = text.Length > 0 && text[0] is '-' or '+' ? 1 : 0;
        var (digits, decimals) = (0, 0);
        var hasPoint = false;

        // The digits so far are high·10^lowDigits + low.
        var (high, low, lowDigits) = (BigInteger.Zero, 0L, 0);
        for (; position < text.Length; position++)
        {
            if (text[position] is >= '0' and <= '9')
            {
                if (lowDigits == DigitsInLong)
                {
                    (high, low, lowDigits) = (Append(high, low, lowDigits), 0, 0);
                }

                low = low * 10 + (text[position] - '0');
                lowDigits++;
                digits++;
                decimals += hasPoint ? 1 : 0;
            }
            else if (text[position] == '.' && !hasPoint)
            {
                hasPoint = true;
            }
            else
            {
                break;
            }
        }

        var exponent = 0L;
        if (digits == 0 || (position < text.Length && !(text[position] is 'e' or 'E'
            && long.TryParse(text.Substring(position + 1), NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out exponent))))
        {
            return NotANumber;
        }

        if (exponent is > Limits.Exponent or < -Limits.Exponent)
        {
            return $"has an exponent beyond the limit of {Limits.Exponent}";
        }

        var power = (int)exponent - decimals;
        if (high.IsZero && power is <= 0 and >= -DigitsInLong)
        {
            value = Rational.FromDecimal(text[0] == '-' ? -low : low, -power);
            return null;
        }

        var mantissa = text[0] == '-' ? -Append(high, low, lowDigits) : Append(high, low, lowDigits);
        value = power >= 0 ? new Rational(mantissa * BigInteger.Pow(10, power), 1) : new Rational(mantissa, BigInteger.Pow(10, -power));
        return digits + power > 308 && double.IsInfinity(value.ToDouble()) ? "is too large for double precision" : null;
    }

    private static BigInteger Append(BigInteger high, long low, int lowDigits) =>
        high.IsZero ? low : high * BigInteger.Pow(10, lowDigits) + low;
}
