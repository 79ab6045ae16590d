namespace Specialized.Algorithms;

/// <summary>
/// DLV's search tree: from the image of the box's centre, a chain of rungs each way along each neuron, up to its
/// bounds.
/// </summary>
internal sealed class Ladders(Problem problem, Case[] cases, NeuronBounds bounds, int mostRungs)
{
    private const int MostFinds = 8;
    private const int Lanes = Blocks.FloatLanes;

    private readonly Trace _centre = new(problem.Topology);
    private readonly LaneNetwork _network = new(problem.Topology);
    private readonly double[] _input = new double[problem.Topology.InputCount];
    private readonly double[] _output = new double[problem.Topology.OutputCount];

    /// <summary>
    /// The layer's values on the few rungs whose outputs lie deepest in the unsafe set, at most one of each neuron.
    /// </summary>
    public double[][] UnsafeValues(int layer, double[] steps)
    {
        _centre.Evaluate(bounds.Inputs.Centre());
        for (var axis = 0; axis < _input.Length; axis++)
        {
            LanesOf(0, axis).Fill((float)_centre.Values(0)[axis]);
        }

        _network.Evaluate();
        var unsafeRungs = steps.Select((step, neuron) => Deepest(layer, neuron, step)).Where(rung => rung.Margin <= 0);
        return [.. unsafeRungs.OrderBy(rung => rung.Margin).Take(MostFinds).Select(rung => ValuesOn(layer, rung))];
    }

    private static IEnumerable<double> Chain(double start, double end, double step)
    {
        for (var rung = 1L; step > 0 && rung * step < Math.Abs(end - start); rung++)
        {
            yield return start + Math.CopySign(rung * step, end - start);
        }

        if (end != start)
        {
            yield return end;
        }
    }

    /// <summary>
    /// Evaluates the rest of the network on one neuron's rungs, 16 at a time, with the other neurons as at the centre.
    /// </summary>
    private Rung Deepest(int layer, int neuron, double step)
    {
        var centre = _centre.Values(layer)[neuron];
        var range = bounds.Value(layer, neuron);
        var deepest = new Rung(neuron, centre, double.PositiveInfinity);
        step = Math.Max(step, range.Width / mostRungs);
        foreach (var values in Chain(centre, range.Lower, step).Concat(Chain(centre, range.Upper, step)).Chunk(Lanes))
        {
            problem.ThrowIfStopped();
            Array.ConvertAll(values, value => (float)value).CopyTo(LanesOf(layer, neuron));
            _network.Evaluate(first: layer + 1);
            foreach (var (lane, value) in values.Index())
            {
                _network.Inputs.ReadLane(lane, _input);
                _network.Outputs.ReadLane(lane, _output);
                var margin = cases.Min(@case => @case.Margin(_input, _output));
                deepest = margin < deepest.Margin ? new Rung(neuron, value, margin) : deepest;
            }
        }

        LanesOf(layer, neuron).Fill((float)centre);
        return deepest;
    }

    private double[] ValuesOn(int layer, Rung rung) =>
        [.. _centre.Values(layer)[..rung.Neuron], rung.Value, .. _centre.Values(layer)[(rung.Neuron + 1)..]];

    private Span<float> LanesOf(int layer, int neuron) => _network.Values(layer).Slice(neuron * Lanes, Lanes);

    /// <summary>One neuron's value, and the least margin of any case there.</summary>
    private readonly record struct Rung(int Neuron, double Value, double Margin);
}
