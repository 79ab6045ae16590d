using System.Runtime.CompilerServices;
using Lanes = Specialized.Numerics.Block<double>;

namespace Specialized.Numerics;

/// <summary>erf, to within 1e-14, as a Chebyshev series on [0, 6]. Beyond that it is within 1e-16 of 1.</summary>
internal static class ErrorFunction
{
    private const double End = 6;
    private const int Terms = 52;

    private static readonly double[] Coefficients = Interpolate();

    public static double Of(double z) => Of((Lanes)z)[0];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Lanes Of(Lanes z)
    {
        // Clenshaw's recurrence: bₖ = cₖ + 2t·bₖ₊₁ − bₖ₊₂.
        var t = Lanes.Abs(z) * (2 / End) - 1;
        Lanes next = default, afterNext = default;
        for (var term = Terms - 1; term > 0; term--)
        {
            (next, afterNext) = (Lanes.MultiplyAdd(t + t, next, Coefficients[term] - afterNext), next);
        }

        var series = Lanes.MultiplyAdd(t, next, Coefficients[0] / 2 - afterNext);
        return BlockMath.CopySign(Lanes.Select((t > 1) | (series > 1), 1, series), z);
    }

    /// <summary>cₖ = (2/n)·Σⱼ erf(zⱼ)·cos(k·θⱼ), at the nodes zⱼ = 3·(1 + cos θⱼ), θⱼ = π·(j + ½)/n.</summary>
    private static double[] Interpolate()
    {
        static double Cosine(int term, int node) => double.CosPi(term * (2 * node + 1) % (4 * Terms) / (2.0 * Terms));
        double[] values = [.. Enumerable.Range(0, Terms).Select(node => PowerSeries(End / 2 * (1 + Cosine(1, node))))];
        return [.. values.Select((_, term) => 2.0 / Terms * values.Select((value, node) => value * Cosine(term, node)).Sum())];
    }

    /// <summary>erf z = 2/√π · exp(−z²) · Σ 2ⁿ·z²ⁿ⁺¹/(2n + 1)!!, in which nothing cancels.</summary>
    private static double PowerSeries(double z)
    {
        var square = z * z;
        var sum = 0.0;
        for (var (term, n) = (z, 1); n < 200; term *= 2 * square / (2 * n++ + 1))
        {
            sum += term;
        }

        return 2 / Math.Sqrt(Math.PI) * Math.Exp(-square) * sum;
    }
}
