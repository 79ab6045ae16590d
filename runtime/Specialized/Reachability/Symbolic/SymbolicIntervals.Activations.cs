using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Specialized.Activations;
using Specialized.Bounding;
using Lanes = Specialized.Bounding.Block<double>;

namespace Specialized.Reachability;

// From a layer's products to its values. Each step is a loop of its own, so that the common ones have no branch to mispredict.
internal sealed partial class SymbolicIntervals
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes PlusConstant(Lanes form, double value) => new(form.Low + Vector256.CreateScalar(value), form.High);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref Lanes First(Kernels.AlignedArray<double> forms, int layer) => ref MemoryMarshal.GetReference(Lanes.Of(Of(forms, 0, layer)));

    /// <summary>Adds each bias and the allowance for rounding, and finds the ranges of each sum's two forms on the cube.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Concretise(int layer)
    {
        var (bias, errors, ranges) = (_topology.Layers[layer].Bias, _topology.Layers[layer].BiasError, _ranges);
        var (stride, end, allowance, total) = (_topology.NeuronCount, _chunks * _topology.NeuronCount, _allowance, 0.0);
        var magnitudes = _topology.Of(_magnitudes, layer);
        ref var middles = ref First(_middles, layer);
        ref var radii = ref First(_radii, layer);
        foreach (var neuron in Live(layer))
        {
            var middle = PlusConstant(Unsafe.Add(ref middles, neuron), bias[neuron]);
            var radius = PlusConstant(Unsafe.Add(ref radii, neuron), errors is null ? 0 : 2 * errors[neuron]);
            var (lower, upper) = (middle - radius, middle + radius);
            var (lowerSizes, upperSizes) = (Lanes.Abs(lower), Lanes.Abs(upper));
            for (var block = neuron + stride; block < end; block += stride)
            {
                lowerSizes += Lanes.Abs(Unsafe.Add(ref middles, block) - Unsafe.Add(ref radii, block));
                upperSizes += Lanes.Abs(Unsafe.Add(ref middles, block) + Unsafe.Add(ref radii, block));
            }

            var (lowerSize, upperSize) = (Vector256.Sum(lowerSizes.Low + lowerSizes.High), Vector256.Sum(upperSizes.Low + upperSizes.High));
            var (lowerCentre, upperCentre, magnitude) = (lower.Low.ToScalar(), upper.Low.ToScalar(), lowerSize + upperSize);
            var room = allowance * magnitude + Rounding.Floor;
            var (lowerSpread, upperSpread) = (lowerSize - Math.Abs(lowerCentre) + room, upperSize - Math.Abs(upperCentre) + room);
            ranges[neuron] = new Ranges(new(lowerCentre - lowerSpread, lowerCentre + lowerSpread), new(upperCentre - upperSpread, upperCentre + upperSpread));
            Unsafe.Add(ref middles, neuron) = middle;
            Unsafe.Add(ref radii, neuron) = PlusConstant(radius, room);
            magnitudes[neuron] = magnitude + Rounding.Floor;
            total += magnitude;
        }

        if (!(total < Rounding.Ceiling))
        {
            throw IntervalArithmetic.Overflowed(_problem.Rounding);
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
            var (at, (below, above)) = (_topology.Offsets[layer] + neuron, _ranges[neuron]);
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
            _ranges[neuron] = new Ranges(below, above);
        }
    }

    /// <summary>Settles signs, drops inactive ReLUs from the live list, and bends the forms of the rest but for the active ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Activate(int layer, Phase[] allPhases)
    {
        var (activation, ranges, bent, count, bentCount) = (_topology.Layers[layer].Activation, _ranges, _bent, 0, 0);
        var live = Live(layer);
        var phases = _topology.Of(allPhases, layer);
        var lowers = _topology.Of(Bounds.Lower, layer);
        var uppers = _topology.Of(Bounds.Upper, layer);
        var derivatives = _topology.Of(Derivatives, layer);
        var (isRectifier, isIdentity, isRelu) = (activation.IsRectifier, activation.IsIdentity, activation.Kind == ActivationKind.Relu);
        foreach (var neuron in live)
        {
            var (lower, upper, known) = (ranges[neuron].Below.Lower, ranges[neuron].Above.Upper, phases[neuron]);
            var isInactive = isRectifier & (upper <= 0 | known == Phase.Inactive);
            var isActive = isIdentity | (isRectifier & !isInactive & (lower >= 0 | known == Phase.Active));
            var (inactive, active, alive) = (isInactive ? 1 : 0, isActive ? 1 : 0, isInactive & isRelu ? 0 : 1);
            phases[neuron] = (Phase)(inactive * (int)Phase.Inactive + active * (int)Phase.Active + (1 - inactive - active) * (int)known);
            (lowers[neuron], uppers[neuron], derivatives[neuron]) = (lower, upper, new Interval(active, active));
            live[count] = bent[bentCount] = neuron;
            count += alive;
            bentCount += alive - active;
        }

        _liveCounts[layer] = count;
        Bend(layer, bent.AsSpan(0, bentCount), phases);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Bend(int layer, ReadOnlySpan<int> neurons, ReadOnlySpan<Phase> phases)
    {
        var (activation, stride, end) = (_topology.Layers[layer].Activation, _topology.NeuronCount, _chunks * _topology.NeuronCount);
        var magnitudes = _topology.Of(_magnitudes, layer);
        var derivatives = _topology.Of(Derivatives, layer);
        ref var middles = ref First(_middles, layer);
        ref var radii = ref First(_radii, layer);
        foreach (var neuron in neurons)
        {
            var ((below, above), isLinear) = (_ranges[neuron], phases[neuron] == Phase.Inactive);
            var (floor, ceiling) = isLinear ? new Relaxation(new(activation.Leak, 0), new(activation.Leak, 0)) : Relax(activation, below, above);
            derivatives[neuron] = activation.IsRectifier ? new(activation.Leak, isLinear ? activation.Leak : 1) : activation.Derivatives(below.Lower, above.Upper);
            IsAffine &= isLinear;
            for (var block = neuron; block < end; block += stride)
            {
                ref var middle = ref Unsafe.Add(ref middles, block);
                ref var radius = ref Unsafe.Add(ref radii, block);
                var (lower, upper) = ((middle - radius) * (0.5 * floor.Slope), (middle + radius) * (0.5 * ceiling.Slope));
                middle = upper + lower;
                radius = upper - lower;
            }

            var magnitude = magnitudes[neuron] += Math.Abs(floor.Intercept) + Math.Abs(ceiling.Intercept);
            var widening = 0.5 * (ceiling.Intercept - floor.Intercept) + _allowance * magnitude + Rounding.Floor;
            Unsafe.Add(ref middles, neuron) = PlusConstant(Unsafe.Add(ref middles, neuron), 0.5 * (ceiling.Intercept + floor.Intercept));
            Unsafe.Add(ref radii, neuron) = PlusConstant(Unsafe.Add(ref radii, neuron), widening);
        }
    }

    /// <summary>A line below the activation on the lower form's range, and a line above it on the upper form's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Relaxation Relax(Activation activation, Interval below, Interval above) => !activation.IsRectifier ? RelaxCurve(activation, below, above)
        : _relaxes ? new Relaxation(
            Rectifier.Relax(activation.Leak, below.Lower, below.Upper, LowerSlope.Parallel).Lower,
            Rectifier.Relax(activation.Leak, above.Lower, above.Upper, LowerSlope.Parallel).Upper)
        : new Relaxation(new Line(activation.Leak, 0), above.Lower >= 0 ? new Line(1, 0) : new Line(0, above.Upper));

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Relaxation RelaxCurve(Activation activation, Interval below, Interval above) => new(
        activation.Relax(below.Lower, below.Upper, LowerSlope.Parallel).Lower, activation.Relax(above.Lower, above.Upper, LowerSlope.Parallel).Upper);

    /// <summary>The ranges of a sum's lower and upper forms.</summary>
    private readonly record struct Ranges(Interval Below, Interval Above);
}
