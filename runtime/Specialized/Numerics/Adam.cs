using System.Runtime.CompilerServices;
using Lanes = Specialized.Numerics.Block<float>;

namespace Specialized.Numerics;

/// <summary>The running moments of one block of parameters' gradients (Kingma and Ba, 2015).</summary>
internal struct Adam
{
    private const float MeanDecay = 0.7f;
    private const float SquareDecay = 0.95f;

    private Lanes _mean;
    private Lanes _square;

    /// <summary>What to multiply a rate by at a step, counted from 1, so that a steady gradient moves a parameter by that rate.</summary>
    public static float Correction(int step) =>
        (1 - MeanDecay) / (1 - MathF.Pow(MeanDecay, step)) * MathF.Sqrt((1 - MathF.Pow(SquareDecay, step)) / (1 - SquareDecay));

    /// <summary>Takes in a gradient and returns the direction to move in.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes Direction(Lanes gradient)
    {
        _mean = Lanes.MultiplyAdd(_mean, MeanDecay, gradient);
        _square = Lanes.MultiplyAdd(_square, SquareDecay, gradient * gradient);
        return _mean / Lanes.Sqrt(_square + 1e-30f);
    }
}
