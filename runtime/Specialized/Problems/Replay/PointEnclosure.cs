namespace Specialized.Problems;

/// <summary>
/// Bounds on the outputs at one input. A sum that is exactly at a jump, as sums of signs often are, is beyond any slack,
/// so there it is worked out in exact fractions, provided that its weights and sources are known exactly.
/// </summary>
internal sealed class PointEnclosure : IRowWriter
{
    private readonly Topology _topology;
    private readonly IntervalPass _pass;
    private int _source;
    private Rational? _sum;

    private PointEnclosure(Topology topology)
    {
        _topology = topology;
        _pass = new IntervalPass(new NeuronBounds(topology, topology.RoundingFor(Arithmetic.Real))) { AfterStep = SettleJumps };
    }

    /// <summary>Null where a value may overflow or be undefined.</summary>
    public static Box? Outputs(Topology topology, Box input)
    {
        if (!Array.Exists(topology.Functions, function => function.HasJumps))
        {
            var outputs = Box.Zero(topology.OutputCount);
            var isBounded = OutputIntervals.TryBoundLastLayer(
                topology, Arithmetic.Real, input.Lower, input.Upper, outputs.Lower, outputs.Upper);
            return isBounded ? outputs : null;
        }

        var pass = new PointEnclosure(topology)._pass;
        pass.Bounds.SetInputs(input);
        return pass.TryRun(SlackMode.Fold) ? pass.Bounds.Outputs : null;
    }

    public void Add(int firstColumn, ReadOnlySpan<double> weights)
    {
        for (var index = 0; index < weights.Length && _sum is not null; index++)
        {
            var value = _pass.Bounds.Value(_source, firstColumn + index);
            _sum = value.Width == 0 ? _sum + Rational.From(weights[index]) * Rational.From(value.Lower) : null;
        }
    }

    private void SettleJumps(int index)
    {
        var (layer, function) = (_topology.Layers[index], _topology.Functions[index]);
        for (var neuron = 0; function.HasJumps && layer.WeightError == 0 && neuron < layer.Size; neuron++)
        {
            if (function.IsLoose(_pass.Bounds.Sum(index, neuron))
                && layer.BiasError?[neuron] is null or 0
                && ExactSum(index, neuron) is { } sum)
            {
                _pass.Bounds.SetSum(index, neuron, function.Enclosing(sum));
            }
        }
    }

    private Rational? ExactSum(int layer, int neuron)
    {
        _sum = Rational.From(_topology.Layers[layer].Bias[neuron]);
        foreach (var (term, map) in _topology.Maps[layer].Index())
        {
            _source = _topology.Layers[layer].Terms[term].Source;
            map.WriteRow(neuron, this);
        }

        return _sum;
    }
}
