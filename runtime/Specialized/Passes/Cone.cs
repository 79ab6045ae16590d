using System.Numerics;
using System.Runtime.CompilerServices;

namespace Specialized.Passes;

/// <summary>
/// The neurons that can affect some chosen sums: their receptive field, less what a dead ReLU cuts off. A backward pass that keeps
/// to it costs that field, not the network. One thread's work space.
/// </summary>
internal sealed class Cone(NeuronBounds bounds)
{
    // With fewer sums than this below a layer, a whole pass is quicker than finding its cone.
    private const int FewestSums = 2048;

    private readonly Topology _topology = bounds.Topology;
    private readonly int[] _live = new int[bounds.Topology.NeuronCount];
    private readonly int[] _liveCounts = new int[bounds.Topology.Layers.Length];

    // By layer: a bit for each value that is read. They are clear between calls.
    private readonly ulong[][] _isRead = Array.ConvertAll(bounds.Topology.Layers, layer => new ulong[layer.Size / 64 + 1]);

    // For one convolution. The marks are clear between calls.
    private readonly bool[] _isListed = new bool[bounds.Topology.Widest];
    private readonly List<int> _readingPixels = [];
    private readonly List<int> _readPixels = [];

    /// <summary>Where most of a layer is in the cone, all that it reads is taken to be, which saves following each weight.</summary>
    public bool IsCoarse { get; init; }

    /// <summary>A few of the layer's sums read only a small part of many.</summary>
    public static bool IsNarrow(Topology topology, int layer) =>
        topology.Offsets[layer] >= FewestSums && Array.TrueForAll(topology.Layers[layer].Terms, term => term.Map is not DenseMap);

    /// <summary>Orders rows so that each batch has a narrow cone, and ascends. The channels of one pixel have the same cone.</summary>
    /// <param name="topology">The network.</param>
    /// <param name="layer">Whose rows they are.</param>
    /// <param name="rows">Numbered as in <see cref="BackSubstitution.BoundSums"/>.</param>
    /// <param name="batchSize">The rows in a batch.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void GroupByPixel(Topology topology, int layer, Span<int> rows, int batchSize)
    {
        var pixels = topology.Pixels[layer];
        var channels = topology.SumCount(layer) / pixels;
        if (channels == 1 || pixels == 1)
        {
            return;
        }

        foreach (ref var row in rows)
        {
            row = Transposed(row, pixels, channels);
        }

        rows.Sort();
        foreach (ref var row in rows)
        {
            row = Transposed(row, channels, pixels);
        }

        for (var first = 0; first < rows.Length; first += batchSize)
        {
            rows[first..Math.Min(first + batchSize, rows.Length)].Sort();
        }

        static int Transposed(int row, int width, int height)
        {
            var sum = row / 2;
            return 2 * (sum % width * height + sum / width) + row % 2;
        }
    }

    /// <summary>For each layer up to <paramref name="top"/>: the sums of the neurons that matter and are not always zero.</summary>
    /// <param name="bounds">What shows a neuron to be always zero.</param>
    /// <param name="top">The layer that is asked about.</param>
    /// <param name="chosen">The sums of that layer that are wanted, ascending; null for all values that are read.</param>
    public static int[][] LiveSums(NeuronBounds bounds, int top, int[]? chosen = null)
    {
        var cone = new Cone(bounds);
        if (chosen is null)
        {
            cone.MarkOutputs(top, top == bounds.Topology.Last ? bounds.ReadOutputs : null);
            cone.List(top);
        }

        cone.MarkAll(0);
        cone.Find(top, chosen ?? cone.Live(top));
        return [.. Enumerable.Range(0, top + 1).Select(layer => cone.Live(layer).ToArray())];
    }

    /// <summary>The sums of a layer below the chosen ones, ascending.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<int> Live(int layer) => _live.AsSpan(_topology.Offsets[layer], _liveCounts[layer]);

    /// <summary>Finds the cone of some sums of one layer, which ascend.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Find(int top, ReadOnlySpan<int> chosen)
    {
        MarkSources(top, chosen, isWhole: false);
        for (var layer = top - 1; layer >= 0; layer--)
        {
            var marked = List(layer);
            MarkSources(layer, Live(layer), isWhole: IsCoarse && 2 * marked > _topology.Layers[layer].Size);
        }
    }

