namespace Specialized.Formats;

/// <summary>
/// A real number that lies within <paramref name="Error"/> of <paramref name="Value"/>. Exact arithmetic keeps the
/// error at zero.
/// </summary>
internal readonly record struct Rounded(double Value, double Error = 0)
{
    /// <summary>2⁻⁵², which is above the relative error of rounding to a normal double.</summary>
    public const double Ulp = 1.0 / (1L << 52);

    /// <summary>Products between this and its reciprocal neither underflow nor overflow, and nor do their error terms.</summary>
    private const double Tiny = 1e-280;

    /// <summary>A double at or below the real number.</summary>
    public double Lower => Value - Reach;

    /// <summary>A double at or above the real number.</summary>
    public double Upper => Value + Reach;

    private double Reach => Error == 0 ? 0 : Above(Error + Math.Abs(Value) * Ulp);

    public static implicit operator Rounded(double value) => new(value);

    public static Rounded operator -(Rounded a) => new(0 - a.Value, a.Error);

    public static Rounded operator +(Rounded a, Rounded b)
    {
        var error = a.Error + b.Error + Math.Abs(SumResidual(a.Value, b.Value));
        return new(a.Value + b.Value, error == 0 ? 0 : Above(error));
    }

    public static Rounded operator -(Rounded a, Rounded b) => a + -b;

    public static Rounded operator *(Rounded a, Rounded b)
    {
        if (a is { Value: 0, Error: 0 } || b is { Value: 0, Error: 0 })
        {
            return default;
        }

        var product = a.Value * b.Value;
        var rounding = IsExactProduct(a.Value, b.Value) ? 0 : Math.Abs(product) * Ulp + double.Epsilon;
        return a.Error == 0 && b.Error == 0 && rounding == 0
            ? product
            : new Rounded(product, Above(Math.Abs(a.Value) * b.Error + Math.Abs(b.Value) * a.Error + a.Error * b.Error + rounding));
    }

    public static Rounded operator /(Rounded a, Rounded b)
    {
        if (!(Math.Abs(b.Value) > 2 * b.Error))
        {
            throw new LoweringException("it divides by zero");
        }

        var quotient = a.Value / b.Value;
        var isExact = quotient * b.Value == a.Value && IsExactProduct(quotient, b.Value);
        return isExact && a.Error == 0 && b.Error == 0 ? quotient : a * b.Reciprocal();
    }

    /// <summary>A number with a relative error.</summary>
    public static Rounded Within(double value, double share) => new(value, share == 0 || value == 0 ? 0 : Above(Math.Abs(value) * share));

    /// <summary>The nearest double to a fraction.</summary>
    public static Rounded From(Rational exact)
    {
        var value = exact.ToDouble();
        return Rational.From(value) == exact ? value : new Rounded(value, Above(Math.Abs(value) * Ulp));
    }

    /// <summary>Covers the rounding and underflow of the few operations that computed a non-negative bound.</summary>
    public static double Above(double bound) => bound * (1 + 16 * Ulp) + 8 * double.Epsilon;

    /// <summary>The relative error of a product whose factors have these relative errors.</summary>
    public static double Compound(double first, double second) =>
        first == 0 || second == 0 ? first + second : Above(first + second + first * second);

    public static bool IsFinite(double value) => Math.Abs(value) <= double.MaxValue;

    /// <summary>Far enough from underflow and overflow that rounding it has a relative error below <see cref="Ulp"/>.</summary>
    public static bool IsModerate(double value) => Math.Abs(value) is > Tiny and < 1 / Tiny;

    /// <summary>What rounding takes from a + b, exactly (Knuth's two-sum).</summary>
    public static double SumResidual(double a, double b)
    {
        var sum = a + b;
        var partOfB = sum - a;
        return (a - (sum - partOfB)) + (b - partOfB);
    }

    /// <summary>True only if a·b is a double (Dekker's two-product). Near underflow and overflow it may miss that.</summary>
    public static bool IsExactProduct(double a, double b)
    {
        if (a is 0 or 1 or -1 || b is 0 or 1 or -1)
        {
            return true;
        }

        var product = a * b;
        if (!IsModerate(product) || !IsModerate(a) || !IsModerate(b))
        {
            return false;
        }

        var (aHigh, bHigh) = (HighHalf(a), HighHalf(b));
        var (aLow, bLow) = (a - aHigh, b - bHigh);
        return aLow * bLow - (product - aHigh * bHigh - aLow * bHigh - aHigh * bLow) == 0;
    }

    public Rounded SquareRoot()
    {
        if (this is { Value: 0, Error: 0 })
        {
            return this;
        }

        if (!(Value > Error))
        {
            throw new LoweringException("it takes the square root of a number that is not positive");
        }

        // |√(v ± e) − √v| ≤ e/√v, and the root itself is rounded once.
        var root = Math.Sqrt(Value);
        return Error == 0 && root * root == Value && IsExactProduct(root, root)
            ? root
            : new Rounded(root, Above(Error / root + root * Ulp));
    }

    // With r = Error/|Value| below 1/2, the reciprocal's relative error is r/(1 − r) < 2r before rounding.
    private Rounded Reciprocal() => new(1 / Value, Above(Math.Abs(1 / Value) * (2 * (Error / Math.Abs(Value)) + Ulp)));

    private static double HighHalf(double value)
    {
        var scaled = value * ((1 << 27) + 1);
        return scaled - (scaled - value);
    }
}
