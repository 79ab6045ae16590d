using System.Numerics;

namespace Specialized.Formats;

/// <summary>An exact fraction in lowest terms. A property's decimals stay exact until a bound is rounded in a known direction.</summary>
internal readonly record struct Rational
{
    private const int FractionBits = 52;
    private const int LeastExponent = -1074;
    private const int LongestReduced = 8192;

    // A fraction that fits two longs is always stored in them, so it costs the collector nothing and equal values have equal fields.
    private readonly long _numerator;
    private readonly Wide? _wide;

    // Stored less one, so that default(Rational) is zero.
    private readonly long _denominatorLessOne;

    public Rational(BigInteger numerator, BigInteger denominator)
    {
        if (denominator.IsZero)
        {
            throw new DivideByZeroException();
        }

        var divisor = BigInteger.GreatestCommonDivisor(numerator, denominator) * denominator.Sign;
        (numerator, denominator) = (numerator / divisor, denominator / divisor);

        // long.MinValue counts as wide, so that negating keeps the form.
        this = numerator > long.MinValue && numerator <= long.MaxValue && denominator <= long.MaxValue
            ? new Rational((long)numerator, (long)denominator - 1, null)
            : new Rational(0, 0, new Wide(numerator, denominator));
    }

    private Rational(long numerator, long denominatorLessOne, Wide? wide) =>
        (_numerator, _denominatorLessOne, _wide) = (numerator, denominatorLessOne, wide);

    public BigInteger Numerator => _wide?.Numerator ?? _numerator;

    public BigInteger Denominator => _wide?.Denominator ?? _denominatorLessOne + 1;

    public int Sign => _wide?.Numerator.Sign ?? Math.Sign(_numerator);

    /// <summary>Within a few roundings of the number, unless it is zero, tiny, infinite or NaN.</summary>
    private double Estimate =>
        _wide is null ? _numerator / (_denominatorLessOne + 1.0) : (double)_wide.Numerator / (double)_wide.Denominator;

    public static implicit operator Rational(int value) => new(value, 0, null);

    public static Rational operator -(Rational a) =>
        new(-a._numerator, a._denominatorLessOne, a._wide is { } wide ? new Wide(-wide.Numerator, wide.Denominator) : null);

    public static Rational operator +(Rational a, Rational b) =>
        a.Sign == 0 ? b : b.Sign == 0 ? a : new(a.Numerator * b.Denominator + b.Numerator * a.Denominator, a.Denominator * b.Denominator);

    public static Rational operator -(Rational a, Rational b) => a + -b;

    public static Rational operator *(Rational a, Rational b) => new(a.Numerator * b.Numerator, a.Denominator * b.Denominator);

    public static Rational operator /(Rational a, Rational b) => new(a.Numerator * b.Denominator, a.Denominator * b.Numerator);

    public static bool operator <(Rational a, Rational b)
    {
        if (a.Sign != b.Sign)
        {
            return a.Sign < b.Sign;
        }

        // Doubles settle all but close comparisons, and allocate nothing.
        var (x, y) = (a.Estimate, b.Estimate);
        var areApart = Rounded.IsModerate(x) && Rounded.IsModerate(y) && Math.Abs(x - y) > 1e-12 * Math.Abs(x);
        return areApart ? x < y : a.Numerator * b.Denominator < b.Numerator * a.Denominator;
    }

    public static bool operator >(Rational a, Rational b) => b < a;

    public static bool operator <=(Rational a, Rational b) => !(b < a);

    public static bool operator >=(Rational a, Rational b) => !(a < b);

    /// <summary>The sign of the sum of one or more terms, quickly even where their denominators share no factor.</summary>
    public static int SignOfSum(int count, Func<int, Rational> term)
    {
        return Sum(0, count).Numerator.Sign;

        // Reducing takes time quadratic in a fraction's length, so long ones are left as they are, and halving keeps the long ones few.
        (BigInteger Numerator, BigInteger Denominator) Sum(int first, int length)
        {
            if (length == 1)
            {
                var only = term(first);
                return (only.Numerator, only.Denominator);
            }

            var (a, b) = (Sum(first, length / 2), Sum(first + length / 2, length - length / 2));
            var common = BigInteger.Log(a.Denominator, 2) < LongestReduced && BigInteger.Log(b.Denominator, 2) < LongestReduced
                ? BigInteger.GreatestCommonDivisor(a.Denominator, b.Denominator)
                : BigInteger.One;
            var numerator = a.Numerator * (b.Denominator / common) + b.Numerator * (a.Denominator / common);
            return (numerator, a.Denominator / common * b.Denominator);
        }
    }

    /// <summary>The value of digits·10^-decimals, where neither has more than 18 digits.</summary>
    public static Rational FromDecimal(long digits, int decimals)
    {
        var denominator = 1L;
        for (var place = 0; place < decimals; place++)
        {
            var common = (digits % 2 == 0 ? 2 : 1) * (digits % 5 == 0 ? 5 : 1);

            // Skipping the division by one saves a tenth of the time to read a box.
            digits = common == 1 ? digits : digits / common;
            denominator = denominator * (10 / common);
        }

        return new Rational(digits, denominator - 1, null);
    }

    /// <summary>The exact value of a finite double.</summary>
    public static Rational From(double value)
    {
        var (mantissa, exponent) = Decompose(value);
        return exponent >= 0 ? new Rational((BigInteger)mantissa << exponent, 1) : new Rational(mantissa, BigInteger.One << -exponent);
    }

    /// <summary>A finite double as mantissa·2^exponent, with an odd or zero mantissa.</summary>
    public static (long Mantissa, int Exponent) Decompose(double value)
    {
        if (double.IsNaN(value) || double.IsInfinity(value))
        {
            throw new ArgumentOutOfRangeException(nameof(value), value, "The number is not finite.");
        }

        var bits = BitConverter.DoubleToInt64Bits(value);
        var biased = (int)(bits >> FractionBits) & 0x7FF;
        var mantissa = (bits & ((1L << FractionBits) - 1)) | (biased == 0 ? 0 : 1L << FractionBits);
        var exponent = mantissa == 0 ? 0 : Math.Max(biased, 1) - 1 + LeastExponent;
        for (; mantissa != 0 && (mantissa & 1) == 0; mantissa >>= 1)
        {
            exponent++;
        }

        return (bits < 0 ? -mantissa : mantissa, exponent);
    }

    /// <summary>The greatest double that is not above this number.</summary>
    public double RoundDown() => Round(direction: -1);

    /// <summary>The least double that is not below this number.</summary>
    public double RoundUp() => Round(direction: 1);

    /// <summary>The nearest double, ties to even.</summary>
    public double ToDouble() => Round(direction: 0);

    /// <summary>The nearest float32, ties to even.</summary>
    public float ToSingle()
    {
        // The nearest double could be a tie that this number is not. Of the two doubles round it, the odd one never is.
        var below = RoundDown();
        return (float)((BitConverter.DoubleToInt64Bits(below) & 1) == 1 ? below : RoundUp());
    }

    public override string ToString() => FormattableString.Invariant($"{Numerator}/{Denominator}");

    private static int BitLength(BigInteger positive)
    {
        var bytes = positive.ToByteArray();
        var length = 8 * (bytes.Length - 1);
        for (int top = bytes[bytes.Length - 1]; top != 0; top >>= 1)
        {
            length++;
        }

        return length;
    }

    private double Round(int direction)
    {
        if (Sign == 0)
        {
            return 0;
        }

        var (numerator, denominator) = (BigInteger.Abs(Numerator), Denominator);
        var exponent = Math.Max(BitLength(numerator) - BitLength(denominator) - FractionBits - 1, LeastExponent);
        (numerator, denominator) = exponent < 0 ? (numerator << -exponent, denominator) : (numerator, denominator << exponent);
        if (numerator >= denominator << (FractionBits + 1))
        {
            denominator <<= 1;
            exponent++;
        }

        if (exponent > 1023 - FractionBits)
        {
            return Sign * (direction * Sign < 0 ? double.MaxValue : double.PositiveInfinity);
        }

        var mantissa = (long)BigInteger.DivRem(numerator, denominator, out var remainder);
        var half = (remainder << 1).CompareTo(denominator);
        var awayFromZero = direction == 0 ? half > 0 || (half == 0 && (mantissa & 1) == 1) : direction == Sign && !remainder.IsZero;

        // The mantissa's leading bit, and any carry from rounding, add into the exponent field.
        return Sign * BitConverter.Int64BitsToDouble(
            ((long)(exponent - LeastExponent) << FractionBits) + mantissa + (awayFromZero ? 1 : 0));
    }

    private sealed record Wide(BigInteger Numerator, BigInteger Denominator);
}
