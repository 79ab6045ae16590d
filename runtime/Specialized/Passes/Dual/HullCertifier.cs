using System.Runtime.CompilerServices;
using Lanes = Specialized.Numerics.Block<double>;

namespace Specialized.Passes;

/// <summary>
/// Proves what the tilts of an <see cref="InputHull"/> gain. For any ν, μ·relu(z) = λ·z + ν·x + (μ·relu(z) − λ·z − ν·x). With
/// z = a·x + rest, the last term is at least the lesser of its two linear pieces' minima on the box. One thread's work space.
/// </summary>
internal sealed class HullCertifier(NetworkStatus status, InputHull hull)
{
    private readonly HullRows _rows = hull.Rows;
    private readonly Interval[] _box = [.. hull.Rows.Axes.ToArray().Select(axis => status.Layers[0].Sums[axis])];
    private readonly Lanes[] _pulls = new Lanes[hull.Rows.Axes.Length];

    /// <summary>Starts a pass.</summary>
    /// <param name="members">For each lane, which of the hull's it takes.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Start(ReadOnlySpan<int> members)
    {
        var steered = hull.Pulls;
        for (var place = 0; place < steered.Length; place++)
        {
            _pulls[place] = Pick(ref steered[place], members);
        }
    }

    /// <summary>Adds ν to the inputs' coefficients, and returns what to add to a layer's own least residuals.</summary>
    /// <param name="layer">The layer.</param>
    /// <param name="members">As at the start.</param>
    /// <param name="ofValues">μ, by neuron.</param>
    /// <param name="ofSums">λ, by position.</param>
    /// <param name="sums">The bounds, by position.</param>
    /// <param name="pass">Holds the inputs' coefficients.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Lanes Correct(
        int layer, ReadOnlySpan<int> members,
        Span<Lanes> ofValues, Span<Lanes> ofSums, Span<IntervalBlock<double>> sums, BackwardPass<double> pass)
    {
        Lanes total = default;
        foreach (var row in _rows.Layers[layer])
        {
            // Any share in [0, 1] of a neuron may go through its hull, and the remainder through its bounds.
            var steeredShare = hull.Share(layer, row);
            var share = Lanes.Clamp(Pick(ref steeredShare, members), 0, 1);
            if (Lanes.Any(share > default(Lanes)))
            {
                var level = Pick(ref hull.Level(row), members);
                var tilted = LeastResidual(row, share * ofValues[row.Sum], share * ofSums[row.Position], level, Lanes.Of(pass.Seed(0)));
                var plain = status.Layers[layer].Function.LeastResidual(
                    [row.Sum], ofValues, ofSums[row.Position..], sums[row.Position..], members.Length);
                total += tilted - share * plain;
            }
        }

        return total;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes Pick(ref Block<float> steered, ReadOnlySpan<int> members)
    {
        Lanes picked = default;
        for (var lane = 0; lane < members.Length; lane++)
        {
            picked.At(lane) = steered.At(members[lane]);
        }

        return picked;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes Least(Lanes coefficient, Interval input) => Lanes.Min(coefficient * input.Lower, coefficient * input.Upper);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Lanes LeastResidual(HullRows.Row row, Lanes ofValue, Lanes ofSum, Lanes level, Span<Lanes> inputs)
    {
        // On the two pieces, z has the coefficients −λ and μ − λ.
        var (onFlat, onSteep) = (-ofSum, ofValue - ofSum);
        var (flat, steep) = (Least(onFlat, row.Rest), Least(onSteep, row.Rest));
        var (least, greatest) = (Math.Clamp(-row.Chord, -1, 0), Math.Clamp(1 - row.Chord, 0, 1));
        var magnitude = row.Rest.Magnitude;
        var entries = _rows.Entries(row);
        var weights = _rows.Weights(row);
        var axes = _rows.Axes;
        for (var index = 0; index < entries.Length; index++)
        {
            var (place, weight) = (entries[index].Place, weights[index]);
            var tilt = Lanes.Clamp(Lanes.MultiplyAdd(_pulls[place], entries[index].Sign, level), least, greatest);
            var ofInput = ofValue * tilt * weight;
            inputs[axes[place]] += ofInput;
            flat += Least(onFlat * weight - ofInput, _box[place]);
            steep += Least(onSteep * weight - ofInput, _box[place]);
            magnitude += Math.Abs(weight) * double.MaxNative(-_box[place].Lower, _box[place].Upper);
        }

        // No |νᵢ| exceeds |μ·aᵢ|, so this covers the rounding here and in the inputs' coefficients.
        var error = (Lanes.Abs(ofValue) + Lanes.Abs(ofSum)) * (4 * status.Bounds.Rounding.Gamma * magnitude);

        // The last term carries a NaN or an infinity that the minimum may drop.
        return Lanes.Min(flat, steep) - error + (flat + steep) * 0;
    }
}
