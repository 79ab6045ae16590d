using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Specialized.Passes;

/// <summary>Evaluates many inputs through the block kernels, one input in each lane.</summary>
[SkipLocalsInit]
internal sealed class BatchPass
{
    private readonly Graph _graph;
    private readonly MapKernels[][] _maps;
    private readonly PackedWeights[] _biases;
    private readonly int[] _firstBlocks;
    private readonly int _blockCount;

    public BatchPass(Graph graph, MapKernels[][] maps, PackedWeights[] biases)
    {
        (_graph, _maps, _biases) = (graph, maps, biases);
        (_firstBlocks, _blockCount) = Place(graph.Layers);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run<T>(ReadOnlySpan<T> inputs, Span<T> outputs, int count)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var (lanes, inputCount, outputCount) = (Blocks.Lanes<T>(), _graph.InputCount, _graph.OutputCount);
        var length = checked(_blockCount * lanes);
        Span<byte> stack = stackalloc byte[Scratch.StackBytes<T>(length)];
        var space = MemoryMarshal.CreateSpan(ref Scratch.Take<T>(stack, length), length);
        for (var first = 0; first < count; first += lanes)
        {
            var used = Math.Min(lanes, count - first);
            Spread(inputs.Slice(first * inputCount, used * inputCount), inputCount, BlocksOf(space, 0));
            for (var layer = 1; layer < _maps.Length; layer++)
            {
                Compute(space, layer);
            }

            Collect(BlocksOf(space, _maps.Length - 1), outputCount, outputs.Slice(first * outputCount, used * outputCount));
        }

        for (var row = 0; _graph.EndsInSoftmax && row < count; row++)
        {
            ActivationKernels.Softmax(outputs.Slice(row * outputCount, outputCount));
        }
    }

    /// <summary>A layer takes over the room of one that is no longer read, which keeps a deep network's values in the cache.</summary>
    private static (int[] FirstBlocks, int BlockCount) Place(Layer[] layers)
    {
        var lastReaders = new int[layers.Length];
        for (var layer = 0; layer < layers.Length; layer++)
        {
            foreach (var term in layers[layer].Terms)
            {
                lastReaders[term.Source] = layer;
            }
        }

        var (rooms, sizes, tenants) = (new int[layers.Length], new int[layers.Length], new int[layers.Length]);
        for (var layer = 0; layer < layers.Length; layer++)
        {
            var room = 0;
            while (sizes[room] > 0 && lastReaders[tenants[room]] >= layer)
            {
                room++;
            }

            (rooms[layer], sizes[room], tenants[room]) = (room, Math.Max(sizes[room], layers[layer].Size), layer);
        }

        var starts = new int[layers.Length + 1];
        for (var room = 0; room < layers.Length; room++)
        {
            starts[room + 1] = starts[room] + sizes[room];
        }

        return (Array.ConvertAll(rooms, room => starts[room]), starts[^1]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Spread<T>(ReadOnlySpan<T> rows, int width, Span<T> blocks)
    {
        if (rows.Length < blocks.Length)
        {
            blocks.Clear();
        }

        // Every lane writes to the same blocks, so they are taken few enough at a time to stay in the first-level cache.
        const int Strip = 128;
        for (var first = 0; first < width; first += Strip)
        {
            for (var lane = 0; lane * width < rows.Length; lane++)
            {
                var row = rows.Slice(lane * width + first, Math.Min(Strip, width - first));
                ref var column = ref blocks[first * Blocks.Lanes<T>() + lane];
                for (var neuron = 0; neuron < row.Length; neuron++)
                {
                    Unsafe.Add(ref column, (nint)neuron * Blocks.Lanes<T>()) = row[neuron];
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Collect<T>(Span<T> blocks, int width, Span<T> rows)
    {
        for (var lane = 0; lane * width < rows.Length; lane++)
        {
            var row = rows.Slice(lane * width, width);
            for (var neuron = 0; neuron < row.Length; neuron++)
            {
                row[neuron] = blocks[neuron * Blocks.Lanes<T>() + lane];
            }
        }
    }

    /// <summary>Adds the biases, and zeroes the sums below <paramref name="floor"/>: 0 for ReLU, −∞ to keep all.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddBiases<T>(Span<T> blocks, ref T biases, T floor)
    {
        var floors = new Vector<T>(floor);
        ref var first = ref MemoryMarshal.GetReference(blocks);
        for (nuint at = 0; at < (nuint)blocks.Length; at += (nuint)Vector<T>.Count)
        {
            var sums = Vector.LoadUnsafe(ref first, at) + new Vector<T>(Unsafe.Add(ref biases, at / (nuint)Blocks.Lanes<T>()));
            Vector.AndNot(sums, Vector.LessThan(sums, floors)).StoreUnsafe(ref first, at);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Compute<T>(Span<T> space, int index)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var layer = _graph.Layers[index];
        var sums = BlocksOf(space, index);
        for (var term = 0; term < layer.Terms.Length; term++)
        {
            var source = BlocksOf(space, layer.Terms[term].Source);
            if (typeof(T) == typeof(float))
            {
                _maps[index][term].Forward(MemoryMarshal.Cast<T, float>(source), MemoryMarshal.Cast<T, float>(sums), add: term > 0);
            }
            else
            {
                _maps[index][term].Forward(MemoryMarshal.Cast<T, double>(source), MemoryMarshal.Cast<T, double>(sums), add: term > 0);
            }
        }

        var isRelu = layer.Activation.Kind == ActivationKind.Relu;
        AddBiases(sums, ref _biases[index].As<T>(), isRelu ? T.Zero : T.NegativeInfinity);
        if (!isRelu)
        {
            ActivationKernels.Apply(layer.Activation, sums);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<T> BlocksOf<T>(Span<T> space, int layer) =>
        space.Slice(_firstBlocks[layer] * Blocks.Lanes<T>(), _graph.Layers[layer].Size * Blocks.Lanes<T>());
}
