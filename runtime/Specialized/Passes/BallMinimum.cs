using System.Numerics;
using System.Runtime.CompilerServices;

namespace Specialized.Passes;

/// <summary>
/// The least of a linear function of the inputs on the part of a box that lies in an ℓ1 or ℓ2 ball, in each lane. With d = x − centre and
/// φ = |d| or d², it is at least g·centre + Σ min(g·d + ν·φ(d)) − ν·φ(radius) for any ν ≥ 0, and bisection finds the best.
/// Where the box cuts nothing off, that is the dual norm's bound.
/// </summary>
internal readonly struct BallMinimum<T>(InputBall ball, double[] lower, double[] upper)
    where T : unmanaged, INumber<T>
{
    private const int Bisections = 15;

    // ν is sought within this factor of its value on the ball alone.
    private const double Span = 1 << 14;

    private Block<T> Allowed => Number(ball.IsEuclidean ? ball.Radius * ball.Radius : ball.Radius);

    /// <param name="gradient">g, by input.</param>
    /// <param name="gamma">The relative error to allow for.</param>
    /// <param name="point">If given, gets the input that attains the bound, which lies in the ball or all but.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Block<T> Least(ReadOnlySpan<Block<T>> gradient, double gamma, Span<Block<T>> point = default)
    {
        var multiplier = Multiplier(gradient);
        Block<T> total = -multiplier * Allowed, magnitude = multiplier * Allowed;
        for (var axis = 0; axis < gradient.Length; axis++)
        {
            var step = Step(gradient[axis], multiplier, axis);
            var penalty = multiplier * Size(step);
            var centre = Number(ball.Centre[axis]);
            total += gradient[axis] * (centre + step) + penalty;
            magnitude += Block<T>.Abs(gradient[axis]) * (Block<T>.Abs(centre) + Block<T>.Abs(step)) + penalty;
            if (!point.IsEmpty)
            {
                point[axis] = centre + step;
            }
        }

        return total - magnitude * Number(gamma);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Block<T> Number(double value) => T.CreateTruncating(value);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Block<T> Multiplier(ReadOnlySpan<Block<T>> gradient)
    {
        var steepest = Number(1e-12);
        foreach (var slope in gradient)
        {
            steepest = Block<T>.Max(steepest, Block<T>.Abs(slope));
        }

        var usual = ball.IsEuclidean ? steepest / Number(Math.Max(ball.Radius, 1e-12)) : steepest;
        var (low, high) = (usual / Number(Span), usual * Number(Span));
        for (var round = 0; round < Bisections; round++)
        {
            var middle = Block<T>.Sqrt(low) * Block<T>.Sqrt(high);
            Block<T> size = default;
            for (var axis = 0; axis < gradient.Length; axis++)
            {
                size += Size(Step(gradient[axis], middle, axis));
            }

            var isOutside = size > Allowed;
            (low, high) = (Block<T>.Select(isOutside, middle, low), Block<T>.Select(isOutside, high, middle));
        }

        return high;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Block<T> Size(Block<T> step) => ball.IsEuclidean ? step * step : Block<T>.Abs(step);

    /// <summary>Where g·d + ν·φ(d) is least, within the box rounded outward.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Block<T> Step(Block<T> slope, Block<T> multiplier, int axis)
    {
        var (below, above) = (lower[axis] - ball.Centre[axis], upper[axis] - ball.Centre[axis]);
        var least = Number(below - 4 * RoundOff.Unit * Math.Abs(below));
        var greatest = Number(above + 4 * RoundOff.Unit * Math.Abs(above));
        var free = ball.IsEuclidean
            ? -slope / (multiplier + multiplier)
            : (least & (slope > multiplier)) | (greatest & (-slope > multiplier));
        return Block<T>.Clamp(free, least, greatest);
    }
}
