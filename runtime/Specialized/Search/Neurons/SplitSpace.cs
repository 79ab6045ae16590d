namespace Specialized.Search;

/// <summary>The neurons of layers up to <see cref="Top"/>, sorted by what fixed bounds say of them. Threads share it.</summary>
internal sealed class SplitSpace
{
    /// <inheritdoc cref="Relevance.LiveNeurons" path="/param"/>
    public SplitSpace(NeuronBounds bounds, int top, int[]? chosen = null)
    {
        (Bounds, Top) = (bounds.Clone(), top);
        Layers = new SortedLayer[top + 1];
        var live = Relevance.LiveNeurons(Bounds, top, chosen);
        for (var layer = 0; layer <= top; layer++)
        {
            Layers[layer] = new SortedLayer(Bounds, layer, live[layer], ParameterCount);
            ParameterCount += Layers[layer].Free.Length * (Layers[layer].Activation.IsPiecewiseLinear ? 1 : 2);
        }
    }

    public NeuronBounds Bounds { get; }

    public Topology Topology => Bounds.Topology;

    public int Top { get; }

    public SortedLayer[] Layers { get; }

    public int ParameterCount { get; }
}

/// <summary>One layer's neurons: of the <see cref="Live"/>, the <see cref="Linear"/> need no relaxing, and the <see cref="Free"/> can be split.</summary>
internal sealed class SortedLayer
{
    public SortedLayer(NeuronBounds bounds, int index, int[] live, int firstParameter)
    {
        var layer = bounds.Topology.Layers[index];
        (Activation, Live, FirstParameter) = (layer.Activation, live, firstParameter);
        Sums = [.. Enumerable.Range(0, layer.Size).Select(neuron => bounds.Sum(index, neuron))];
        Bias = Array.ConvertAll(layer.Bias, bias => (float)bias);
        Free = Array.FindAll(Live, neuron => Activation.IsUndetermined(Sums[neuron].Lower, Sums[neuron].Upper));
        Linear = Array.FindAll(Live, neuron => !Activation.IsUndetermined(Sums[neuron].Lower, Sums[neuron].Upper));
        Slopes = Array.ConvertAll(Sums, sum => sum.Lower >= 0 ? 1 : Activation.Leak);
        FreeIndex = new int[layer.Size];
        for (var free = 0; free < Free.Length; free++)
        {
            FreeIndex[Free[free]] = free;
        }
    }

    public Activation Activation { get; }

    public Interval[] Sums { get; }

    public float[] Bias { get; }

    public int[] Live { get; }

    public int[] Free { get; }

    public int[] Linear { get; }

    /// <summary>By neuron: the slope of a linear one.</summary>
    public double[] Slopes { get; }

    /// <summary>By neuron: where a free one stands in <see cref="Free"/>.</summary>
    public int[] FreeIndex { get; }

    /// <summary>Where this layer's part of <see cref="Subproblem.Slopes"/> starts.</summary>
    public int FirstParameter { get; }
}
