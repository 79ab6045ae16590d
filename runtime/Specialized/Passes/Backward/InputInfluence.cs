using System.Runtime.CompilerServices;
using Lanes = Specialized.Numerics.Block<double>;

namespace Specialized.Passes;

/// <summary>
/// How much each input is to blame for the looseness of a box's bounds. Each loose sum shares a vote among the inputs, by its coefficient
/// times their width. Rectifiers' votes count alike; other functions' gaps differ too much, so there a vote is weighed by what its
/// neuron's gap costs the outputs.
/// </summary>
internal sealed class InputInfluence(NeuronBounds bounds)
{
    private readonly bool _weighs = !bounds.Topology.Graph.IsPiecewiseLinear;
    private readonly List<int> _voters = [];
    private readonly List<double> _shares = [];

    /// <summary>For each unit of an input's width.</summary>
    public double[] Votes { get; } = new double[bounds.Topology.InputCount];

    /// <summary>Flat, by value: |μ|·gap, which <see cref="BackSubstitution"/> fills in; null where votes count alike.</summary>
    public Lanes[]? Losses => _weighs ? field ??= new Lanes[bounds.Topology.NeuronCount] : null;

    public void Clear()
    {
        Array.Clear(Votes);
        _voters.Clear();
        _shares.Clear();
    }

    /// <summary>Takes in the input coefficients of some rows, numbered as in <see cref="BackSubstitution.BoundSums"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Record(int layer, ReadOnlySpan<int> rows, Span<double> inputCoefficients)
    {
        var coefficients = Lanes.Of(inputCoefficients);
        Lanes total = RoundOff.Floor;
        for (var axis = 0; axis < Votes.Length; axis++)
        {
            total = Lanes.MultiplyAdd(Lanes.Abs(coefficients[axis]), bounds.Upper[axis] - bounds.Lower[axis], total);
        }

        var share = 1.0 / total;
        for (var axis = 0; axis < Votes.Length; axis++)
        {
            Votes[axis] += (Lanes.Abs(coefficients[axis]) * share).Sum();
        }

        // A sum's two rows are neighbours, and nearly opposite.
        for (var lane = 0; _weighs && lane < rows.Length; lane += 2)
        {
            _voters.Add(bounds.Topology.Offsets[layer] + (rows[lane] >> 1) % bounds.Topology.Layers[layer].Size);
            for (var axis = 0; axis < Votes.Length; axis++)
            {
                var both = Math.Abs(coefficients[axis].At(lane)) + Math.Abs(coefficients[axis].At(lane + 1));
                _shares.Add(both / (total.At(lane) + total.At(lane + 1)));
            }
        }
    }

    /// <summary>Weighs the votes by the losses in some lanes, each of which counts the same in all.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Weigh(in Lanes isCounted)
    {
        const double UnweighedShare = 0.02;
        Lanes total = RoundOff.Floor;
        foreach (var voter in _voters)
        {
            total += Losses![voter];
        }

        var scale = (1 / total) & isCounted;
        foreach (ref var vote in Votes.AsSpan())
        {
            vote *= UnweighedShare / (2 * _voters.Count + 1);
        }

        for (var voter = 0; voter < _voters.Count; voter++)
        {
            var weight = (Losses![_voters[voter]] * scale).Sum();
            for (var axis = 0; axis < Votes.Length && weight > 0; axis++)
            {
                Votes[axis] += weight * _shares[voter * Votes.Length + axis];
            }
        }
    }
}
