using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Specialized.Operators;

/// <summary>1 / (1 + e⁻ᶻ).</summary>
internal sealed class Sigmoid() : SCurve(scale: 1)
{
    public override void Apply(Span<float> sums) => ActivationKernels.Sigmoid(sums);

    public override void Apply(Span<double> sums) => ActivationKernels.Sigmoid(sums);

    protected override double At(double z) => BlockMath.Logistic(z);
}

/// <summary>The hyperbolic tangent.</summary>
internal sealed class Tanh() : SCurve(scale: 2)
{
    public override void Apply(Span<float> sums) => ActivationKernels.Tanh(sums);

    public override void Apply(Span<double> sums) => ActivationKernels.Tanh(sums);

    protected override double At(double z) => Math.Tanh(z);
}

/// <summary>s·σ(s·z) + 1 − s: the sigmoid with a scale s of 1, and tanh with 2. Both have float32 kernels of their own.</summary>
internal abstract class SCurve : Curve
{
    private readonly double _scale;

    protected SCurve(double scale)
    {
        _scale = scale;
        Inflections = [0];
        IsMonotone = true;
        Image = new Interval(1 - scale, 1);
    }

    /// <summary>Checked at every float32.</summary>
    public override double Float32Error(Operands sums) => 1e-6;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override (Block<float> Value, Block<float> Slope) Tangent(Block<float> z)
    {
        var scale = (float)_scale;
        var share = 1f / (new Block<float>(Vector512.Exp(Block<float>.Clamp(z * -scale, -60f, 60f).All)) + 1f);
        return (share * scale + (1 - scale), share * (1f - share) * (scale * scale));
    }

    protected override Block<double> At(Block<double> z) => BlockMath.Logistic(z * _scale) * _scale + (1 - _scale);

    protected override double SlopeAt(double z)
    {
        var tail = Math.Exp(-_scale * Math.Abs(z));
        return _scale * _scale * tail / ((1 + tail) * (1 + tail));
    }

    protected override Interval Touch(double slope, Piece piece)
    {
        // With q the slope's share of the steepest, s·|z| = log((1 + √(1 − q))² / q).
        var share = new Interval(0, 1).Clamp(4 * slope / (_scale * _scale));
        var distance = (2 * Math.Log(1 + Math.Sqrt(1 - share)) - Math.Log(share)) / _scale;
        return Interval.Point(-(int)piece.Tangents * distance);
    }
}
