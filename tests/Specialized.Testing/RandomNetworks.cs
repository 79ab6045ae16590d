namespace Specialized.Testing;

/// <summary>Small seeded networks and boxes. Weights are exact in float32, and most hidden neurons change sign on the boxes.</summary>
internal static class RandomNetworks
{
    /// <summary>Every registered kind of function that is not piecewise linear.</summary>
    public static string[] NonlinearKinds { get; } = [.. Functions.Kinds.Where(kind => !new Activation(kind).IsPiecewiseLinear)];

    /// <summary>A registered function, with a random constant if it has one.</summary>
    public static Activation ActivationOf(string kind, Random random)
    {
        var activation = new Activation(kind, random.Next(1, 8) / 8.0);
        var function = Functions.For(activation);
        return activation with { Parameter = function.IsPiecewiseLinear ? function.Leak : activation.Parameter, Arity = function.Arity };
    }

    /// <summary>Dense layers of the given sizes, inputs first; the last is linear.</summary>
    public static Graph Chain(int seed, Activation activation, params int[] sizes) => Build(seed, activation, sizes, layer => [layer - 1]);

    /// <summary>A chain in which each layer also reads the one two before it.</summary>
    public static Graph WithSkips(int seed, Activation activation, params int[] sizes) =>
        Build(seed, activation, sizes, layer => layer == 1 ? [0] : [layer - 1, layer - 2]);

    /// <summary>
    /// A box near the origin whose radii differ by up to twentyfold. The <paramref name="flatAxis"/>, if any, has no
    /// width.
    /// </summary>
    public static (double[] Lower, double[] Upper) Box(int seed, int dimension, int flatAxis = -1)
    {
        var random = new Random(seed);
        var (lower, upper) = (new double[dimension], new double[dimension]);
        for (var axis = 0; axis < dimension; axis++)
        {
            var centre = random.Next(-32, 33) / 64.0;
            var radius = axis == flatAxis ? 0 : random.Next(4, 81) / 64.0;
            (lower[axis], upper[axis]) = (centre - radius, centre + radius);
        }

        return (lower, upper);
    }

    /// <summary>A square convolution with weights that keep its sums about as large as its sources, times a gain.</summary>
    public static ConvolutionMap Convolution(Random random, int inputs, int outputs, ConvolutionAxis axis, int groups = 1, double gain = 1)
    {
        var shape = new ConvolutionShape(inputs, outputs, groups, axis, axis);
        return new ConvolutionMap(shape, Numbers(random, outputs * shape.Taps, gain * Math.Sqrt(3.0 / shape.Taps)));
    }

    /// <summary>So many padded 3×3 convolutions with ReLU on an image of three channels, and then a dense layer of two outputs.</summary>
    public static Graph Convolutions(int seed, int side, int channels, int depth)
    {
        var random = new Random(seed);
        var layers = new List<Layer> { Layer.Input(3 * side * side) };
        var axis = new ConvolutionAxis(side, side, Kernel: 3, Stride: 1, PadBefore: 1, Dilation: 1);
        for (var layer = 1; layer <= depth; layer++)
        {
            var map = Convolution(random, layer == 1 ? 3 : channels, channels, axis, gain: 1.4);
            layers.Add(new Layer($"layer{layer}", [new Term(layer - 1, map)], Numbers(random, map.Rows, 0.1), Activation.Relu));
        }

        var last = new DenseMap(2, layers[^1].Size, Numbers(random, 2 * layers[^1].Size, 1 / Math.Sqrt(layers[^1].Size)));
        return new Graph([.. layers, new Layer("last", [new Term(depth, last)], [0, 0], Activation.Identity)]);
    }

    /// <summary>Numbers between −scale and scale.</summary>
    public static double[] Numbers(Random random, int count, double scale = 1) =>
        [.. Enumerable.Range(0, count).Select(_ => (double)(float)(scale * (2 * random.NextDouble() - 1)))];

    private static Graph Build(int seed, Activation activation, int[] sizes, Func<int, int[]> sources)
    {
        var random = new Random(seed);
        var layers = new List<Layer> { Layer.Input(sizes[0]) };
        for (var layer = 1; layer < sizes.Length; layer++)
        {
            var own = layer == sizes.Length - 1 ? Activation.Identity : activation;
            var sums = sizes[layer] * own.Arity;
            var terms = Array.ConvertAll(sources(layer), source =>
                new Term(source, new DenseMap(sums, sizes[source], Numbers(random, sums * sizes[source]))));
            layers.Add(new Layer($"layer{layer}", terms, Numbers(random, sums, 0.4), own));
        }

        return new Graph([.. layers]);
    }
}
