using System.Runtime.CompilerServices;

namespace Specialized.Operators;

/// <summary>
/// A layer's lines as back-substitution reads them, with all rounding allowed for. With s a neuron's sums less their biases,
/// LowerSlope·s + LowerShift ≤ value ≤ UpperSlope·s + UpperShift, and Least ≤ value ≤ Greatest.
/// </summary>
/// <param name="bounds">The bounds that the lines are drawn on.</param>
/// <param name="bias">Every bias, laid out as the bounds are.</param>
/// <param name="slack">How far each bias may be off.</param>
/// <param name="gamma">The relative error of a pass.</param>
/// <param name="arithmetic">What the lines are to enclose.</param>
internal sealed class RelaxedLayer(LayerBounds bounds, double[] bias, double[] slack, double gamma, Arithmetic arithmetic)
{
    public LayerBounds Bounds { get; } = bounds;

    public double[] Bias { get; } = bias;

    public double[] Slack { get; } = slack;

    public double Gamma { get; } = gamma;

    public Arithmetic Arithmetic { get; } = arithmetic;

    /// <summary>By sum.</summary>
    public double[] LowerSlope { get; } = Blocks.Padded(bounds.Arity * bounds.Size);

    /// <summary>By sum.</summary>
    public double[] UpperSlope { get; } = Blocks.Padded(bounds.Arity * bounds.Size);

    public double[] LowerShift { get; } = Blocks.Padded(bounds.Size);

    public double[] UpperShift { get; } = Blocks.Padded(bounds.Size);

    public double[] Least { get; } = Blocks.Padded(bounds.Size);

    public double[] Greatest { get; } = Blocks.Padded(bounds.Size);

    /// <summary>How far apart a neuron's lines are in the middle of its bounds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double GapInMiddle(int neuron)
    {
        var gap = UpperShift[neuron] - LowerShift[neuron];
        for (var sum = neuron; sum < Bounds.Arity * Bounds.Size; sum += Bounds.Size)
        {
            gap += (UpperSlope[sum] - LowerSlope[sum]) * (Bounds.Sum(sum).Middle - Bias[Bounds.Offset + sum]);
        }

        return gap;
    }

    /// <summary>At least how far apart the lines of a function of one value are, anywhere on its bounds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double WidestGap(int neuron)
    {
        var gap = UpperShift[neuron] - LowerShift[neuron];
        var spread = UpperSlope[neuron] - LowerSlope[neuron];
        if (spread == 0)
        {
            return gap;
        }

        var sums = Bounds.Sum(neuron).Widened(Slack[Bounds.Offset + neuron]);
        return gap + spread * ((spread > 0 ? sums.Upper : sums.Lower) - Bias[Bounds.Offset + neuron]);
    }

    /// <summary>Stores lines of the real function, given how far the deployed one may be from that.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SetLines(int neuron, in Relaxation lines, double deployedError)
    {
        SetLine(neuron, Side.Below, lines.Lower, deployedError);
        SetLine(neuron, Side.Above, lines.Upper, deployedError);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SetLine(int neuron, Side side, Line line, double deployedError)
    {
        var slopes = side == Side.Below ? LowerSlope : UpperSlope;
        var shift = line.Intercept - (int)side * (Gamma * line.Magnitude(Bounds[neuron]) + deployedError + RoundOff.Floor);
        for (var operand = 0; operand < Bounds.Arity; operand++)
        {
            // slope·(s + bias ± slack), with the sign that moves the line outward.
            var sum = operand * Bounds.Size + neuron;
            var slope = slopes[sum] = operand == 0 ? line.Slope : line.SecondSlope;
            shift += slope * Bias[Bounds.Offset + sum] - (int)side * Math.Abs(slope) * Slack[Bounds.Offset + sum];
        }

        (side == Side.Below ? LowerShift : UpperShift)[neuron] = shift;
    }
}
