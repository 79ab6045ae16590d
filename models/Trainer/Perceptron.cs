using Specialized.Testing;

namespace Specialized.Trainer;

/// <summary>A fully connected ReLU network, trained by Adam on the squared error.</summary>
internal sealed class Perceptron(Random random, params int[] widths)
{
    private const int BatchSize = 32;
    private const double FirstRate = 0.01;
    private const double MeanDecay = 0.9;
    private const double SquareDecay = 0.999;

    // By layer, neuron and source. A neuron's last weight is its bias.
    private readonly Weight[][][] _layers =
    [
        .. widths.Zip(widths.Skip(1), (sources, neurons) =>
            Make(neurons, () => Make(sources + 1, () => new Weight((2 * random.NextDouble() - 1) / Math.Sqrt(sources))))),
    ];

    public void Train(int steps, Func<(double[] Input, double[] Target)> example)
    {
        var weights = _layers.SelectMany(layer => layer.SelectMany(neuron => neuron)).ToArray();
        var (meanShortfall, squareShortfall) = (1.0, 1.0);
        for (var step = 0; step < steps; step++)
        {
            for (var drawn = 0; drawn < BatchSize; drawn++)
            {
                var (input, target) = example();
                AddGradient(0, input, target);
            }

            (meanShortfall, squareShortfall) = (meanShortfall * MeanDecay, squareShortfall * SquareDecay);
            var rate = FirstRate * (steps - step) / steps * Math.Sqrt(1 - squareShortfall) / (1 - meanShortfall);
            Array.ForEach(weights, weight => weight.Descend(rate));
        }
    }

    public byte[] ToOnnx(string inputName)
    {
        var onnx = new OnnxBuilder();
        var values = onnx.Input(inputName, 1, widths[0]);
        foreach (var layer in _layers)
        {
            var rows = Array.ConvertAll(layer, neuron => Array.ConvertAll(neuron, weight => (float)weight.Value));
            values = onnx.Dense(values, Array.ConvertAll(rows, row => row[..^1]), Array.ConvertAll(rows, row => row[^1]));
            values = layer == _layers[^1] ? values : onnx.Node("Relu", values);
        }

        return onnx.Build(values);
    }

    private static T[] Make<T>(int count, Func<T> make) => [.. Enumerable.Range(0, count).Select(_ => make())];

    /// <summary>
    /// Runs the layers from this one on, adds to their gradients, and returns the error's gradient with respect to the
    /// values given.
    /// </summary>
    private double[] AddGradient(int layer, double[] values, double[] target)
    {
        if (layer == _layers.Length)
        {
            return [.. values.Zip(target, (value, wanted) => value - wanted)];
        }

        double[] sources = [.. values, 1];
        var floor = layer == _layers.Length - 1 ? double.NegativeInfinity : 0;
        var outputs = Array.ConvertAll(_layers[layer], neuron =>
            Math.Max(floor, neuron.Zip(sources, (weight, source) => weight.Value * source).Sum()));
        var after = AddGradient(layer + 1, outputs, target);
        var before = new double[sources.Length];
        foreach (var (index, neuron) in _layers[layer].Index().Where(each => outputs[each.Index] > floor))
        {
            for (var source = 0; source < sources.Length; source++)
            {
                neuron[source].Gradient += after[index] * sources[source];
                before[source] += after[index] * neuron[source].Value;
            }
        }

        return before;
    }

    private sealed class Weight(double value)
    {
        private double _mean;
        private double _square;

        public double Value { get; private set; } = value;

        public double Gradient { get; set; }

        public void Descend(double rate)
        {
            _mean = MeanDecay * _mean + (1 - MeanDecay) * Gradient;
            _square = SquareDecay * _square + (1 - SquareDecay) * Gradient * Gradient;
            Value = Value - rate * _mean / (Math.Sqrt(_square) + 1e-8);
            Gradient = 0;
        }
    }
}
