using System.Numerics;
using System.Runtime.CompilerServices;

namespace Specialized.Operators;

// The rules for whole layers. A pass calls each once a layer, and a list of live sums says which neurons it needs.
internal abstract partial class Function
{
    /// <summary>Adds the biases to a layer's products, and turns the sums into values in place.</summary>
    /// <param name="products">One number or one block for each sum.</param>
    /// <param name="bias">One for each sum.</param>
    /// <param name="live">For blocks, the sums that are wanted.</param>
    /// <param name="sums">Empty, or where to keep the sums. For blocks, only those that <see cref="Differentiate"/> reads are kept.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public virtual void Activate<T>(Span<T> products, ReadOnlySpan<T> bias, ReadOnlySpan<int> live, Span<T> sums)
        where T : unmanaged, INumber<T>
    {
        if (products.Length == bias.Length)
        {
            ShortVectors.AddScaled(products, bias, T.One);
        }
        else
        {
            var blocks = Block<T>.Of(products);
            foreach (var sum in live)
            {
                blocks[sum] += bias[sum];
            }
        }

        products[..sums.Length].CopyTo(sums);
        Apply(products);
    }

    /// <summary>Bounds every value in an arithmetic.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public virtual void Enclose(in LayerBounds sums, Arithmetic arithmetic, double[] least, double[] greatest)
    {
        for (var neuron = 0; neuron < sums.Size; neuron++)
        {
            (least[neuron], greatest[neuron]) = Range(sums[neuron], arithmetic);
        }
    }

    /// <summary>Draws the live neurons' lines on their current bounds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public virtual void Relax(RelaxedLayer layer, ReadOnlySpan<int> live, LowerSlope rule)
    {
        foreach (var neuron in NeuronsOf(live))
        {
            var sums = layer.Bounds[neuron];
            var error = ErrorIn(layer.Arithmetic, sums);
            layer.SetLines(neuron, Relax(sums, rule), error);
            var range = Range(sums);
            (layer.Least[neuron], layer.Greatest[neuron]) = range.Widened(layer.Gamma * range.Magnitude + error + RoundOff.Floor);
        }
    }

    /// <summary>Redraws the lines of loose neurons to be as near as they can at the given sums.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public virtual void TouchAt(RelaxedLayer layer, ReadOnlySpan<int> live, ReadOnlySpan<double> sums)
    {
        foreach (var neuron in NeuronsOf(live))
        {
            var bounds = layer.Bounds[neuron];
            if (IsLoose(bounds))
            {
                var lines = RelaxAt(bounds, sums[neuron], sums[(Arity - 1) * layer.Bounds.Size + neuron]);
                layer.SetLines(neuron, lines, ErrorIn(layer.Arithmetic, bounds));
            }
        }
    }

    /// <summary>
    /// Σ min(μ·f(z) − λ·z) over a layer's unstable neurons, each on its own bounds, in the first so many lanes.
    /// It is a lower bound but for the rounding of those products, and may drop a NaN.
    /// </summary>
    /// <param name="unstable">The unstable sums.</param>
    /// <param name="ofValues">μ, by neuron.</param>
    /// <param name="ofSums">λ, by position in the list.</param>
    /// <param name="sums">The bounds, by position in the list.</param>
    /// <param name="lanes">How many lanes are in use.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public virtual Block<double> LeastResidual(
        ReadOnlySpan<int> unstable, Span<Block<double>> ofValues, Span<Block<double>> ofSums, Span<IntervalBlock<double>> sums, int lanes)
    {
        Block<double> total = default;
        var count = NeuronsOf(unstable).Length;
        for (var first = 0; first < count; first++)
        {
            // A function of one value has no second operand: its slope is zero, and any bounds will do.
            var second = (Arity - 1) * count + first;
            for (var lane = 0; lane < lanes; lane++)
            {
                var operands = new Operands(InLane(ref sums[first], lane), InLane(ref sums[second], lane));
                var ofSecond = Arity == 1 ? 0 : ofSums[second].At(lane);
                total.At(lane) += LeastResidual(ofValues[unstable[first]].At(lane), ofSums[first].At(lane), ofSecond, operands);
            }
        }

        return total;

        static Interval InLane(ref IntervalBlock<double> block, int lane) => new(block.Lower.At(lane), block.Upper.At(lane));
    }

    private double LeastResidual(double ofValue, double ofFirst, double ofSecond, Operands sums)
    {
        // μ·f(z) − λ·z = μ·(f(z) − (λ/μ)·z), unless μ is too small to divide by.
        if (Math.Abs(ofValue) > 1e-30 * (Math.Abs(ofFirst) + Math.Abs(ofSecond)))
        {
            return ofValue * Intercept(ofValue > 0 ? Side.Below : Side.Above, sums, ofFirst / ofValue, ofSecond / ofValue);
        }

        static double Greatest(double factor, Interval sum) => Math.Max(factor * sum.Lower, factor * sum.Upper);
        return -Math.Abs(ofValue) * Range(sums).Magnitude - Greatest(ofFirst, sums.First) - Greatest(ofSecond, sums.Second);
    }
}
