using System.Runtime.CompilerServices;
using Lanes = Specialized.Numerics.Block<float>;

namespace Specialized.Search;

/// <summary>
/// Chooses the sum to split in each lane of the last climb. A cheap score makes a short list, and one backward pass for each part of
/// each candidate decides, as in filtered smart branching (De Palma et al., 2021).
/// </summary>
internal sealed class NeuronBrancher(DualAscent ascent) : IBrancher<NeuronSubproblem>
{
    private const int ShortListLength = 4;

    private readonly Ranked[] _shortList = new Ranked[ShortListLength];
    private readonly Candidate[] _trial = new Candidate[DualAscent.Count];
    private readonly Candidate[] _chosen = new Candidate[DualAscent.Count];
    private readonly bool _looksAhead = Array.TrueForAll(ascent.Lines, lines => lines.CanLookAhead || lines.ParameterCount == 0);

    // The climbs that the short list and the choices are for.
    private DualProblem[]? _listedFor;
    private DualProblem[]? _chosenFor;

    /// <summary>Something is left to split in a lane.</summary>
    public bool CanBranch(int lane)
    {
        if (_listedFor != ascent.Batch)
        {
            _listedFor = ascent.Batch;
            MakeShortList();
        }

        return _shortList[0].CandidateIn(lane).Layer > 0;
    }

    public bool TryBranch(int lane, NeuronSubproblem subproblem, List<NeuronSubproblem> parts)
    {
        if (!CanBranch(lane))
        {
            return false;
        }

        if (_chosenFor != ascent.Batch)
        {
            _chosenFor = ascent.Batch;
            Choose();
        }

        var (below, above) = ascent.Divide(lane, _chosen[lane]);
        parts.AddRange(subproblem with { Dual = below }, subproblem with { Dual = above });
        return true;
    }

    private void Choose()
    {
        Lanes best = default;
        for (var rank = 0; rank < (_looksAhead ? ShortListLength : 1); rank++)
        {
            for (var lane = 0; lane < DualAscent.Count; lane++)
            {
                _trial[lane] = _shortList[rank].CandidateIn(lane);
            }

            // Closing one part at once halves the work, so the better part counts double.
            var (below, above) = _looksAhead ? (ascent.LookAhead(_trial, Side.Below), ascent.LookAhead(_trial, Side.Above)) : default;
            var merit = Lanes.Min(below, above) + Lanes.Max(below, above) * 2f;
            for (var lane = 0; lane < DualAscent.Count; lane++)
            {
                if (rank == 0 || (_trial[lane].Layer > 0 && merit.At(lane) > best.At(lane)))
                {
                    (_chosen[lane], best.At(lane)) = (_trial[lane], merit.At(lane));
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MakeShortList()
    {
        Array.Clear(_shortList);
        for (var layer = 1; layer <= ascent.Status.Top; layer++)
        {
            var count = ascent.IsRelaxed(layer) ? ascent.Status.Layers[layer].Unstable.Length : 0;
            for (var position = 0; position < count; position++)
            {
                var score = ascent.Lines[layer].Score(position);
                if (Lanes.Any(score > _shortList[^1].Score))
                {
                    Insert(new Ranked(score, layer, BitConverter.Int32BitsToSingle(position)));
                }
            }
        }
    }

    /// <summary>A step of insertion sort in every lane at once.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Insert(Ranked entrant)
    {
        foreach (ref var held in _shortList.AsSpan())
        {
            var isBetter = entrant.Score > held.Score;
            (held, entrant) = (Ranked.Select(isBetter, entrant, held), Ranked.Select(isBetter, held, entrant));
        }
    }

    /// <summary>A candidate in each lane. Its position travels as the bits of a float.</summary>
    [method: MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly struct Ranked(Lanes score, Lanes layer, Lanes position)
    {
        public readonly Lanes Score = score;

        private readonly Lanes _layer = layer;
        private readonly Lanes _position = position;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Ranked Select(Lanes mask, in Ranked a, in Ranked b) =>
            new(Lanes.Select(mask, a.Score, b.Score), Lanes.Select(mask, a._layer, b._layer), Lanes.Select(mask, a._position, b._position));

        public Candidate CandidateIn(int lane) => new((int)_layer[lane], BitConverter.SingleToInt32Bits(_position[lane]));
    }
}
