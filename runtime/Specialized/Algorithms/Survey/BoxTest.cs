using System.Runtime.CompilerServices;

namespace Specialized.Algorithms;

/// <summary>Tests a box of inputs and a box of outputs against the unsafe set, one constraint at a time.</summary>
internal static class BoxTest
{
    /// <summary>Null if a constraint is refuted; otherwise by how much the nearest one falls short. Ties are settled exactly.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double? Shortfall(Case @case, Box inputs, Box outputs)
    {
        var shortfall = double.PositiveInfinity;
        foreach (var constraint in @case.Constraints)
        {
            var (least, magnitude) = (constraint.Constant, Math.Abs(constraint.Constant));
            Add(constraint.Input, inputs, ref least, ref magnitude);
            Add(constraint.Output, outputs, ref least, ref magnitude);
            var error = 4 * (inputs.Dimension + outputs.Dimension + 4) * RoundOff.Unit * magnitude + RoundOff.Floor;
            if (least > error || (least >= -error && constraint.IsRefutedOn(inputs, outputs)))
            {
                return null;
            }

            shortfall = Math.Min(shortfall, Math.Abs(least));
        }

        return shortfall;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Add(double[] weights, Box box, ref double least, ref double magnitude)
    {
        for (var axis = 0; axis < weights.Length; axis++)
        {
            var term = weights[axis] * (weights[axis] > 0 ? box.Lower[axis] : box.Upper[axis]);
            (least, magnitude) = (least + term, magnitude + Math.Abs(term));
        }
    }
}
