namespace Specialized.Algorithms;

/// <summary>DLV's search tree: from the image of the box's centre, one chain of rungs each way along each neuron, as far as its bounds.</summary>
internal sealed class Ladders
{
    private const int MostFinds = 8;

    private readonly Problem _problem;
    private readonly Case[] _cases;
    private readonly NeuronBounds _bounds;
    private readonly int _mostRungs;
    private readonly Trace _centre;
    private readonly LaneNetwork _batch;

    public Ladders(Problem problem, Case[] cases, NeuronBounds bounds, int mostRungs)
    {
        (_problem, _cases, _bounds, _mostRungs) = (problem, cases, bounds, mostRungs);
        (_centre, _batch) = (new Trace(problem.Topology), new LaneNetwork(problem.Topology));
        _centre.Evaluate(bounds.Inputs.Centre());
    }

    /// <summary>The layer's values on the few rungs whose outputs lie deepest in the unsafe set, taking at most one rung of each neuron.</summary>
    public IEnumerable<double[]> UnsafeValues(int layer, double[] steps)
    {
        for (var entry = 0; entry < _batch.Inputs.Length; entry++)
        {
            _batch.Inputs[entry] = (float)_centre.Values(0)[entry / Blocks.FloatLanes];
        }

        _batch.Evaluate();
        var finds = steps.Select((step, neuron) => (Neuron: neuron, Rung: Deepest(layer, neuron, step))).Where(find => find.Rung.Margin <= 0).ToArray();
        return finds.OrderBy(find => find.Rung.Margin).Take(MostFinds).Select(find =>
        {
            var values = _centre.Values(layer).ToArray();
            values[find.Neuron] = find.Rung.Value;
            return values;
        });
    }

    private (double Value, double Margin) Deepest(int layer, int neuron, double step)
    {
        var (centre, range) = (_centre.Values(layer)[neuron], _bounds.Value(layer, neuron));
        var (input, output) = (new double[_problem.Topology.InputCount], new double[_problem.Topology.OutputCount]);
        var deepest = (Value: centre, Margin: double.PositiveInfinity);
        step = Math.Max(step, range.Width / _mostRungs);
        foreach (var rungs in Chain(centre, range.Lower, step).Concat(Chain(centre, range.Upper, step)).Chunk(Blocks.FloatLanes))
        {
            _problem.ThrowIfStopped();
            Array.ConvertAll(rungs, rung => (float)rung).CopyTo(Lanes(layer, neuron));
            _batch.Evaluate(layer + 1);
            foreach (var (lane, value) in rungs.Index())
            {
                _batch.Inputs.ReadLane(lane, input);
                _batch.Outputs.ReadLane(lane, output);
                var margin = _cases.Min(@case => @case.Margin(input, output));
                deepest = margin < deepest.Margin ? (value, margin) : deepest;
            }
        }

        Lanes(layer, neuron).Fill((float)centre);
        return deepest;
    }

    private Span<float> Lanes(int layer, int neuron) => _batch.Values(layer).Slice(neuron * Blocks.FloatLanes, Blocks.FloatLanes);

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
}
