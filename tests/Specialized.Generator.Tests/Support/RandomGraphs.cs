namespace Specialized.Generator.Tests;

/// <summary>Seeded maps and graphs with float32 weights, scaled so that values stay near 1 at any depth.</summary>
internal sealed class RandomGraphs(int seed)
{
    private readonly Random _random = new(seed);

    public DenseMap Dense(int rows, int columns) => new(rows, columns, Numbers(rows * columns, 2 / Math.Sqrt(columns)));

    public SparseMap Sparse(int rows, int columns, int fewestInRow, int mostInRow)
    {
        var builder = new SparseMap.Builder(columns);
        var order = Enumerable.Range(0, columns).ToArray();
        for (var row = 0; row < rows; row++)
        {
            _random.Shuffle(order);
            foreach (var column in order.Take(_random.Next(fewestInRow, mostInRow + 1)))
            {
                builder.Add(column, Numbers(1, 2 / Math.Sqrt(mostInRow))[0]);
            }

            builder.EndRow();
        }

        return builder.Build();
    }

    public static ConvolutionAxis Axis(int input, int kernel, int stride = 1, int before = 0, int after = 0, int dilation = 1) =>
        new(input, (input + before + after - (kernel - 1) * dilation - 1) / stride + 1, kernel, stride, before, dilation);

    public ConvolutionMap Convolution(int inputChannels, int outputChannels, int groups, ConvolutionAxis height, ConvolutionAxis width)
    {
        var shape = new ConvolutionShape(inputChannels, outputChannels, groups, height, width);
        return new(shape, Numbers(outputChannels * shape.Taps, 2 / Math.Sqrt(shape.Taps)));
    }

    public Layer Layer(Activation activation, params Term[] terms) => new("layer", terms, Numbers(terms[0].Map.Rows, 0.5), activation);

    /// <summary>Each map reads the one before; all but the last end in ReLU.</summary>
    public Graph Chain(params LinearMap[] maps) => new([
        Formats.Layer.Input(maps[0].Columns),
        .. maps.Select((map, source) => Layer(source == maps.Length - 1 ? Activation.Identity : Activation.Relu, new Term(source, map))),
    ]);

    public Graph DenseChain(params int[] sizes) => Chain([.. sizes.Zip(sizes.Skip(1), (columns, rows) => Dense(rows, columns))]);

    public double[] Numbers(int count, double scale = 1) =>
        [.. Enumerable.Range(0, count).Select(_ => (double)(float)((2 * _random.NextDouble() - 1) * scale))];
}
