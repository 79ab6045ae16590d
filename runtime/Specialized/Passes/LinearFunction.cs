using System.Runtime.CompilerServices;

namespace Specialized.Passes;

/// <summary>Input·x + Output·y + Constant, where y is the last layer's values: what a pass is asked to bound.</summary>
/// <param name="Input">The coefficient of each input, or empty where all are zero.</param>
/// <param name="Output">The coefficient of each output.</param>
/// <param name="Constant">The constant.</param>
internal record LinearFunction(double[] Input, double[] Output, double Constant)
{
    public bool HasInputs => Input.Length > 0;

    /// <summary>Its value at one point, with no account of rounding.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double ValueAt(ReadOnlySpan<double> input, ReadOnlySpan<double> output) =>
        Constant + ShortVectors.Dot(input, Input) + ShortVectors.Dot(output, Output);

    /// <summary>Adds its coefficients, times a weight, to one lane of the inputs' and the outputs' blocks.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddToLane<T>(int lane, T weight, Span<T> inputs, Span<T> outputs)
        where T : System.Numerics.INumber<T>
    {
        for (var axis = 0; axis < Input.Length; axis++)
        {
            inputs[axis * Blocks.Lanes<T>() + lane] += weight * T.CreateTruncating(Input[axis]);
        }

        for (var neuron = 0; neuron < Output.Length; neuron++)
        {
            outputs[neuron * Blocks.Lanes<T>() + lane] += weight * T.CreateTruncating(Output[neuron]);
        }
    }

    /// <summary>The greatest sum of the magnitudes of its constant and its terms in the inputs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double InputMagnitude(NeuronBounds bounds)
    {
        var magnitude = Math.Abs(Constant);
        for (var axis = 0; axis < Input.Length; axis++)
        {
            magnitude += Math.Abs(Input[axis]) * double.MaxNative(-bounds.Lower[axis], bounds.Upper[axis]);
        }

        return magnitude;
    }

    /// <summary>The same for all of its terms.</summary>
    public double Magnitude(NeuronBounds bounds)
    {
        var magnitude = InputMagnitude(bounds);
        for (var neuron = 0; neuron < Output.Length; neuron++)
        {
            magnitude += Output[neuron] == 0 ? 0 : Math.Abs(Output[neuron]) * bounds.Value(bounds.Topology.Last, neuron).Magnitude;
        }

        return magnitude;
    }
}
