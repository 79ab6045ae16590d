namespace Specialized.Passes;

/// <summary>The sums of the layers up to <see cref="Top"/>, sorted by what fixed bounds say of them. Threads share it.</summary>
internal sealed class NetworkStatus
{
    /// <inheritdoc cref="Cone.LiveSums" path="/param"/>
    public NetworkStatus(NeuronBounds bounds, int top, int[]? chosen = null)
    {
        Bounds = bounds.Clone();
        Live = Cone.LiveSums(Bounds, top, chosen);
        Layers =
        [
            .. Live.Select((live, layer) =>
                new LayerStatus(Topology.Functions[layer], Bounds.Of(layer), Topology.Layers[layer].Bias, live)),
        ];
        ValueErrors = new double[Topology.Offsets[top + 1]];
        for (var layer = 0; layer <= top; layer++)
        {
            var function = Topology.Functions[layer];
            foreach (var neuron in function.NeuronsOf(Live[layer]))
            {
                var sums = Bounds.Of(layer)[neuron];
                var ofPass = Bounds.Rounding.Gamma * function.Range(sums).Magnitude;
                ValueErrors[Topology.Offsets[layer] + neuron] =
                    ofPass + function.ErrorIn(Bounds.Rounding.Arithmetic, sums) + RoundOff.Floor;
            }
        }
    }

    public NeuronBounds Bounds { get; }

    public Topology Topology => Bounds.Topology;

    public int Top => Layers.Length - 1;

    /// <summary>The ReLUs that bounds on it hold to their hulls, if any.</summary>
    public HullRows? Hull { get; private set; }

    public int[][] Live { get; }

    public LayerStatus[] Layers { get; }

    /// <summary>
    /// Flat: what to allow for each unit of a live value's coefficient, for a pass's rounding and the deployed
    /// function's.
    /// </summary>
    public double[] ValueErrors { get; }

    /// <summary>Finds the <see cref="Hull"/>, before any bounds are asked for. A ball has no corners, so it gains nothing.</summary>
    public NetworkStatus WithHull(CancellationToken cancellation)
    {
        Hull = Bounds.Ball is null && new HullRows(this, cancellation) is { RowCount: > 0 } rows ? rows : null;
        return this;
    }
}
