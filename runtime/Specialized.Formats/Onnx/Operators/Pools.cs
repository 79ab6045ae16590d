using static Specialized.Formats.NodeContext;

namespace Specialized.Formats;

internal static class Pools
{
    public static Tensor Average(NodeContext node)
    {
        var x = node.Input(0);
        var pooling = Slide(node, x);
        var countsPadding = node.Integer("count_include_pad", 0) != 0;
        int Divisor(int index) => countsPadding ? pooling.PaddedSizes[index] : pooling.Windows[index].Length;
        return Sums(node, x, pooling.Shape, pooling.Windows, Divisor);
    }

    public static Tensor Maximum(NodeContext node)
    {
        // Pooling before the ReLU is the same function, with a ReLU for each window in place of one for each element.
        var input = node.Padded(0);
        var x = input.BeforeRelu ?? input;
        var pooling = Slide(node, x);
        var windows = x.MinusInfinities is { } isPadding
            ? Array.ConvertAll(pooling.Windows, window => Array.FindAll(window, element => !isPadding[element]))
            : pooling.Windows;
        Require(Array.TrueForAll(windows, window => window.Length > 0), "one of its windows lies wholly in the padding");
        windows = x.Order is null ? windows : Array.ConvertAll(windows, window => Array.ConvertAll(window, x.PlaceOf));
        var maxima = new Tensor(pooling.Shape, node.Builder.Maxima(x.Values, windows), x.Type);
        return input.BeforeRelu is null ? maxima : Activations.Relu(node.Builder, maxima);
    }

    private static Tensor Sums(NodeContext node, Tensor x, int[] shape, int[][] windows, Func<int, int> divisor)
    {
        var shares = Affine.Constant(windows.Length, index => new Rounded(1) / divisor(index));
        var map = new SparseMap.Builder(x.Size);
        for (var index = 0; index < windows.Length; index++)
        {
            foreach (var element in windows[index])
            {
                map.Add(element, shares.Bias[index]);
            }

            map.EndRow();
        }

        return node.Apply(new RoundedMap(map.Build(), shares.RelativeError()), x, shape);
    }

    private static Pooling Slide(NodeContext node, Tensor x)
    {
        var kernel = node.Operator is "GlobalAveragePool" or "GlobalMaxPool" ? x.Shape.From(2) : node.Integers("kernel_shape");
        var windows = Window.Of(node, x.Shape, kernel is { Length: > 0 } ? kernel : throw new LoweringException("it has no kernel shape"));
        int[] shape = [.. x.Shape.Before(2), .. windows.Select(window => window.Axis.Output)];
        node.Builder.Spend((long)node.Reserve(shape) * Shapes.Size(kernel));

        // Each plane is one position at first, and each axis in turn refines the positions.
        var reads = Array.ConvertAll(MapAlgebra.Indices(shape[0] * shape[1]), plane => new[] { plane });
        var paddedSizes = Array.ConvertAll(reads, _ => 1);
        foreach (var window in windows)
        {
            var outputs = MapAlgebra.Indices(window.Axis.Output);
            var sources = Array.ConvertAll(outputs, window.Sources);
            Require(sources.All(along => along.Length > 0), "one of its windows lies wholly in the padding");
            int[] Refine(int[] outer, int[] along) => [.. outer.SelectMany(_ => along, (start, step) => start * window.Axis.Input + step)];
            reads = [.. reads.SelectMany(_ => sources, Refine)];
            paddedSizes = [.. paddedSizes.SelectMany(_ => outputs, (size, output) => size * window.PaddedTaps(output))];
        }

        return new Pooling(shape, reads, paddedSizes);
    }

    /// <summary>For each output, the elements that it reads, and their count with the padding.</summary>
    private sealed record Pooling(int[] Shape, int[][] Windows, int[] PaddedSizes);
}
