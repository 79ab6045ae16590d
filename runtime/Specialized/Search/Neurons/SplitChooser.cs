using System.Runtime.CompilerServices;
using Lanes = Specialized.Numerics.Block<float>;

namespace Specialized.Search;

/// <summary>A free neuron, by its place in its layer's list. A layer of 0 means that nothing is left to split.</summary>
internal readonly record struct Choice(int Layer, int Free);

/// <summary>
/// Chooses the neuron to split in each lane of the last climb. A cheap score makes a short list, and one backward pass for each part of
/// each candidate decides, as in filtered smart branching (De Palma et al., 2021).
/// </summary>
internal sealed class SplitChooser(DualAscent ascent)
{
    private const int MostCandidates = 4;

    private readonly Candidate[] _shortList = new Candidate[MostCandidates];
    private readonly Choice[] _trial = new Choice[DualAscent.Count];
    private readonly bool _canTry = Array.TrueForAll(ascent.Space.Layers, layer => layer.Activation.IsPiecewiseLinear);

    public void Choose(Span<Choice> choices)
    {
        MakeShortList();
        Span<float> best = stackalloc float[DualAscent.Count];
        for (var rank = 0; rank < (_canTry ? MostCandidates : 1); rank++)
        {
            for (var lane = 0; lane < DualAscent.Count; lane++)
            {
                _trial[lane] = new Choice((int)_shortList[rank].Layer.At(lane), BitConverter.SingleToInt32Bits(_shortList[rank].Free.At(lane)));
            }

            var (below, above) = _canTry ? (ascent.Try(_trial, isActive: false), ascent.Try(_trial, isActive: true)) : default;
            var merit = Lanes.Min(below, above) + Lanes.Max(below, above) * 2f;
            for (var lane = 0; lane < DualAscent.Count; lane++)
            {
                if (rank == 0 || (_trial[lane].Layer > 0 && merit.At(lane) > best[lane]))
                {
                    (choices[lane], best[lane]) = (_trial[lane], merit.At(lane));
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MakeShortList()
    {
        Array.Clear(_shortList);
        for (var layer = 1; layer <= ascent.Space.Top; layer++)
        {
            for (var free = 0; ascent.IsRelaxed(layer) && free < ascent.Space.Layers[layer].Free.Length; free++)
            {
                var score = ascent.Score(layer, free);
                if (!Lanes.Any(score > _shortList[^1].Score))
                {
                    continue;
                }

                // An insertion sort in every lane at once; the index travels as the bits of a float.
                Lanes ownLayer = layer, ownFree = BitConverter.Int32BitsToSingle(free);
                foreach (ref var held in _shortList.AsSpan())
                {
                    var isBetter = score > held.Score;
                    (held.Score, score) = (Lanes.Select(isBetter, score, held.Score), Lanes.Select(isBetter, held.Score, score));
                    (held.Layer, ownLayer) = (Lanes.Select(isBetter, ownLayer, held.Layer), Lanes.Select(isBetter, held.Layer, ownLayer));
                    (held.Free, ownFree) = (Lanes.Select(isBetter, ownFree, held.Free), Lanes.Select(isBetter, held.Free, ownFree));
                }
            }
        }
    }

    private struct Candidate
    {
        public Lanes Score;
        public Lanes Layer;
        public Lanes Free;
    }
}
