using System.Numerics.Tensors;

namespace Specialized.Passes;

/// <summary>The inputs within a radius of a centre.</summary>
internal sealed record Ball(double[] Centre, double Radius, Norm Norm)
{
    /// <summary>The least box round it, rounded outward.</summary>
    public Box Box => new(
        Array.ConvertAll(Centre, middle => Math.BitDecrement(middle - Radius)),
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

    /// <summary>A proven lower bound on a form over the ball: its value at the centre, less radius·‖gradient‖*.</summary>
    public double Least(ReadOnlySpan<double> form)
    {
        var fall = Radius * DualLength(form[1..], Norm) * (1 + 4 * RoundOff.Unit);
        return Forms.Range(form[0] - fall, form[1..], new Box(Centre, Centre)).Lower;
    }
}
