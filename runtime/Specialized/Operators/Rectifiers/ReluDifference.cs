using System.Numerics;
using System.Runtime.CompilerServices;

namespace Specialized.Operators;

/// <summary>
/// relu(z + δ) − relu(z). It is linear between the lines z = 0 and z + δ = 0, so its extremes are where those and a box
/// meet.
/// </summary>
internal sealed class ReluDifference() : Function(arity: 2)
{
    public override bool IsLoose(Operands sums) => Straddles(sums.First) || Straddles(Shifted(sums));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public override double Value(double first, double second = 0) => first >= 0 ? Math.Max(second, -first) : Math.Max(first + second, 0);

    /// <summary>It rises with δ, and for each δ moves one way with z. A value is rounded once.</summary>
    public override Interval Range(Operands sums)
    {
        var (z, shift) = sums;
        var least = Math.Min(Value(z.Lower, shift.Lower), Value(z.Upper, shift.Lower));
        var greatest = Math.Max(Value(z.Lower, shift.Upper), Value(z.Upper, shift.Upper));
        return new Interval(least - 4 * RoundOff.Unit * Math.Abs(least), greatest + 4 * RoundOff.Unit * Math.Abs(greatest));
    }

    public override Operands Derivatives(Operands sums)
    {
        var (before, after) = (Slopes(sums.First), Slopes(Shifted(sums)));
        return new Operands(new Interval(after.Lower - before.Upper, after.Upper - before.Lower), after);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double Intercept(Side side, Operands sums, double slope, double secondSlope = 0)
    {
        var (z, shift) = sums;
        var least = double.PositiveInfinity;
        foreach (var first in (ReadOnlySpan<double>)[z.Lower, z.Upper, z.Clamp(0), z.Clamp(-shift.Lower), z.Clamp(-shift.Upper)])
        {
            foreach (var second in (ReadOnlySpan<double>)[shift.Lower, shift.Upper, shift.Clamp(-first)])
            {
                least = Math.Min(least, (int)side * (Value(first, second) - slope * first - secondSlope * second));
            }
        }

        // The value is never larger than δ.
        var magnitude = Math.Abs(slope) * z.Magnitude + (1 + Math.Abs(secondSlope)) * shift.Magnitude;
        return (int)side * (least - 8 * RoundOff.Unit * magnitude - RoundOff.Floor);
    }

    /// <summary>Of the <see cref="Faces"/>, those that are nearest in the middle.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override Relaxation Relax(Operands sums, LowerSlope rule) => RelaxAt(sums, sums.First.Middle, sums.Second.Middle);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override Relaxation RelaxAt(Operands sums, double first, double second)
    {
        return new Relaxation(Nearest(Side.Below), Nearest(Side.Above));

        Line Nearest(Side side)
        {
            var best = Plane(side, sums, choice: 0);
            for (var choice = 1; choice < ChoiceCount(sums); choice++)
            {
                var plane = Plane(side, sums, choice);
                best = (int)side * (plane.At(first, second) - best.At(first, second)) > 0 ? plane : best;
            }

            return best;
        }
    }

    public override Face[] Faces(Operands sums) =>
    [
        .. from side in new[] { Side.Below, Side.Above }
           from choice in Enumerable.Range(0, ChoiceCount(sums))
           select new Face(side, Plane(side, sums, choice)),
    ];

    /// <summary>One rounding, of a result that is no larger than δ.</summary>
    public override double Float32Error(Operands sums) => sums.First.Magnitude + sums.Second.Magnitude < RoundOff.FloatCeiling
        ? 2 * RoundOff.FloatUnit * sums.Second.Magnitude + RoundOff.FloatFloor
        : double.PositiveInfinity;

    public override void Apply(Span<float> sums) => Subtract(sums);

    public override void Apply(Span<double> sums) => Subtract(sums);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Differentiate(LayerPoints points, ReadOnlySpan<int> live, Span<Block<float>> gradients)
    {
        var size = gradients.Length / 2;
        foreach (var neuron in NeuronsOf(live))
        {
            var after = gradients[neuron] & (points.Sums[neuron] + points.Sums[size + neuron] > default(Block<float>));
            gradients[neuron] = after - (gradients[neuron] & (points.Sums[neuron] > default(Block<float>)));
            gradients[size + neuron] = after;
        }
    }

    public override OptimisedLines Optimise(LayerStatus layer) => new DifferenceLines(layer);

    private static Interval Shifted(Operands sums) => new(sums.First.Lower + sums.Second.Lower, sums.First.Upper + sums.Second.Upper);

    private static bool Straddles(Interval sum) => !(sum.Lower >= 0 || sum.Upper <= 0);

    private static Interval Slopes(Interval sum) => sum.Lower >= 0 ? new Interval(1, 1) : new Interval(0, sum.Upper <= 0 ? 0 : 1);

    /// <summary>The slope of a ReLU's chord.</summary>
    private static double Chord(Interval sum) => Straddles(sum) ? sum.Upper / sum.Width : Slopes(sum).Lower;

    private static void Subtract<T>(Span<T> sums)
        where T : INumber<T>
    {
        var size = sums.Length / 2;
        for (var neuron = 0; neuron < size; neuron++)
        {
            var (first, second) = (sums[neuron], sums[size + neuron]);
            sums[neuron] = first >= T.Zero ? T.Max(second, -first) : T.Max(first + second, T.Zero);
        }
    }

    private int ChoiceCount(Operands sums) => IsLoose(sums) ? 4 : 1;

    /// <summary>The two ReLUs' chords; or a plane in δ alone, since min(δ, 0) ≤ value ≤ max(δ, 0).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Line Plane(Side side, Operands sums, int choice) => choice switch
    {
        0 => LineWith(side, sums, Chord(Shifted(sums)) - Chord(sums.First), Chord(Shifted(sums))),
        1 => LineWith(side, sums, 0, side == Side.Above ? Chord(sums.Second) : 1 - Chord(sums.Second)),
        _ => LineWith(side, sums, 0, choice - 2),
    };
}
