using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Lanes = Specialized.Numerics.Block<double>;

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
    // Far more than the absolute error of a value or a slope in double precision.
    private const double KernelError = 1e-12;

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

    /// <summary>The same rule a block at a time: a search on a deep network of these spends a third of its time here otherwise.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override Lanes LeastResidual(
        ReadOnlySpan<int> unstable, Span<Lanes> ofValues, Span<Lanes> ofSums, Span<IntervalBlock<double>> sums, int lanes)
    {
        Lanes total = default;
        for (var position = 0; position < unstable.Length; position++)
        {
            // f(z) = (2 − s) − f(−z), so a negative μ is a positive one on the mirrored interval.
            var ofValue = ofValues[unstable[position]];
            var isMirrored = ofValue < default(Lanes);
            var lower = Lanes.Select(isMirrored, -sums[position].Upper, sums[position].Lower);
            var upper = Lanes.Select(isMirrored, -sums[position].Lower, sums[position].Upper);
            var ofSum = Lanes.Select(isMirrored, -ofSums[position], ofSums[position]);
            total += LeastResidual(Lanes.Abs(ofValue), ofSum, lower, upper) + ((ofValue * (2 - _scale)) & isMirrored);
        }

        return total;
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

    /// <summary>The least of g(z) = μ·f(z) − λ·z for μ ≥ 0, which is convex below zero and concave above.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Lanes LeastResidual(in Lanes ofValue, in Lanes ofSum, in Lanes lower, in Lanes upper)
    {
        // Where g′ = 0, as in Touch. Any other point of the convex piece would only give a looser bound.
        var convexEnd = Lanes.Max(lower, Lanes.Min(upper, default));
        var share = Lanes.Clamp(ofSum * (4 / (_scale * _scale)) / ofValue, 1e-300, 1);
        var root = Lanes.Sqrt(1 - share) + 1;
        var level = new Lanes(Vector512.Log((share / (root * root)).All)) / _scale;
        var touch = Lanes.Select(level > lower, Lanes.Min(level, convexEnd), lower);

        // On the convex piece g(z) ≥ g(t) + g′(t)·(z − t). On the concave one it is least at an end, and t covers the first.
        var logistic = BlockMath.Logistic(touch * _scale);
        var atTouch = ofValue * (logistic * _scale + (1 - _scale)) - ofSum * touch;
        var slope = ofValue * logistic * (1 - logistic) * (_scale * _scale) - ofSum;
        var onConvex = atTouch + Lanes.Min(slope * (lower - touch), slope * (convexEnd - touch));
        var atUpper = ofValue * At(upper) - ofSum * upper;
        return Lanes.Min(onConvex, atUpper) - ofValue * KernelError * (convexEnd - lower + 1);
    }
}
