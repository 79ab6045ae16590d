using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Specialized.Operators;

// A curve in SIMD. All of it comes from one kernel in double precision, so float32 results are rounded only once.
internal abstract partial class Curve
{
    private const double DifferenceStep = 1e-5;

    /// <summary>One rounding to float32, and far more than the double kernel's own error.</summary>
    public override double Float32Error(Operands sums) => Range(sums).Magnitude is < RoundOff.FloatCeiling and var magnitude
        ? 2 * RoundOff.FloatUnit * magnitude + 1e-11 * ErrorFloor + RoundOff.FloatFloor
        : double.PositiveInfinity;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Apply(Span<float> sums) =>
        ActivationKernels.MapBlocks(sums, this, static (curve, z) => Narrow(curve.At(Low(z)), curve.At(High(z))));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Apply(Span<double> sums) => ActivationKernels.MapBlocks(sums, this, static (curve, z) => curve.At(z));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Differentiate(LayerPoints points, ReadOnlySpan<int> live, Span<Block<float>> gradients)
    {
        foreach (var neuron in live)
        {
            gradients[neuron] *= Tangent(points.Sums[neuron]).Slope;
        }
    }

    /// <summary>About the value and the slope at 16 points, for steering. This one takes central differences.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public virtual (Block<float> Value, Block<float> Slope) Tangent(Block<float> z)
    {
        var (lowValue, lowSlope) = CentralDifference(Low(z));
        var (highValue, highSlope) = CentralDifference(High(z));
        return (Narrow(lowValue, highValue), Narrow(lowSlope, highSlope));
    }

    /// <summary><see cref="At(double)"/> in each lane, and as accurate. A NaN stays a NaN.</summary>
    protected abstract Block<double> At(Block<double> z);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Block<double> Low(Block<float> z) => new(Vector512.WidenLower(z.All));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Block<double> High(Block<float> z) => new(Vector512.WidenUpper(z.All));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Block<float> Narrow(Block<double> low, Block<double> high) => new(Vector512.Narrow(low.All, high.All));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (Block<double> Value, Block<double> Slope) CentralDifference(Block<double> z)
    {
        var step = Block<double>.MultiplyAdd(Block<double>.Abs(z), DifferenceStep, 1e-9 * ErrorFloor + 1e-30);
        var (before, after) = (At(z - step), At(z + step));
        return ((before + after) * 0.5, (after - before) / (step + step));
    }
}
