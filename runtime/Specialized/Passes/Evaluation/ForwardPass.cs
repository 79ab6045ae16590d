using System.Numerics;
using System.Runtime.CompilerServices;

namespace Specialized.Passes;

/// <summary>How an evaluation lays out its numbers, and which kernels multiply them.</summary>
internal interface IProducts<T>
{
    /// <summary>How many inputs are evaluated side by side.</summary>
    int Lanes { get; }

    /// <summary>The sums of a layer that are wanted.</summary>
    ReadOnlySpan<int> Live(int layer);

    /// <summary>Applies one term's map. The first term overwrites the sums, and the others add to them.</summary>
    void Multiply(int layer, int term, Span<T> source, Span<T> sums);
}

/// <summary>The pass that evaluates a network.</summary>
internal static class ForwardPass
{
    /// <summary>Computes each layer's values from those before it.</summary>
    /// <param name="topology">The network.</param>
    /// <param name="products">The layout and the kernels.</param>
    /// <param name="values">Room for the layers, with the values of those before <paramref name="first"/> filled in.</param>
    /// <param name="places">Where each layer starts, in neurons.</param>
    /// <param name="sums">Empty, or room in the same layout for the sums that <see cref="Function.Activate"/> keeps.</param>
    /// <param name="first">The first layer to compute.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Evaluate<T, TProducts>(
        Topology topology, TProducts products, Span<T> values, int[] places, Span<T> sums = default, int first = 1)
        where T : unmanaged, INumber<T>
        where TProducts : struct, IProducts<T>
    {
        for (var layer = first; layer <= topology.Last; layer++)
        {
            var own = values.Slice(places[layer] * products.Lanes, topology.SumCount(layer) * products.Lanes);
            var terms = topology.Layers[layer].Terms;
            for (var term = 0; term < terms.Length; term++)
            {
                var source = values.Slice(places[terms[term].Source] * products.Lanes, terms[term].Map.Columns * products.Lanes);
                products.Multiply(layer, term, source, own);
            }

            var kept = sums.IsEmpty ? sums : sums.Slice(places[layer] * products.Lanes, own.Length);
            topology.Functions[layer].Activate(own, topology.BiasOf<T>(layer), products.Live(layer), kept);
        }
    }
}

/// <summary>A block of inputs through every neuron.</summary>
internal readonly struct WholeBlocks<T>(Topology topology) : IProducts<T>
    where T : unmanaged
{
    public int Lanes => Blocks.Lanes<T>();

    public ReadOnlySpan<int> Live(int layer) => topology.AllSums(layer);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Multiply(int layer, int term, Span<T> source, Span<T> sums)
    {
        if (typeof(T) == typeof(float))
        {
            topology.Maps[layer][term].Forward(source.As<T, float>(), sums.As<T, float>(), add: term > 0);
        }
        else
        {
            topology.Maps[layer][term].Forward(source.As<T, double>(), sums.As<T, double>(), add: term > 0);
        }
    }
}
