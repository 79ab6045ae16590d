using Specialized.Testing;

namespace Specialized.Trainer;

/// <summary>
/// The networks in models/. They use seeded random numbers and only the operations that IEEE 754 fixes, so every
/// machine makes the same bytes.
/// </summary>
internal static class Recipes
{
    /// <summary>
    /// Balances a pendulum with θ'' = 10·sin θ + u. It imitates a law that cancels gravity and drives ω + 2θ to zero,
    /// with a motor that gives up to 12.
    /// </summary>
    public static byte[] Pendulum(int width)
    {
        var random = new Random(1);
        var network = new Perceptron(random, 2, width, width, 1);
        network.Train(steps: 6000, () =>
        {
            var (angle, speed) = (Within(random, 0.7), Within(random, 2.5));
            return ([angle, speed], [Math.Clamp(-10 * Sine(angle) - 2 * speed - 4 * (speed + 2 * angle), -12, 12)]);
        });
        return network.ToOnnx("state");
    }

    /// <summary>Scores a point of the plane as inside the disc of radius 0.4, in the ring out to 0.8, or outside both.</summary>
    public static byte[] Rings()
    {
        var random = new Random(2);
        var network = new Perceptron(random, 2, 32, 16, 3);
        network.Train(steps: 4000, () =>
        {
            var (x, y) = (Within(random, 1), Within(random, 1));
            var scores = new double[3];
            scores[Math.Min(2, (int)(Math.Sqrt(x * x + y * y) / 0.4))] = 1;
            return ([x, y], scores);
        });
        return network.ToOnnx("point");
    }

    /// <summary>The median of three sensors a, b and c, by formula: c + relu(min(a, b) − c) − relu(c − max(a, b)).</summary>
    public static byte[] Voter()
    {
        var onnx = new OnnxBuilder();
        string Rectified(string values, float[][] weights) => onnx.Node("Relu", onnx.Dense(values, weights, new float[weights.Length]));

        // The positive and negative parts of a − b, a − c and c.
        var parts = Rectified(onnx.Input("readings", 1, 3), [[1, -1, 0], [-1, 1, 0], [1, 0, -1], [-1, 0, 1], [0, 0, 1], [0, 0, -1]]);
        var excesses = Rectified(parts, [[-1, 0, 1, -1, 0, 0], [0, -1, -1, 1, 0, 0], [0, 0, 0, 0, 1, 0], [0, 0, 0, 0, 0, 1]]);
        return onnx.Build(onnx.Dense(excesses, [[1, -1, 1, -1]], [0]));
    }

    private static double Within(Random random, double radius) => radius * (2 * random.NextDouble() - 1);

    // Math.Sin may differ in its last bit between platforms. This is within 1e-6 on the angles used.
    private static double Sine(double x) => x * (1 - x * x / 6 * (1 - x * x / 20 * (1 - x * x / 42)));
}
