using System.Runtime.CompilerServices;
using Specialized.Kernels;
using Xunit.Abstractions;

namespace Specialized.Generator.Tests;

public sealed class ActivationTests(ITestOutputHelper log)
{
    /// <summary>What float32 proofs assume.</summary>
    private const double Allowed = 1e-6;

    [Fact]
    public void Float_sigmoid_and_tanh_are_within_a_millionth_everywhere()
    {
        var step = Thoroughness.IsFull ? 1 : 1021;
        var inputs = new float[4099];
        var worst = Errors(
            [0, -0f, float.MaxValue, float.MinValue, float.Epsilon, float.PositiveInfinity, float.NegativeInfinity, float.NaN]);
        for (long bits = 0; bits <= uint.MaxValue;)
        {
            bits = Fill(inputs, bits, step);
            var errors = Errors(inputs);
            worst = (Math.Max(worst.Sigmoid, errors.Sigmoid), Math.Max(worst.Tanh, errors.Tanh));
        }

        log.WriteLine($"Largest errors: sigmoid {worst.Sigmoid}, tanh {worst.Tanh}.");
        Assert.InRange(worst.Sigmoid, 0, Allowed);
        Assert.InRange(worst.Tanh, 0, Allowed);
    }

    [Fact]
    public void Double_sigmoid_and_tanh_are_accurate()
    {
        double[] inputs =
        [
            0, 1e-300, 800, -800, double.MaxValue, double.MinValue,
            .. new RandomGraphs(1).Numbers(2001, 45),
            .. new RandomGraphs(2).Numbers(500),
        ];
        var (sigmoids, tanhs) = (inputs.ToArray(), inputs.ToArray());
        ActivationKernels.Sigmoid(sigmoids.AsSpan());
        ActivationKernels.Tanh(tanhs.AsSpan());
        Assert.All(inputs.Index(), input =>
        {
            Assert.Equal(1 / (1 + Math.Exp(-input.Item)), sigmoids[input.Index], 1e-15);
            Assert.Equal(Math.Tanh(input.Item), tanhs[input.Index], 2e-15 * Math.Abs(tanhs[input.Index]));
        });
    }

    [Fact]
    public void Softmax_does_not_overflow()
    {
        float[] values = [1000, 1001, -1000];
        ActivationKernels.Softmax(values.AsSpan());
        Assert.Equal(1 / (1 + Math.E), values[0], Allowed);
        Assert.Equal(Math.E / (1 + Math.E), values[1], Allowed);
        Assert.Equal(0, values[2], 1e-30);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static long Fill(float[] inputs, long bits, int step)
    {
        for (var at = 0; at < inputs.Length; at++, bits += step)
        {
            inputs[at] = BitConverter.UInt32BitsToSingle((uint)bits);
        }

        return bits;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (double Sigmoid, double Tanh) Errors(float[] inputs)
    {
        Span<float> sigmoids = stackalloc float[inputs.Length], tanhs = stackalloc float[inputs.Length];
        inputs.CopyTo(sigmoids);
        inputs.CopyTo(tanhs);
        ActivationKernels.Sigmoid(sigmoids);
        ActivationKernels.Tanh(tanhs);
        var (sigmoid, tanh) = (0.0, 0.0);
        for (var at = 0; at < inputs.Length; at++)
        {
            // The shortcuts are within 1e-12, and cover most floats.
            double x = inputs[at];
            var truth = Math.Abs(x) switch
            {
                < 1e-4 => (0.5 + x / 4, x),
                > 40 => x > 0 ? (1.0, 1.0) : (0.0, -1.0),
                _ => (1 / (1 + Math.Exp(-x)), Math.Tanh(x)),
            };
            (sigmoid, tanh) = (Math.Max(sigmoid, Error(sigmoids[at], truth.Item1)), Math.Max(tanh, Error(tanhs[at], truth.Item2)));
        }

        return (sigmoid, tanh);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static double Error(double actual, double expected) =>
            double.IsNaN(actual) && double.IsNaN(expected) ? 0 : Math.Abs(actual - expected);
    }
}
