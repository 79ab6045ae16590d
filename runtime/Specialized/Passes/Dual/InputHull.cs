using System.Runtime.CompilerServices;
using Lanes = Specialized.Numerics.Block<float>;

namespace Specialized.Passes;

/// <summary>
/// Cuts ReLUs down from their triangles to their convex hulls over the input box (Anderson et al., 2020), for 16 subproblems at once.
/// A hull is exact at a corner of the box, which is where bounds are attained. It only steers, and <see cref="HullCertifier"/> proves.
/// One thread's work space.
/// </summary>
/// <remarks>
/// With each input scaled to ξ in [−1, 1] and z = Σ sᵢ·ξᵢ + rest, each weight may tilt the chord by its own dᵢ, if chord + dᵢ stays
/// in [0, 1]: relu(z) ≤ chord·z + intercept + Σ dᵢ·sᵢ·ξᵢ + |Σ dᵢ·|sᵢ| − balance| + excess.
/// The tilts that are best at a point fall as sign(sᵢ)·ξᵢ rises. So one point, the mean of the corners that attained the bound, sets them
/// all: dᵢ = level − steepness·sign(sᵢ)·ξᵢ, where each neuron's level keeps its balance.
/// </remarks>
internal sealed class InputHull(NetworkStatus status, HullRows rows, OptimisedLines[] lines)
{
    private const float Steepness = 1.5f;

    // The weight of a new corner in the mean, as a share of the rate of ascent.
    private const float Pace = 0.5f;

    private readonly int _axes = rows.Axes.Length;
    private readonly float[] _middles = [.. rows.Axes.ToArray().Select(axis => (float)status.Layers[0].Sums[axis].Middle)];
    private readonly float[] _inverseRadii = [.. rows.Axes.ToArray().Select(axis => InverseRadius(status.Layers[0].Sums[axis]))];

    // By axis, −steepness·ξ of the mean corner. Then by row, its level, and the share that it leaves to its triangle.
    private readonly AlignedArray<float> _parameters = AlignedArray<float>.OfBlocks(rows.ParameterCount);

    // By axis: the coefficient of ξ in a backward pass, and ξ itself in a forward one.
    private readonly AlignedArray<float> _ofAxes = AlignedArray<float>.OfBlocks(rows.Axes.Length);

    public HullRows Rows => rows;

    public int ParameterCount => rows.ParameterCount;

    /// <summary>By axis: what sign(sᵢ) multiplies in a tilt.</summary>
    public Span<Lanes> Pulls => Parameters[.._axes];

    private Span<Lanes> Parameters => Lanes.Of(_parameters.Span);

    public ref Lanes Level(HullRows.Row row) => ref Parameters[_axes + 2 * row.Number];

    /// <summary>How much of a neuron's coefficient goes through its hull. It is zero unless the last pass took its chord.</summary>
    public Lanes Share(int layer, HullRows.Row row) => (1f - LeftToTriangle(row)) & (lines[layer].OnChord(row.Position) < default(Lanes));

