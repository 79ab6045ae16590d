using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Lanes = Specialized.Numerics.Block<double>;

namespace Specialized.Passes;

// From a layer's products to its values. Each step is a loop of its own, so that the common ones have no branch to mispredict.
internal sealed partial class SymbolicIntervals
{
    /// <summary>The half of a block that starts with the constant.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref Vector256<double> Head(ref Lanes block) => ref Unsafe.As<Lanes, Vector256<double>>(ref block);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<double> SumEach(Vector128<double> first, Vector128<double> second) => Sse2.IsSupported
        ? Sse2.UnpackLow(first, second) + Sse2.UnpackHigh(first, second)
        : Vector128.Create(Vector128.Sum(first), Vector128.Sum(second));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref Lanes First(AlignedArray<double> forms, int layer) => ref MemoryMarshal.GetReference(Lanes.Of(Of(forms, 0, layer)));

    /// <summary>Adds each bias and the allowance for rounding, and finds the ranges of each sum's two forms on the cube.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Concretise(int layer)
    {
        var (errors, stride, end, total) = (_topology.Layers[layer].BiasError, (nuint)_live.Length, (nuint)(_chunks * _live.Length), 0.0);
        var (allowance, floor) = (Vector128.Create(_allowance), Vector128.Create(RoundOff.Floor));
        ref var biases = ref _topology.Bias[_offsets[layer]];
        ref var magnitudes = ref _magnitudes[_offsets[layer]];
        ref var ranges = ref _ranges[_offsets[layer]];
        ref var middles = ref First(_middles, layer);
        ref var radii = ref First(_radii, layer);
        foreach (nuint neuron in MemoryMarshal.Cast<int, uint>(Live(layer)))
        {
            ref var middle = ref Unsafe.Add(ref middles, neuron);
            ref var radius = ref Unsafe.Add(ref radii, neuron);
            var biased = middle.Low + Vector256.CreateScalar(Unsafe.Add(ref biases, neuron));
            var widened = errors is null ? radius.Low : radius.Low + Vector256.CreateScalar(2 * errors[neuron]);
            var lower = biased - widened;
            var upper = biased + widened;
            var lowerSizes = Vector256.Abs(lower) + Vector256.Abs(middle.High - radius.High);
            var upperSizes = Vector256.Abs(upper) + Vector256.Abs(middle.High + radius.High);
            for (var block = stride; block < end; block += stride)
            {
                var further = Lanes.Abs(Unsafe.Add(ref middle, block) - Unsafe.Add(ref radius, block));
                lowerSizes += further.Low + further.High;
                further = Lanes.Abs(Unsafe.Add(ref middle, block) + Unsafe.Add(ref radius, block));
                upperSizes += further.Low + further.High;
            }

            // From here, each pair holds a figure of the lower form and of the upper.
            var sizes = SumEach(lowerSizes.GetLower() + lowerSizes.GetUpper(), upperSizes.GetLower() + upperSizes.GetUpper());
            var centres = Vector128.Create(lower.ToScalar(), upper.ToScalar());
            var magnitude = SumEach(sizes, sizes) + floor;
            var room = Vector128.MultiplyAddEstimate(magnitude, allowance, floor);
            var spreads = sizes - Vector128.Abs(centres) + room;
            Unsafe.Add(ref ranges, neuron) = new Ranges(centres - spreads, centres + spreads);
            Head(ref middle) = biased;
            Head(ref radius) = widened + Vector256.CreateScalar(room.ToScalar());
            total += Unsafe.Add(ref magnitudes, neuron) = magnitude.ToScalar();
        }

        if (!(total < RoundOff.Ceiling))
        {
            throw _problem.Rounding.Overflowed();
        }
    }

    /// <summary>Narrows the ranges of each rectifier of unknown sign to the domain, as far as its relaxation needs them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Tighten(int layer, Phase[] phases, DualSimplex domain)
    {
        var lower = _lowerForm.AsSpan(0, _symbols + 1);
        var upper = _upperForm.AsSpan(0, _symbols + 1);
        foreach (var neuron in Live(layer))
        {
            var at = _offsets[layer] + neuron;
            var (below, above) = (_ranges[at].Below, _ranges[at].Above);
            if (phases[at] >= Phase.Active || below.Lower >= 0 || above.Upper <= 0)
            {
                continue;
            }

            for (var chunk = 0; chunk < _chunks; chunk++)
            {
                var (middle, radius) = (Lanes.Of(Of(_middles, chunk, layer))[neuron], Lanes.Of(Of(_radii, chunk, layer))[neuron]);
                (Lanes.Of(_lowerForm)[chunk], Lanes.Of(_upperForm)[chunk]) = (middle - radius, middle + radius);
            }

            var room = 2 * _allowance * _magnitudes[at];
            bool IsOpen() => below.Lower < 0 && above.Upper > 0 && domain.Domain.Rows.Length > 0;
            Interval Widened(Interval range) => new(range.Lower - room, range.Upper + room);

            (below, above) = (Widened(domain.Domain.BoxRange(lower)), Widened(domain.Domain.BoxRange(upper)));
            below = IsOpen() ? below with { Lower = Math.Clamp(domain.Minimum(lower) - room, below.Lower, below.Upper) } : below;
            above = IsOpen() ? above with { Upper = Math.Clamp(domain.Maximum(upper) + room, above.Lower, above.Upper) } : above;
            below = IsOpen() && below.Upper > 0 ? below with { Upper = Math.Clamp(domain.Maximum(lower) + room, below.Lower, below.Upper) } : below;
            above = IsOpen() && above.Lower < 0 ? above with { Lower = Math.Clamp(domain.Minimum(upper) - room, above.Lower, above.Upper) } : above;
            _ranges[at] = new Ranges(Vector128.Create(below.Lower, above.Lower), Vector128.Create(below.Upper, above.Upper));
        }
    }

