using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Specialized.Operators;

/// <summary>⌊z⌋, or the integer nearest z/scale with ties to even. The division is a true one, as quantisation needs.</summary>
internal sealed class Rounder(bool roundsDown, double scale = 1) : Staircase
{
    // An estimate of a jump is off by no more doubles than this, while levels are still apart.
    private const int MostSteps = 8;

    public override double JumpFrom(double level)
    {
        var jump = (level + (roundsDown ? 1 : 0.5)) * scale;
        for (var step = 0; step < MostSteps && At(jump) <= level; step++)
        {
            jump = Math.BitIncrement(jump);
        }

        for (var step = 0; step < MostSteps && At(Math.BitDecrement(jump)) > level; step++)
        {
            jump = Math.BitDecrement(jump);
        }

        return jump;
    }

    /// <summary>A rounded quotient can land on a tie that the true one only comes near, so only an exact tie keeps its place.</summary>
    public override Interval Enclosing(Rational sum)
    {
        var (lower, upper) = base.Enclosing(sum);
        var isExact = roundsDown || (lower == upper
            && double.IsFinite(lower / scale)
            && Rational.From(lower / scale) * Rational.From(scale) == sum);
        return new Interval(lower, upper).Widened(isExact ? 0 : 8 * RoundOff.Unit * Math.Abs(lower));
    }

    /// <summary>The straight-through estimate.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Differentiate(LayerPoints points, ReadOnlySpan<int> live, Span<Block<float>> gradients)
    {
        foreach (var neuron in live)
        {
            gradients[neuron] *= (float)(1 / scale);
        }
    }

    protected override double At(double z) => roundsDown ? Math.Floor(z) : Math.Round(z / scale);

    protected override Block<double> At(Block<double> z) => new(roundsDown ? Vector512.Floor(z.All) : Vector512.Round((z / scale).All));

    protected override Block<float> At(Block<float> z) =>
        new(roundsDown ? Vector512.Floor(z.All) : Vector512.Round((z / (float)scale).All));
}
