using System.Runtime.CompilerServices;

namespace Specialized.Algorithms;

/// <summary>Tests a box of inputs and a box of outputs against the unsafe set, one constraint at a time.</summary>
internal static class BoxTest
{
    /// <summary>
    /// Null if a constraint is refuted; otherwise by how much the nearest one falls short. Ties are settled exactly.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double? Shortfall(Case @case, Box inputs, Box outputs)
    {
        var shortfall = double.PositiveInfinity;
        foreach (var constraint in @case.Constraints)
        {
            var least = Least(constraint, inputs, outputs);
            if (least > 0 || (IsWithinRounding(least, constraint, inputs, outputs) && constraint.IsRefutedOn(inputs, outputs)))
            {
                return null;
            }

            shortfall = Math.Min(shortfall, -least);
        }

        return shortfall;
    }

    /// <summary>A proven lower bound on a function over the two boxes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Least(LinearFunction function, Box inputs, Box outputs) =>
        Forms.Range(Forms.Range(function.Constant, function.Input, inputs).Lower, function.Output, outputs).Lower;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsWithinRounding(double least, LinearFunction function, Box inputs, Box outputs)
    {
        var magnitude = Forms.Magnitude(function.Constant, function.Input, inputs) + Forms.Magnitude(0, function.Output, outputs);
        return -least <= 16 * (inputs.Dimension + outputs.Dimension + 4) * RoundOff.Unit * magnitude + 4 * RoundOff.Floor;
    }
}
