using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Specialized.Passes;

/// <summary>Evaluates many inputs through the block kernels, one input in each lane.</summary>
[SkipLocalsInit]
internal sealed class BatchPass(Topology topology)
{
    private readonly int[] _places = Place(topology.Layers);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run<T>(ReadOnlySpan<T> inputs, Span<T> outputs, int count)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var lanes = Blocks.Lanes<T>();
        var (inputCount, outputCount) = (topology.InputCount, topology.OutputCount);
        var length = checked(_places[^1] * lanes);
        Span<byte> stack = stackalloc byte[Scratch.StackBytes<T>(length)];
        var space = MemoryMarshal.CreateSpan(ref Scratch.Take<T>(stack, length), length);
        for (var first = 0; first < count; first += lanes)
        {
            var used = Math.Min(lanes, count - first);
            Spread(inputs.Slice(first * inputCount, used * inputCount), inputCount, space[..(inputCount * lanes)]);
            ForwardPass.Evaluate(topology, new WholeBlocks<T>(topology), space, _places);
            Collect(space[(_places[topology.Last] * lanes)..], outputCount, outputs.Slice(first * outputCount, used * outputCount));
        }

        for (var row = 0; topology.Graph.EndsInSoftmax && row < count; row++)
        {
            ActivationKernels.Softmax(outputs.Slice(row * outputCount, outputCount));
        }
    }

    /// <summary>
    /// Where each layer starts, and then the total. A layer takes over the slot of one that is no longer read,
    /// which keeps a deep network's values in the cache.
    /// </summary>
    public static int[] Place(Layer[] layers)
    {
        var lastReaders = Layer.LastReaders(layers);
        var slots = new List<(int Tenant, int Size)>();
        var slotOf = new int[layers.Length];
        for (var layer = 0; layer < layers.Length; layer++)
        {
            slotOf[layer] = slots.FindIndex(slot => lastReaders[slot.Tenant] < layer);
            if (slotOf[layer] < 0)
            {
                slotOf[layer] = slots.Count;
                slots.Add(default);
            }

            slots[slotOf[layer]] = (layer, Math.Max(slots[slotOf[layer]].Size, layers[layer].SumCount));
        }

        return [.. slotOf.Append(slots.Count).Select(slot => slots.Take(slot).Sum(earlier => earlier.Size))];
    }

    /// <summary>Puts each row of a width into a lane of its own. Any other lanes are zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Spread<T>(ReadOnlySpan<T> rows, int width, Span<T> blocks)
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

    /// <summary>The reverse of <see cref="Spread"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Collect<T>(Span<T> blocks, int width, Span<T> rows)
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
}
