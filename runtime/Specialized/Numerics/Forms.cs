using System.Runtime.CompilerServices;

namespace Specialized.Numerics;

/// <summary>
/// Rounding-safe work on <i>forms</i>: linear functions, stored as a constant followed by one coefficient for each variable.
/// Missing coefficients are zero.
/// </summary>
internal static class Forms
{
    /// <summary>Proven bounds on a form over a box; infinite after an overflow.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Interval Range(ReadOnlySpan<double> form, Box box) => Range(form[0], form[1..], box);

    /// <inheritdoc cref="Range(ReadOnlySpan{double}, Box)"/>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Interval Range(double constant, ReadOnlySpan<double> coefficients, Box box)
    {
        var (lower, upper) = box;
        var (least, greatest) = (constant, constant);
        var magnitude = Math.Abs(constant);
        for (var variable = 0; variable < coefficients.Length; variable++)
        {
            var (left, right) = (coefficients[variable] * lower[variable], coefficients[variable] * upper[variable]);
            least += double.MinNative(left, right);
            greatest += double.MaxNative(left, right);
            magnitude += Math.Abs(left) + Math.Abs(right);
        }

        var error = 2 * (coefficients.Length + 3) * RoundOff.Unit * magnitude + RoundOff.Floor;
        return error < double.MaxValue ? new Interval(least - error, greatest + error) : Interval.Everything;
    }

    /// <summary>The greatest sum of its terms' magnitudes on a box.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Magnitude(ReadOnlySpan<double> form, Box box) => Magnitude(form[0], form[1..], box);

    /// <inheritdoc cref="Magnitude(ReadOnlySpan{double}, Box)"/>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Magnitude(double constant, ReadOnlySpan<double> coefficients, Box box)
    {
        var magnitude = Math.Abs(constant);
        for (var variable = 0; variable < coefficients.Length; variable++)
        {
            magnitude += Math.Abs(coefficients[variable]) * double.MaxNative(-box.Lower[variable], box.Upper[variable]);
        }

        return magnitude;
    }

    /// <summary>Shrinks a box in place to where a form can be at most zero, given a lower bound on it there that is not positive.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Clip(ReadOnlySpan<double> form, double least, Box box)
    {
        var (lower, upper) = box;
        for (var axis = 0; axis < lower.Length; axis++)
        {
            // Moving a distance d from the minimising corner raises the form by |coefficient|·d.
            var coefficient = form[axis + 1];
            if (-least < Math.Abs(coefficient) * (upper[axis] - lower[axis]))
            {
                var reach = -least / Math.Abs(coefficient) * (1 + 4 * RoundOff.Unit) + RoundOff.Floor;
                upper[axis] = coefficient > 0 ? Math.Min(upper[axis], Math.BitIncrement(lower[axis] + reach)) : upper[axis];
                lower[axis] = coefficient < 0 ? Math.Max(lower[axis], Math.BitDecrement(upper[axis] - reach)) : lower[axis];
            }
        }
    }

    /// <summary>Adds Σ weight·form, over the positive weights, to a form, and lowers that by its rounding error on the box.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddMix(Span<double> mix, ReadOnlySpan<double[]> forms, ReadOnlySpan<double> weights, Box box)
    {
        var magnitude = Magnitude(mix, box);
        for (var index = 0; index < forms.Length; index++)
        {
            if (weights[index] > 0)
            {
                ShortVectors.AddScaled(mix, forms[index], weights[index]);
                magnitude += weights[index] * Magnitude(forms[index], box);
            }
        }

        mix[0] -= 4 * (forms.Length + 2) * RoundOff.Unit * magnitude + RoundOff.Floor;
    }
}
