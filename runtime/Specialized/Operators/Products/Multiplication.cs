using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Specialized.Operators;

/// <summary>x·y. Less any plane it is linear in each factor, so its extremes on a box are at the corners.</summary>
internal sealed partial class Multiplication() : Function(arity: 2)
{
    /// <summary>With either factor fixed, it is linear.</summary>
    public override bool IsLoose(Operands sums) => IsWide(sums.First) && IsWide(sums.Second);

    public override double Value(double first, double second = 0) => first * second;

    public override Interval Range(Operands sums) => new(Intercept(Side.Below, sums, 0), Intercept(Side.Above, sums, 0));

    public override Operands Derivatives(Operands sums) => new(sums.Second, sums.First);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double Intercept(Side side, Operands sums, double slope, double secondSlope = 0)
    {
        // A lower bound on side·(x·y − slope·x − secondSlope·y).
        double Excess(double x, double y) => (int)side * (x * y - slope * x - secondSlope * y)
            - 8 * RoundOff.Unit * (Math.Abs(x * y) + Math.Abs(slope * x) + Math.Abs(secondSlope * y));
        double Least(double x) => Math.Min(Excess(x, sums.Second.Lower), Excess(x, sums.Second.Upper));
        return (int)side * (Math.Min(Least(sums.First.Lower), Least(sums.First.Upper)) - RoundOff.Floor);
    }

    /// <summary>The tangent plane at the middle, moved to each side: the even mix of McCormick's planes.</summary>
    public override Relaxation Relax(Operands sums, LowerSlope rule) => new(
        LineWith(Side.Below, sums, sums.Second.Middle, sums.First.Middle),
        LineWith(Side.Above, sums, sums.Second.Middle, sums.First.Middle));

    /// <summary>The tangent plane at (a, b) is off by (x − a)·(y − b), so each side takes the corner where that is less.</summary>
    public override Relaxation RelaxAt(Operands sums, double first, double second)
    {
        var (x, y) = sums;
        Line Nearer(Side side, double startY, double endY) =>
            Math.Abs((first - x.Lower) * (second - startY)) < Math.Abs((first - x.Upper) * (second - endY))
                ? LineWith(side, sums, startY, x.Lower)
                : LineWith(side, sums, endY, x.Upper);
        return new Relaxation(Nearer(Side.Below, y.Lower, y.Upper), Nearer(Side.Above, y.Upper, y.Lower));
    }

    /// <summary>The tangent planes at the four corners, which are its convex hull (McCormick, 1976).</summary>
    public override Face[] Faces(Operands sums)
    {
        Face At(Side side, double x, double y) => new(side, LineWith(side, sums, y, x));
        var (x, y) = sums;
        return
        [
            At(Side.Below, x.Lower, y.Lower), At(Side.Below, x.Upper, y.Upper),
            At(Side.Above, x.Lower, y.Upper), At(Side.Above, x.Upper, y.Lower),
        ];
    }

    /// <summary>One rounding.</summary>
    public override double Float32Error(Operands sums) =>
        sums.First.Magnitude * sums.Second.Magnitude is < RoundOff.FloatCeiling and var most
            ? 2 * RoundOff.FloatUnit * most + RoundOff.FloatFloor
            : double.PositiveInfinity;

    public override void Apply(Span<float> sums) => Multiply(sums);

    public override void Apply(Span<double> sums) => Multiply(sums);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Differentiate(LayerPoints points, ReadOnlySpan<int> live, Span<Block<float>> gradients)
    {
        var size = gradients.Length / 2;
        foreach (var neuron in NeuronsOf(live))
        {
            gradients[size + neuron] = gradients[neuron] * points.Sums[neuron];
            gradients[neuron] *= points.Sums[size + neuron];
        }
    }

    public override OptimisedLines Optimise(LayerStatus layer) => new McCormickLines(layer);

    private static void Multiply<T>(Span<T> sums)
        where T : System.Numerics.INumber<T> =>
        TensorPrimitives.Multiply(sums[..(sums.Length / 2)], sums[(sums.Length / 2)..], sums[..(sums.Length / 2)]);
}
