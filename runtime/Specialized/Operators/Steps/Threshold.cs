using System.Numerics;
using System.Runtime.CompilerServices;

namespace Specialized.Operators;

/// <summary>1 above zero and 0 at zero. Below zero it is −1 for the sign, and 0 for the step that a comparison makes.</summary>
internal sealed class Threshold(bool isSign) : Staircase
{
    // mean |z| / s. No one width suits every network, so each lane tries its own, from 4 to 32.
    private static readonly Block<float> Sharpness =
        Block<float>.Of([.. Enumerable.Range(0, Blocks.FloatLanes).Select(lane => 4 * MathF.Pow(2, lane / 5f))])[0];

    public override double JumpFrom(double level) => level < 0 ? 0 : double.Epsilon;

    /// <summary>The gradient is zero, so a bump stands in for it: 1/(s·(1 + (z/s)²)), where s follows the layer's mean |z|.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Differentiate(LayerPoints points, ReadOnlySpan<int> live, Span<Block<float>> gradients)
    {
        Block<float> total = 1e-20f;
        foreach (var neuron in live)
        {
            total += Block<float>.Abs(points.Sums[neuron]);
        }

        var sharpness = Sharpness * live.Length / total;
        foreach (var neuron in live)
        {
            var distance = points.Sums[neuron] * sharpness;
            gradients[neuron] *= sharpness / Block<float>.MultiplyAdd(distance, distance, 1f);
        }
    }

    protected override double At(double z) => z > 0 ? 1 : z < 0 ? (isSign ? -1 : 0) : z * 0;

    protected override Block<double> At(Block<double> z) => InEachLane(z);

    protected override Block<float> At(Block<float> z) => InEachLane(z);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Block<T> InEachLane<T>(Block<T> z)
        where T : unmanaged, INumber<T> =>
        Block<T>.Select(z > T.Zero, T.One, Block<T>.Select(z < T.Zero, isSign ? -T.One : T.Zero, z));
}
