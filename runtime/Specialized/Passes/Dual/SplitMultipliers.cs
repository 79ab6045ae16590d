using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Lanes = Specialized.Numerics.Block<float>;

namespace Specialized.Passes;

/// <summary>The Lagrange multipliers of one layer's splits in 16 subproblems, as in β-CROWN (Wang et al., 2021).</summary>
internal sealed class SplitMultipliers(LayerStatus layer)
{
    private readonly List<Slot> _slots = [];

    // One more than the index of the slot for each side of each unstable sum, or zero.
    private readonly int[] _slotOf = new int[2 * layer.Unstable.Length];

    public bool IsEmpty => _slots.Count == 0;

    public void Reset()
    {
        _slots.Clear();
        Array.Clear(_slotOf);
    }

    /// <summary>
    /// Call it for a lane's splits from the latest back: an earlier one on the same side of a sum is implied, and hands on its multiplier.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(int lane, Split split, float multiplier)
    {
        if (_slotOf[Key(split)] == 0)
        {
            _slots.Add(new Slot { Sum = split.Sum });
            _slotOf[Key(split)] = _slots.Count;
        }

        ref var slot = ref Find(split);
        if (slot.Side.At(lane) == 0)
        {
            (slot.Side.At(lane), slot.Offset.At(lane)) = ((int)split.Side, layer.Bias[split.Sum] - (float)split.Point);
        }

        slot.Best.At(lane) = slot.Multiplier.At(lane) = MathF.Max(slot.Multiplier.At(lane), multiplier);
    }

    /// <summary>
    /// The multiplier that went with the best bound. Handing on the last would let overshoots compound from parent to
    /// child.
    /// </summary>
    public float Best(int lane, Split split) => Find(split).Best.At(lane);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void KeepAsBest(in Lanes lanes)
    {
        foreach (ref var slot in CollectionsMarshal.AsSpan(_slots))
        {
            slot.Best = Lanes.Select(lanes, slot.Multiplier, slot.Best);
        }
    }

    /// <summary>Adds the multipliers to the coefficients of the sums, and returns what they add to the bound.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Lanes Backward(Span<Lanes> coefficients)
    {
        Lanes constant = default;
        foreach (ref var slot in CollectionsMarshal.AsSpan(_slots))
        {
            var signed = slot.Multiplier * slot.Side;
            coefficients[slot.Sum] += signed;
            constant = Lanes.MultiplyAdd(signed, slot.Offset, constant);
        }

        return constant;
    }

    /// <summary>Raises the multipliers of the splits that the sums, less their biases, break, and lowers the others.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Ascend(ReadOnlySpan<Lanes> sums, in Lanes scale, in Lanes rate)
    {
        foreach (ref var slot in CollectionsMarshal.AsSpan(_slots))
        {
            // A large multiplier takes large steps, so that an infeasible subproblem's grows without bound.
            var direction = slot.Moments.Direction((sums[slot.Sum] + slot.Offset) * slot.Side);
            var stride = rate * Lanes.MultiplyAdd(slot.Multiplier, 0.5f, scale);
            slot.Multiplier = Lanes.Max(Lanes.MultiplyAdd(direction, stride, slot.Multiplier), default);
        }
    }

    private int Key(Split split) => 2 * layer.Positions[split.Sum] + (split.Side == Side.Below ? 1 : 0);

    private ref Slot Find(Split split) => ref CollectionsMarshal.AsSpan(_slots)[_slotOf[Key(split)] - 1];

    private struct Slot
    {
        /// <summary>Zero in a lane without this split.</summary>
        public Lanes Side;
        public Lanes Offset;
        public Lanes Multiplier;
        public Lanes Best;
        public Adam Moments;
        public int Sum;
    }
}
