using System.Numerics.Tensors;

namespace Specialized.Algorithms;

/// <summary>The inputs within a radius of a centre.</summary>
internal sealed record Ball(double[] Centre, double Radius, Norm Norm)
{
    /// <summary>The least box round it, rounded outward.</summary>
    public Box Box => new(Array.ConvertAll(Centre, middle => Math.BitDecrement(middle - Radius)),
        Array.ConvertAll(Centre, middle => Math.BitIncrement(middle + Radius)));

    /// <summary>An upper bound on the most that gradient·step can be for a step of length 1.</summary>
    public static double DualLength(ReadOnlySpan<double> gradient, Norm norm)
    {
        var length = norm switch
        {
            Norm.Infinity => TensorPrimitives.SumOfMagnitudes(gradient),
            Norm.L1 => Math.Abs(TensorPrimitives.MaxMagnitude(gradient)),
            _ => Math.Sqrt(TensorPrimitives.SumOfSquares(gradient) + 1e-290),
        };
        return length * (1 + 4 * (gradient.Length + 2) * RoundOff.Unit);
    }

    /// <summary>A proven lower bound on gradient·x + constant over the ball.</summary>
    public double Least(ReadOnlySpan<double> gradient, double constant)
    {
        var reach = Radius * DualLength(gradient, Norm);
        var (sum, magnitude) = (constant - reach, Math.Abs(constant) + reach);
        for (var axis = 0; axis < gradient.Length; axis++)
        {
            sum += gradient[axis] * Centre[axis];
            magnitude += Math.Abs(gradient[axis] * Centre[axis]);
        }

        var least = sum - 4 * (gradient.Length + 2) * RoundOff.Unit * magnitude - RoundOff.Floor;
        return double.IsFinite(least) ? least : double.NegativeInfinity;
    }
}
