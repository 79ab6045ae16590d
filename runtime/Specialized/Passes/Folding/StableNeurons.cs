using System.Runtime.CompilerServices;
using Lanes = Specialized.Numerics.Block<double>;

namespace Specialized.Passes;

/// <summary>
/// Folds away the neurons that are linear on a box. One backward pass writes eight sums in terms of the inputs and of earlier
/// unstable neurons, so a network with u of those becomes one of about u²/2 weights, whatever its size.
/// </summary>
internal sealed class StableNeurons
{
    private readonly Topology _topology;
    private readonly RelaxedNetwork _relaxed;
    private readonly BackwardPass<double> _pass;
    private readonly FoldedGraph _folded;

    // By layer: the neurons that stay, if anything reads them.
    private readonly int[][] _unstable;

    private StableNeurons(NeuronBounds bounds)
    {
        _topology = bounds.Topology;
        _relaxed = new RelaxedNetwork(bounds);
        _pass = new BackwardPass<double>(_topology, _topology.Last);
        _folded = new FoldedGraph(_topology, keepsInputs: true);
        _unstable = [.. _topology.Layers.Select((_, layer) => DrawLines(layer))];
    }

    /// <summary>Null if the graph would keep more than so many weights, or one overflows.</summary>
    /// <param name="bounds">With their slack, and with every value bounded.</param>
    /// <param name="mostWeights">Where folding stops paying.</param>
    /// <param name="cancellation">Stops it.</param>
    public static Graph? Fold(NeuronBounds bounds, long mostWeights, CancellationToken cancellation)
    {
        var folding = new StableNeurons(bounds);
        for (var layer = bounds.Topology.Last; layer > 0; layer--)
        {
            foreach (var sums in folding._folded.KeptSums(layer).Chunk(Blocks.DoubleLanes))
            {
                cancellation.ThrowIfCancellationRequested();
                if (!folding.TryWrite(layer, sums) || folding._folded.WeightCount > mostWeights)
                {
                    return null;
                }
            }
        }

        return folding._folded.Build();
    }

    /// <summary>Puts each stable neuron between parallel lines, and returns the others, whose lines are zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int[] DrawLines(int layer)
    {
        _relaxed.Relax(layer, LowerSlope.Parallel);
        var function = _topology.Functions[layer];
        var lines = _relaxed.Layers[layer];
        var unstable = new List<int>();
        foreach (var neuron in function.NeuronsOf(_relaxed.Live(layer)))
        {
            var sums = lines.Bounds[neuron];
            var second = (function.Arity - 1) * lines.Bounds.Size + neuron;
            if (layer == 0 || function.IsLoose(sums))
            {
                unstable.Add(neuron);
                lines.LowerSlope[neuron] = lines.LowerSlope[second] = 0;
                lines.LowerShift[neuron] = lines.UpperShift[neuron] = 0;
            }
            else if (lines.LowerSlope[neuron] != lines.UpperSlope[neuron] || lines.LowerSlope[second] != lines.UpperSlope[second])
            {
                lines.SetLines(neuron, function.Band(sums), function.ErrorIn(lines.Arithmetic, sums));
            }
        }

        return [.. unstable];
    }

    private bool TryWrite(int layer, int[] sums)
    {
        var rule = new ParallelLines(this, layer, sums.Length);
        var coefficients = Lanes.Of(_pass.Coefficients(layer));
        for (var lane = 0; lane < sums.Length; lane++)
        {
            var sum = _topology.Offsets[layer] + sums[lane];
            coefficients[sums[lane]] = default;
            coefficients[sums[lane]].At(lane) = 1;
            rule.Least.At(lane) = _topology.Bias[sum] - _relaxed.Bounds.Slack[sum];
            rule.Greatest.At(lane) = _topology.Bias[sum] + _relaxed.Bounds.Slack[sum];
        }

        _pass.Start();
        _pass.PassBack(layer, sums, ref rule);
        _pass.Run(layer - 1, ref rule);
        for (var lane = 0; lane < sums.Length; lane++)
        {
            // A coefficient that overflows leaves an infinity or a NaN here, even where its lines are zero.
            var bias = new Interval(rule.Least.At(lane), rule.Greatest.At(lane)).Widened(RoundOff.Floor);
            if (!(bias.Magnitude < RoundOff.Ceiling))
            {
                return false;
            }

            _folded.AddBias(layer, bias);
        }

        return true;
    }

    /// <summary>μ·value = μ·slope·sums + μ·shift, for some shift between the lines'.</summary>
    private struct ParallelLines(StableNeurons folding, int reader, int lanes) : IBackwardRule<double>
    {
        public Lanes Least;
        public Lanes Greatest;

        public readonly ReadOnlySpan<int> Live(int layer) => folding._relaxed.Live(layer);

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Substitute(int layer, Span<Lanes> coefficients, bool isCut)
        {
            WriteWeights(layer, coefficients);
            var lines = folding._relaxed.Layers[layer];
            var hasSecond = lines.Bounds.Arity == 2;
            Lanes least = default, greatest = default;
            foreach (var neuron in folding._topology.Functions[layer].NeuronsOf(Live(layer)))
            {
                var ofValue = coefficients[neuron];
                var positive = Lanes.Max(ofValue, default);
                var negative = ofValue - positive;
                least += Lanes.MultiplyAdd(positive, lines.LowerShift[neuron], negative * lines.UpperShift[neuron]);
                greatest += Lanes.MultiplyAdd(positive, lines.UpperShift[neuron], negative * lines.LowerShift[neuron]);
                coefficients[neuron] = ofValue * lines.LowerSlope[neuron];
                if (hasSecond)
                {
                    coefficients[lines.Bounds.Size + neuron] = ofValue * lines.LowerSlope[lines.Bounds.Size + neuron];
                }
            }

            Least += least;
            Greatest += greatest;
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private readonly void WriteWeights(int source, Span<Lanes> coefficients)
        {
            var unstable = folding._unstable[source];
            for (var lane = 0; lane < lanes && unstable.Length > 0; lane++)
            {
                var rows = folding._folded.Rows(reader, source);
                foreach (var neuron in unstable)
                {
                    folding._folded.AddWeight(rows, source, neuron, coefficients[neuron].At(lane));
                }

                rows.EndRow();
            }
        }
    }
}