    /// <summary>The channels of a convolution's pixel have one cone, so the last one found may serve other sums of its layer.</summary>
    /// <param name="top">The layer.</param>
    /// <param name="found">The sums that the last cone was found for, on the same bounds.</param>
    /// <param name="chosen">The other sums.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Serves(int top, ReadOnlySpan<int> found, ReadOnlySpan<int> chosen)
    {
        if (_topology.Layers[top].Terms is not [{ Map: ConvolutionMap { Shape: { Groups: 1 } shape } }])
        {
            return false;
        }

        var pixels = shape.Height.Output * shape.Width.Output;
        foreach (var sum in chosen)
        {
            var isFound = false;
            foreach (var other in found)
            {
                isFound |= (sum - other) % pixels == 0;
            }

            if (!isFound)
            {
                return false;
            }
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MarkSources(int layer, ReadOnlySpan<int> sums, bool isWhole)
    {
        foreach (var (source, map) in sums.IsEmpty ? [] : _topology.Layers[layer].Terms)
        {
            switch (map)
            {
                case SparseMap sparse when !isWhole:
                    Mark(sparse, sums, _isRead[source]);
                    break;
                case ConvolutionMap { Shape: { Groups: > 1, Height.Input: 1, Width.Input: 1 } shape } when !isWhole:
                    MarkGroups(shape, sums, _isRead[source]);
                    break;
                case ConvolutionMap convolution:
                    Mark(convolution.Shape, sums, source);
                    break;
                default:
                    MarkAll(source);
                    break;
            }
        }
    }

    private void MarkOutputs(int layer, int[]? neurons)
    {
        if (neurons is null)
        {
            MarkAll(layer);
        }

        foreach (var neuron in neurons ?? [])
        {
            _isRead[layer][neuron >> 6] |= 1UL << neuron;
        }
    }

    private void MarkAll(int layer)
    {
        Array.Fill(_isRead[layer], ulong.MaxValue);
        _isRead[layer][^1] = (1UL << _topology.Layers[layer].Size) - 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Mark(SparseMap map, ReadOnlySpan<int> rows, ulong[] isRead)
    {
        var (starts, columns) = (map.RowStarts, map.ColumnIndices);
        foreach (var row in rows)
        {
            foreach (var column in columns.AsSpan(starts[row]..starts[row + 1]))
            {
                // Most are marked already, and a store to the same word would wait for the last.
                if ((isRead[column >> 6] & (1UL << column)) == 0)
                {
                    isRead[column >> 6] |= 1UL << column;
                }
            }
        }
    }

    /// <summary>A convolution that reads one pixel is block-diagonal.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void MarkGroups(ConvolutionShape shape, ReadOnlySpan<int> rows, ulong[] isRead)
    {
        var rowsPerGroup = shape.OutputsPerGroup * shape.Height.Output * shape.Width.Output;
        var width = shape.InputsPerGroup;
        var groupEnd = 0;
        foreach (var row in rows)
        {
            if (row >= groupEnd)
            {
                var group = row / rowsPerGroup;
                groupEnd = (group + 1) * rowsPerGroup;
                for (var column = group * width; column < (group + 1) * width; column++)
                {
                    isRead[column >> 6] |= 1UL << column;
                }
            }
        }
    }

    /// <summary>Marks every channel of the pixels under the rows' taps.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Mark(ConvolutionShape shape, ReadOnlySpan<int> rows, int source)
    {
        ListReadingPixels(rows, shape.Height.Output * shape.Width.Output);
        ListReadPixels(shape.Height, shape.Width);
        var pixels = shape.Height.Input * shape.Width.Input;
        if (_readPixels.Count == pixels)
        {
            MarkAll(source);
            return;
        }

        var isRead = _isRead[source];
        foreach (var pixel in _readPixels)
        {
            for (var column = pixel; column < shape.InputChannels * pixels; column += pixels)
            {
                isRead[column >> 6] |= 1UL << column;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ListReadingPixels(ReadOnlySpan<int> rows, int pixels)
    {
        _readingPixels.Clear();
        for (int index = 0, channelStart = 0; index < rows.Length && _readingPixels.Count < pixels; index++)
        {
            while (rows[index] - channelStart >= pixels)
            {
                channelStart += pixels;
            }

            AddOnce(_readingPixels, rows[index] - channelStart);
        }

        Unmark(_readingPixels);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ListReadPixels(ConvolutionAxis height, ConvolutionAxis width)
    {
        _readPixels.Clear();
        foreach (var pixel in _readingPixels)
        {
            var (row, column) = Math.DivRem(pixel, width.Output);
            for (var down = 0; down < height.Kernel; down++)
            {
                var y = height.Source(row, down);
                for (var across = 0; y >= 0 && across < width.Kernel; across++)
                {
                    if (width.Source(column, across) is >= 0 and var x)
                    {
                        AddOnce(_readPixels, y * width.Input + x);
                    }
                }
            }
        }

        Unmark(_readPixels);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddOnce(List<int> pixels, int pixel)
    {
        if (!_isListed[pixel])
        {
            _isListed[pixel] = true;
            pixels.Add(pixel);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Unmark(List<int> pixels)
    {
        foreach (var pixel in pixels)
        {
            _isListed[pixel] = false;
        }
    }

    /// <summary>Lists the sums of a layer's marked neurons that are not dead, clears the marks, and returns their number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int List(int layer)
    {
        var function = _topology.Functions[layer];
        var upper = _topology.Of(bounds.Upper, layer);
        var live = _topology.Of(_live, layer);
        var isRead = _isRead[layer].AsSpan();
        var deadBelow = function.DeadBelow;
        var size = _topology.Layers[layer].Size;
        int count = 0, marked = 0;
        for (var word = 0; word < isRead.Length; word++)
        {
            marked += BitOperations.PopCount(isRead[word]);
            for (var bits = isRead[word]; bits != 0; bits &= bits - 1)
            {
                var neuron = 64 * word + BitOperations.TrailingZeroCount(bits);
                live[count] = neuron;
                count += upper[neuron] <= deadBelow ? 0 : 1;
            }
        }

        isRead.Clear();
        for (var first = 0; function.Arity == 2 && first < count; first++)
        {
            live[count + first] = size + live[first];
        }

        _liveCounts[layer] = function.Arity * count;
        return marked;
    }
}
