using System.Numerics;
using System.Runtime.CompilerServices;

namespace Specialized.Passes;

/// <summary>
/// Interval bounds on the outputs for a block of boxes at a time: over the reals in doubles, and on the float32 code in floats.
/// Unlike <see cref="IntervalPass"/> it keeps no neuron's bounds or slack, which on a narrow network takes longer than the products.
/// One thread's work space.
/// </summary>
internal sealed class BatchIntervals<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    // Weak, so that a thread does not keep a network alive.
    [ThreadStatic]
    private static ConditionalWeakTable<Topology, BatchIntervals<T>>? _ofNetworks;

    private readonly Topology _topology;
    private readonly Rounding _rounding;
    private readonly int[] _places;

    // By place: a layer's products with W and |W|; then the ends of its values; then their middles and widened halves.
    private readonly AlignedArray<T> _middles;
    private readonly AlignedArray<T> _halves;

    // By layer: the sum of its values' magnitudes. Flat: what to allow for each bias.
    private readonly Block<T>[] _magnitudes;
    private readonly T[] _slack;
    private readonly double _share;
    private readonly double[] _least;
    private readonly double[] _greatest;
    private Block<T> _mayOverflow;

    private BatchIntervals(Topology topology)
    {
        _topology = topology;
        _rounding = topology.RoundingFor(IsFloat ? Arithmetic.Float32 : Arithmetic.Real);
        _places = BatchPass.Place(topology.Layers);
        _middles = AlignedArray<T>.OfBlocks(_places[^1]);
        _halves = AlignedArray<T>.OfBlocks(_places[^1]);
        _magnitudes = new Block<T>[topology.Layers.Length];
        (_least, _greatest) = Box.Zero(topology.OutputCount);

        // Three sums err by a layer's relative error each: the deployed one, the centre's and the radius's. The remainder covers the few
        // roundings between them. Each value is widened by this share of its magnitude, which the product with |W| carries on.
        var relative = Enumerable.Range(1, topology.Last).Max(_rounding.Relative);
        _share = 5 * relative + 16 * (IsFloat ? RoundOff.FloatUnit : RoundOff.Unit);
        _slack = Array.ConvertAll(_rounding.BiasSlack, slack => T.CreateTruncating(8 * slack));
    }

    private static bool IsFloat => typeof(T) == typeof(float);

    public static BatchIntervals<T> OfThisThread(Topology topology) => (_ofNetworks ??= []).GetOrAdd(topology, static own => new(own));

    /// <summary>Takes boxes that lie end to end.</summary>
    /// <inheritdoc cref="OutputIntervals.RequireOrdered" path="/exception"/>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Bound(ReadOnlySpan<T> lower, ReadOnlySpan<T> upper, Span<T> least, Span<T> greatest)
    {
        OutputIntervals.RequireOrdered(lower, upper);
        var (inputs, outputs) = (_topology.InputCount, _topology.OutputCount);
        for (int first = 0, count = lower.Length / inputs; first < count; first += Blocks.Lanes<T>())
        {
            var used = Math.Min(Blocks.Lanes<T>(), count - first);
            BatchPass.Spread(lower.Slice(first * inputs, used * inputs), inputs, Of(_middles, 0));
            BatchPass.Spread(upper.Slice(first * inputs, used * inputs), inputs, Of(_halves, 0));
            Run();
            BatchPass.Collect(Of(_middles, _topology.Last), outputs, least.Slice(first * outputs, used * outputs));
            BatchPass.Collect(Of(_halves, _topology.Last), outputs, greatest.Slice(first * outputs, used * outputs));
            for (var box = first; box < first + used; box++)
            {
                var (from, to) = ((box * inputs)..((box + 1) * inputs), (box * outputs)..((box + 1) * outputs));
                if (_mayOverflow.At(box - first) != T.Zero || !(_share < 1))
                {
                    BoundAlone(lower[from], upper[from], least[to], greatest[to]);
                }
                else if (_topology.Graph.EndsInSoftmax)
                {
                    ThroughSoftmax(least[to], greatest[to]);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Block<T> Number(double value) => T.CreateTruncating(value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<T> Of(AlignedArray<T> blocks, int layer, bool isValues = false) => blocks.Span.Slice(
        _places[layer] * Blocks.Lanes<T>(), (isValues ? _topology.Layers[layer].Size : _topology.SumCount(layer)) * Blocks.Lanes<T>());

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Run()
    {
        _mayOverflow = default;
        for (var layer = 1; layer <= _topology.Last; layer++)
        {
            Centre(layer - 1);
            Block<T> sourceMagnitudes = T.One;
            var terms = _topology.Layers[layer].Terms;
            for (var term = 0; term < terms.Length; term++)
            {
                Multiply(layer, term, terms[term].Source);
                sourceMagnitudes += _magnitudes[terms[term].Source];
            }

            _mayOverflow |= ~(sourceMagnitudes < Number(_rounding.Overflow));
            FindEnds(layer, underflow: sourceMagnitudes * Number(4 * _rounding.PerSource));
            if (_topology.Functions[layer].Leak is not (0 or 1))
            {
                ThroughFunction(layer);
            }
        }
    }

    /// <summary>Turns the ends of a layer's values into their middles and widened halves.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Centre(int layer)
    {
        var middles = Block<T>.Of(Of(_middles, layer, isValues: true));
        var halves = Block<T>.Of(Of(_halves, layer, isValues: true));

        // The floor covers underflow here, and is large enough that its products are not subnormal, which would be slow.
        Block<T> oneHalf = Number(0.5), share = Number(_share), floor = Number(IsFloat ? 1e-22 : RoundOff.Floor), total = default;
        for (var neuron = 0; neuron < middles.Length; neuron++)
        {
            var (least, greatest) = (middles[neuron] * oneHalf, halves[neuron] * oneHalf);
            var magnitude = Block<T>.Abs(greatest + least) + (greatest - least);
            middles[neuron] = greatest + least;
            halves[neuron] = Block<T>.MultiplyAdd(magnitude, share, greatest - least + floor);
            total += magnitude;
        }

        _magnitudes[layer] = total;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Multiply(int layer, int term, int source)
    {
        var map = _topology.Maps[layer][term];
        ReadOnlySpan<T> middles = Of(_middles, source, isValues: true), halves = Of(_halves, source, isValues: true);
        if (IsFloat)
        {
            map.Forward(middles.As<T, float>(), Of(_middles, layer).As<T, float>(), add: term > 0);
            map.ForwardMagnitude(halves.As<T, float>(), Of(_halves, layer).As<T, float>(), add: term > 0);
        }
        else
        {
            map.Forward(middles.As<T, double>(), Of(_middles, layer).As<T, double>(), add: term > 0);
            map.ForwardMagnitude(halves.As<T, double>(), Of(_halves, layer).As<T, double>(), add: term > 0);
        }
    }

    /// <summary>Turns a layer's products into the ends of its sums, or of its values where that is a plain ReLU.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindEnds(int layer, Block<T> underflow)
    {
        var centres = Block<T>.Of(Of(_middles, layer));
        var radii = Block<T>.Of(Of(_halves, layer));
        var biases = _topology.BiasOf<T>(layer);
        var slack = _topology.Of(_slack, layer);
        var floor = Number(_topology.Functions[layer].Leak == 0 ? 0 : double.NegativeInfinity);

        // A radius holds its share of |W|·m + |b|, and that decides whether a float32 sum may overflow in some order.
        var radiusWeight = Number(IsFloat ? 2 / _rounding.Relative(layer) : 1);
        Block<T> total = default;
        for (var sum = 0; sum < centres.Length; sum++)
        {
            var centre = centres[sum] + biases[sum];
            var radius = radii[sum] + slack[sum] + underflow;
            total += Block<T>.MultiplyAdd(radius, radiusWeight, Block<T>.Abs(centre));
            centres[sum] = Block<T>.Max(centre - radius, floor);
            radii[sum] = Block<T>.Max(centre + radius, floor);
        }

        _mayOverflow |= ~(total < Number(_rounding.Overflow));
    }

    /// <summary>Turns the ends of a layer's sums into those of its values, one by one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ThroughFunction(int layer)
    {
        var function = _topology.Functions[layer];
        var least = Of(_middles, layer);
        var greatest = Of(_halves, layer);
        var count = Of(_middles, layer, isValues: true).Length;
        for (var first = 0; first < count; first++)
        {
            var second = (function.Arity - 1) * count + first;
            ref var mayOverflow = ref _mayOverflow.At(first % Blocks.Lanes<T>());
            var operands = new Operands(Between(least[first], greatest[first]), Between(least[second], greatest[second]));
            var range = mayOverflow == T.Zero ? function.Range(operands, _rounding.Arithmetic) : default;
            mayOverflow = range.Magnitude < _rounding.Overflow ? mayOverflow : T.NaN;

            // In float32 the values are floats, and rounding to nearest never crosses one.
            (least[first], greatest[first]) = (T.CreateTruncating(range.Lower), T.CreateTruncating(range.Upper));
        }

        static Interval Between(T lower, T upper) => new(double.CreateTruncating(lower), double.CreateTruncating(upper));
    }

    private void ThroughSoftmax(Span<T> least, Span<T> greatest)
    {
        for (var output = 0; output < least.Length; output++)
        {
            (_least[output], _greatest[output]) = (double.CreateTruncating(least[output]), double.CreateTruncating(greatest[output]));
        }

        OutputIntervals.ThroughSoftmax(_rounding.Arithmetic, _least, _greatest);
        for (var output = 0; output < least.Length; output++)
        {
            (least[output], greatest[output]) = (T.CreateTruncating(_least[output]), T.CreateTruncating(_greatest[output]));
        }
    }

    private void BoundAlone(ReadOnlySpan<T> lower, ReadOnlySpan<T> upper, Span<T> least, Span<T> greatest)
    {
        if (IsFloat)
        {
            OutputIntervals.Bound(_topology, lower.As<T, float>(), upper.As<T, float>(), least.As<T, float>(), greatest.As<T, float>());
        }
        else
        {
            OutputIntervals.Bound(
                _topology, Arithmetic.Real, lower.As<T, double>(), upper.As<T, double>(), least.As<T, double>(), greatest.As<T, double>());
        }
    }
}
