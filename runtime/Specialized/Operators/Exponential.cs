using System.Numerics;
using System.Runtime.CompilerServices;

namespace Specialized.Operators;

/// <summary>
/// Writes eˣ as 2ⁿ·(1 + f), with n the integer nearest x / ln 2 and f from the Taylor series of the remainder.
/// It first clamps x so that eˣ and its reciprocal are normal numbers.
/// </summary>
internal static class Exponential
{
    // ln 2 in two parts; the first has so few bits that its product with n is exact.
    private const double Ln2High = 355.0 / 512;
    private const double Ln2Low = -2.1219444005469058277e-4;
    private const double Log2E = 1.4426950408889634;

    private static readonly double[] InverseFactorials =
    [
        1d / 6227020800, 1d / 479001600, 1d / 39916800, 1d / 3628800, 1d / 362880, 1d / 40320,
        1d / 5040, 1d / 720, 1d / 120, 1d / 24, 1d / 6, 1d / 2,
    ];

    /// <summary>Returns f, and gives 2ⁿ as <paramref name="power"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<T> Split<T>(Vector<T> x, out Vector<T> power)
    {
        if (typeof(T) == typeof(float))
        {
            var single = Split(x.As<T, float>(), out var singlePower);
            power = singlePower.As<float, T>();
            return single.As<float, T>();
        }

        var fraction = Split(x.As<T, double>(), out var doublePower);
        power = doublePower.As<double, T>();
        return fraction.As<double, T>();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Split(Vector<float> x, out Vector<float> power)
    {
        // Adding this rounds to an integer, and leaves the biased exponent in the low bits.
        var rounder = new Vector<float>((3 << 22) + 127);
        x = Vector.Max(Vector.Min(x, new(87f)), new(-87f));
        var rounded = x * (float)Log2E + rounder;
        var n = rounded - rounder;
        var r = x - n * (float)Ln2High - n * (float)Ln2Low;
        power = (rounded.As<float, int>() << 23).As<int, float>();
        var series = r * (1f / 5040) + new Vector<float>(1f / 720);
        series = series * r + new Vector<float>(1f / 120);
        series = series * r + new Vector<float>(1f / 24);
        series = series * r + new Vector<float>(1f / 6);
        series = series * r + new Vector<float>(1f / 2);
        return series * (r * r) + r;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Split(Vector<double> x, out Vector<double> power)
    {
        var rounder = new Vector<double>((3L << 51) + 1023);
        x = Vector.Max(Vector.Min(x, new(708d)), new(-708d));
        var rounded = x * Log2E + rounder;
        var n = rounded - rounder;
        var r = x - n * Ln2High - n * Ln2Low;
        power = (rounded.As<double, long>() << 52).As<long, double>();
        var series = Vector<double>.Zero;
        foreach (var coefficient in InverseFactorials)
        {
            series = series * r + new Vector<double>(coefficient);
        }

        return series * (r * r) + r;
    }
}