    /// <summary>Settles signs, drops inactive ReLUs from the live list, and bends the forms of the rest but for the active ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Activate(int layer, Phase[] allPhases)
    {
        var activation = _topology.Layers[layer].Activation;
        var live = Live(layer);
        if (!activation.IsRectifier)
        {
            Bend(layer, activation.IsIdentity ? [] : live);
            return;
        }

        ref var phases = ref Unsafe.As<Phase, byte>(ref allPhases[_offsets[layer]]);
        ref var ranges = ref _ranges[_offsets[layer]];
        ref var kept = ref MemoryMarshal.GetReference(live);
        ref var bent = ref _bent[0];
        var (keptCount, bentCount, dropped) = (0u, 0u, activation.Leak == 0 ? (uint)Phase.Inactive : uint.MaxValue);
        foreach (var neuron in live)
        {
            ref var range = ref Unsafe.Add(ref ranges, (uint)neuron);
            var shown = (range.Below.Lower >= 0 ? 1u : 0) * (uint)Phase.Active | (range.Above.Upper <= 0 ? 1u : 0) * (uint)Phase.Inactive;
            var phase = Unsafe.Add(ref phases, (uint)neuron) | shown;
            Unsafe.Add(ref phases, (uint)neuron) = (byte)phase;
            Unsafe.Add(ref kept, keptCount) = Unsafe.Add(ref bent, bentCount) = neuron;
            keptCount += phase == dropped ? 0u : 1;
            bentCount += phase == dropped | phase == (uint)Phase.Active ? 0u : 1;
        }

        _liveCounts[layer] = (int)keptCount;
        Bend(layer, _bent.AsSpan(0, (int)bentCount));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Bend(int layer, ReadOnlySpan<int> neurons)
    {
        var (activation, stride, end, offset) = (_topology.Layers[layer].Activation, _live.Length, _chunks * _live.Length, _offsets[layer]);
        ref var middles = ref First(_middles, layer);
        ref var radii = ref First(_radii, layer);
        foreach (var neuron in neurons)
        {
            var isLinear = _phases[offset + neuron] == Phase.Inactive;
            var (floor, ceiling) = isLinear
                ? new Relaxation(new(activation.Leak, 0), new(activation.Leak, 0))
                : Relax(activation, _ranges[offset + neuron].Below, _ranges[offset + neuron].Above);
            IsAffine &= isLinear;
            for (var block = neuron; block < end; block += stride)
            {
                ref var middle = ref Unsafe.Add(ref middles, block);
                ref var radius = ref Unsafe.Add(ref radii, block);
                var lower = (middle - radius) * (0.5 * floor.Slope);
                var upper = (middle + radius) * (0.5 * ceiling.Slope);
                middle = upper + lower;
                radius = upper - lower;
            }

            var magnitude = _magnitudes[offset + neuron] += Math.Abs(floor.Intercept) + Math.Abs(ceiling.Intercept);
            var widening = 0.5 * (ceiling.Intercept - floor.Intercept) + _allowance * magnitude + RoundOff.Floor;
            Head(ref Unsafe.Add(ref middles, neuron)) += Vector256.CreateScalar(0.5 * (ceiling.Intercept + floor.Intercept));
            Head(ref Unsafe.Add(ref radii, neuron)) += Vector256.CreateScalar(widening);
        }
    }

    /// <summary>A line below the activation on the lower form's range, and a line above it on the upper form's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Relaxation Relax(Activation activation, Interval below, Interval above) => !activation.IsRectifier ? RelaxCurve(activation, below, above)
        : _relaxes ? new Relaxation(
            activation.Relax(below.Lower, below.Upper, LowerSlope.Parallel).Lower,
            activation.Relax(above.Lower, above.Upper, LowerSlope.Parallel).Upper)
        : new Relaxation(new Line(activation.Leak, 0), above.Lower >= 0 ? new Line(1, 0) : new Line(0, above.Upper));

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Relaxation RelaxCurve(Activation activation, Interval below, Interval above) => new(
        activation.Relax(below.Lower, below.Upper, LowerSlope.Parallel).Lower, activation.Relax(above.Lower, above.Upper, LowerSlope.Parallel).Upper);

    /// <summary>The least and the greatest values of a sum's lower form and its upper form.</summary>
    [method: MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly struct Ranges(Vector128<double> least, Vector128<double> greatest)
    {
        public Interval Below
        {
            [MethodImpl(MethodImplOptions.AggressiveInlining)]
            get => new(least[0], greatest[0]);
        }

        public Interval Above
        {
            [MethodImpl(MethodImplOptions.AggressiveInlining)]
            get => new(least[1], greatest[1]);
        }
    }
}
