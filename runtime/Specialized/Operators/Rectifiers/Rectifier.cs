using System.Runtime.CompilerServices;

namespace Specialized.Operators;

/// <summary>max(z, leak·z): ReLU, leaky ReLU and, with a leak of 1, the identity.</summary>
internal sealed partial class Rectifier : Function
{
    private const double RoundedUp = 1 + 8 * RoundOff.Unit;

    public Rectifier(double leak)
    {
        Leak = leak;
        DeadBelow = leak == 0 ? 0 : double.NaN;
    }

    /// <summary>The product with the leak rounds.</summary>
    private bool IsInexact => Leak is not (0 or 1);

    /// <summary>The float32 error of that product, as a share of the sum. The leak is rounded too, and may underflow.</summary>
    private double Float32Share => IsInexact ? 3 * RoundOff.FloatUnit * Leak + RoundOff.FloatFloor : 0;

    private double Float32Floor => IsInexact ? RoundOff.FloatFloor : 0;

    public override bool IsLoose(Operands sums) => IsUnstable(sums.First.Lower, sums.First.Upper);

    public override double Value(double first, double second = 0) => first < 0 ? (Leak == 0 ? 0 : Leak * first) : first;

    public override Interval Range(Operands sums)
    {
        var (lower, upper) = sums.First;
        return new Interval(
            IsInexact && lower < 0 ? Math.BitDecrement(Leak * lower) : Value(lower),
            IsInexact && upper < 0 ? Math.BitIncrement(Leak * upper) : Value(upper));
    }

    public override Operands Derivatives(Operands sums) =>
        sums.First.Lower >= 0 ? new Interval(1, 1) : new Interval(Leak, sums.First.Upper <= 0 ? Leak : 1);

    public override double Intercept(Side side, Operands sums, double slope, double secondSlope = 0)
    {
        // f(z) − slope·z is extreme at an end or at the kink.
        double Excess(double z) => (int)side * (Value(z) - slope * z);
        var least = Math.Min(Math.Min(Excess(sums.First.Lower), Excess(sums.First.Upper)), Excess(sums.First.Clamp(0)));
        return (int)side * (least - 8 * RoundOff.Unit * (1 + Math.Abs(slope)) * sums.First.Magnitude - RoundOff.Floor);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public override Relaxation Relax(Operands sums, LowerSlope rule)
    {
        var (lower, upper) = sums.First;
        if (!IsUnstable(lower, upper))
        {
            var exact = new Line(lower >= 0 ? 1 : Leak, 0);
            return new Relaxation(exact, exact);
        }

        // Any slope between the two pieces' is valid, so only the intercept needs rounding outward.
        var chord = double.MinNative(double.MaxNative((upper - Leak * lower) / (upper - lower), Leak), 1);
        var intercept = double.MaxNative((Leak - chord) * lower, (1 - chord) * upper) * RoundedUp + RoundOff.Floor;
        var below = rule == LowerSlope.Parallel ? chord : upper > -lower * SteepFrom(rule) ? 1 : Leak;
        return new Relaxation(new Line(below, 0), new Line(chord, intercept));
    }

    /// <summary>The triangle.</summary>
    public override Face[] Faces(Operands sums) =>
        [new(Side.Below, new Line(1, 0)), new(Side.Below, new Line(Leak, 0)), new(Side.Above, Relax(sums, LowerSlope.Adaptive).Upper)];

    public override double Float32Error(Operands sums) => IsInexact ? Float32Share * sums.First.Magnitude + Float32Floor : 0;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Apply(Span<float> sums) => Rectify(sums, (float)Leak);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Apply(Span<double> sums) => Rectify(sums, Leak);

    public override OptimisedLines Optimise(LayerStatus layer) => new TriangleLines(layer);

    /// <summary>The ratio of an interval's positive part to its negative one above which the lower line follows the steep piece.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double SteepFrom(LowerSlope rule) => rule == LowerSlope.Cautious ? 1.75 : 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Rectify<T>(Span<T> sums, T leak)
        where T : unmanaged, System.Numerics.IFloatingPointIeee754<T>
    {
        if (Leak == 0)
        {
            ActivationKernels.Relu(sums);
        }
        else if (!IsIdentity)
        {
            ActivationKernels.LeakyRelu(sums, leak);
        }
    }
}
