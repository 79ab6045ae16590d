using System.Runtime.CompilerServices;

namespace Specialized.Search;

/// <summary>
/// Rounding-safe work on rows: linear functions of the input, stored as their coefficients and then their constant,
/// that are at most zero at every unsafe input of a box.
/// </summary>
internal static class LinearRows
{
    /// <summary>Copies one lane of the last substitution.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Read(BackSubstitution substitution, int lane, Span<double> row)
    {
        var coefficients = substitution.InputCoefficients;
        var isFinite = double.IsFinite(substitution.Constant[lane]);
        for (var axis = 0; axis < row.Length - 1; axis++)
        {
            row[axis] = isFinite ? coefficients[axis * BackSubstitution.Rows + lane] : 0;
        }

        row[^1] = isFinite ? substitution.Constant[lane] : -RoundOff.Ceiling;
    }

    /// <summary>A lower bound on the row over the box; NaN or −∞ after an overflow.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Least(ReadOnlySpan<double> row, ReadOnlySpan<double> lower, ReadOnlySpan<double> upper)
    {
        var (least, magnitude) = (row[^1], Math.Abs(row[^1]));
        for (var axis = 0; axis < lower.Length; axis++)
        {
            var term = row[axis] * (row[axis] > 0 ? lower[axis] : upper[axis]);
            least += term;
            magnitude += Math.Abs(term);
        }

        return least - 4 * (row.Length + 2) * RoundOff.Unit * magnitude - RoundOff.Floor;
    }

    /// <summary>Shrinks the box to where the row, whose <see cref="Least"/> is at most zero, can be at most zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Clip(ReadOnlySpan<double> row, double least, Span<double> lower, Span<double> upper)
    {
        for (var axis = 0; axis < lower.Length; axis++)
        {
            if (-least < Math.Abs(row[axis]) * (upper[axis] - lower[axis]))
            {
                var reach = -least / Math.Abs(row[axis]) * (1 + 4 * RoundOff.Unit) + RoundOff.Floor;
                if (row[axis] > 0)
                {
                    upper[axis] = Math.Min(upper[axis], Math.BitIncrement(lower[axis] + reach));
                }
                else
                {
                    lower[axis] = Math.Max(lower[axis], Math.BitDecrement(upper[axis] - reach));
                }
            }
        }
    }

    /// <summary>A row that is, on the box, at most the sum of the rows times non-negative weights.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Mix(ReadOnlySpan<double[]> rows, ReadOnlySpan<double> weights, ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, Span<double> mix)
    {
        mix.Clear();
        var magnitude = 0.0;
        for (var index = 0; index < rows.Length; index++)
        {
            for (var axis = 0; weights[index] > 0 && axis < mix.Length; axis++)
            {
                var term = weights[index] * rows[index][axis];
                mix[axis] += term;
                magnitude += Math.Abs(term) * (axis < lower.Length ? double.MaxNative(-lower[axis], upper[axis]) : 1);
            }
        }

        mix[^1] -= 4 * (rows.Length + 2) * RoundOff.Unit * magnitude + RoundOff.Floor;
    }
}