    public void Reset() => _parameters.Span.Clear();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(int lane, ReadOnlySpan<float> parameters)
    {
        var blocks = Parameters;
        for (var index = 0; index < blocks.Length; index++)
        {
            blocks[index].At(lane) = parameters[index];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Store(int lane, Span<float> parameters)
    {
        var blocks = Parameters;
        for (var index = 0; index < blocks.Length; index++)
        {
            parameters[index] = blocks[index].At(lane);
        }
    }

    /// <summary>Once every layer's lines have been through: adds the tilts to the inputs' coefficients, and returns the constant.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Lanes Backward(BackwardPass<float> pass, Span<Lanes> inputs)
    {
        var ofAxes = Lanes.Of(_ofAxes.Span);
        ofAxes.Clear();
        Lanes bound = default;
        for (var layer = 1; layer < rows.Layers.Length; layer++)
        {
            foreach (var row in pass.IsReached(layer) ? rows.Layers[layer] : [])
            {
                var weight = lines[layer].OnChord(row.Position) * (1f - LeftToTriangle(row));
                if (Lanes.Any(weight < default(Lanes)))
                {
                    bound = Lanes.MultiplyAdd(Tilt(row, weight, ofAxes), weight, bound);
                }
            }
        }

        var axes = rows.Axes;
        for (var place = 0; place < ofAxes.Length; place++)
        {
            var coefficient = ofAxes[place] * _inverseRadii[place];
            inputs[axes[place]] += coefficient;
            bound -= coefficient * _middles[place];
        }

        return bound;
    }

    /// <summary>Starts a forward pass, and moves the mean toward its corner.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void StartForward(ReadOnlySpan<Lanes> corner, in Lanes rate)
    {
        var pulls = Pulls;
        var axes = rows.Axes;
        var scaled = Lanes.Of(_ofAxes.Span);
        for (var place = 0; place < scaled.Length; place++)
        {
            scaled[place] = (corner[axes[place]] - _middles[place]) * _inverseRadii[place];
            pulls[place] -= Lanes.MultiplyAdd(scaled[place], Steepness, pulls[place]) * rate * Pace;
        }
    }

    /// <summary>Follows a layer's own lines. Lowers its values to their hulls, and moves the levels and shares.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Forward(int layer, Span<Lanes> values, in Lanes rate)
    {
        foreach (var row in rows.Layers[layer])
        {
            var isTilted = lines[layer].OnChord(row.Position) < default(Lanes);
            if (Lanes.Any(isTilted))
            {
                var rise = (Rebalance(row, rate > default(Lanes)) + row.Excess) & isTilted;
                ref var left = ref LeftToTriangle(row);
                values[row.Sum] += rise * (1f - left);
                left = Lanes.Clamp(left + Lanes.Clamp(rise * (8 / row.Reach), -1f, 1f) * rate, 0f, 1f);
            }
        }
    }

    private static float InverseRadius(Interval input) => input.Width > 1e-30 ? (float)(2 / input.Width) : 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref Lanes LeftToTriangle(HullRows.Row row) => ref Parameters[_axes + 2 * row.Number + 1];

    /// <summary>Adds weight·dᵢ·sᵢ to the coefficient of each ξᵢ, and returns how far the face's intercept exceeds the triangle's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private Lanes Tilt(HullRows.Row row, in Lanes weights, Span<Lanes> ofAxes)
    {
        ref var pulls = ref Parameters[0];
        ref var coefficients = ref ofAxes[0];
        Lanes level = Level(row), weight = weights, least = -row.Chord, greatest = 1 - row.Chord, imbalance = -row.Balance;
        foreach (ref readonly var entry in rows.Entries(row))
        {
            var tilt = Lanes.Clamp(Lanes.MultiplyAdd(Unsafe.Add(ref pulls, entry.Place), entry.Sign, level), least, greatest);
            imbalance += tilt * entry.Reach;
            ref var coefficient = ref Unsafe.Add(ref coefficients, entry.Place);
            coefficient = Lanes.MultiplyAdd(tilt * weight, entry.Scaled, coefficient);
        }

        return Lanes.Abs(imbalance) + row.Excess;
    }

    /// <summary>Takes one of Newton's steps on a neuron's level in some lanes, and returns Σ dᵢ·sᵢ·ξᵢ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private Lanes Rebalance(HullRows.Row row, in Lanes isMoving)
    {
        ref var pulls = ref Parameters[0];
        ref var scaled = ref Lanes.Of(_ofAxes.Span)[0];
        Lanes level = Level(row), least = -row.Chord, greatest = 1 - row.Chord, imbalance = -row.Balance;
        Lanes rise = default, slope = default;
        foreach (ref readonly var entry in rows.Entries(row))
        {
            var wanted = Lanes.MultiplyAdd(Unsafe.Add(ref pulls, entry.Place), entry.Sign, level);
            var tilt = Lanes.Clamp(wanted, least, greatest);
            imbalance += tilt * entry.Reach;
            slope += (Lanes.Abs(wanted - tilt) < 0.05f) & entry.Reach;
            rise += tilt * entry.Scaled * Unsafe.Add(ref scaled, entry.Place);
        }

        Level(row) = level - ((imbalance / Lanes.Max(slope, 0.25f * row.Reach + 1e-30f)) & isMoving);
        return rise;
    }
}
