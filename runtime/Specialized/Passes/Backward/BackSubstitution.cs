using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Lanes = Specialized.Numerics.Block<double>;

namespace Specialized.Passes;

/// <summary>
/// Lower bounds on up to eight linear functions of the network at once, by substituting each layer's relaxation back to the input.
/// Afterwards each lane's function is at least its <see cref="ReadForm"/> on the box, over the reals. One thread's work space.
/// </summary>
internal sealed class BackSubstitution(RelaxedNetwork relaxed)
{
    public const int Rows = Blocks.DoubleLanes;

    private readonly Topology _topology = relaxed.Bounds.Topology;
    private readonly BackwardPass<double> _pass = new(relaxed.Bounds.Topology, relaxed.Bounds.Topology.Last);
    private readonly int[] _seeded = new int[Rows];
    private readonly List<int> _sumsOfCone = new(Rows);

    // A mask for each lane.
    private readonly Lanes[] _units = [.. Enumerable.Range(0, Rows).Select(lane => Lanes.FirstLanes(lane + 1) & ~Lanes.FirstLanes(lane))];
    private readonly bool[] _isNarrow = [.. relaxed.Layers.Select((_, layer) => Cone.IsNarrow(relaxed.Bounds.Topology, layer))];
    private FixedLines _lines = new(relaxed);

    /// <summary>Also bounds each function by every layer's own box on the way, and keeps the best.</summary>
    public bool UsesEveryBox { get => _lines.UsesEveryBox; set => _lines.UsesEveryBox = value; }

    /// <summary>Also finds <see cref="UpperBound"/>. Every function must take one value.</summary>
    public bool BoundsAbove { get => _lines.BoundsAbove; set => _lines.BoundsAbove = value; }

    /// <summary>One block for each input.</summary>
    public Span<double> InputCoefficients
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => _lines.Cone is { } cone ? Blocks.ClearExcept(_pass.Coefficients(0), cone.Live(0)) : _pass.Coefficients(0);
    }

    private Cone Cone => field ??= new Cone(relaxed.Bounds) { IsCoarse = true };

    /// <summary>A pass from the layer's sums costs only their <see cref="Passes.Cone"/>.</summary>
    public bool KeepsToCones(int layer) => _isNarrow[layer];

    /// <summary>Bounds ±sum from below for sums of one layer. A row is 2·sum, or 2·sum + 1 for the negation; rows ascend.</summary>
    /// <param name="layer">The layer.</param>
    /// <param name="rows">Up to eight.</param>
    /// <param name="continues">The last call was for the same layer, and no earlier layer's bounds have changed since.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<double> BoundSums(int layer, ReadOnlySpan<int> rows, bool continues = false)
    {
        Start();
        var coefficients = Lanes.Of(_pass.Coefficients(layer));
        var offset = _topology.Offsets[layer];
        var (bias, slack, seeded) = (_topology.Bias, relaxed.Bounds.Slack, _seeded);
        var count = 0;
        Lanes constant = default;
        for (var lane = 0; lane < rows.Length; lane++)
        {
            var sum = rows[lane] >> 1;
            var isNew = lane == 0 || rows[lane - 1] >> 1 != sum;
            seeded[count] = sum;
            count += isNew ? 1 : 0;

            // Whole blocks are stored, since a block that was written a lane at a time is slow to read back.
            var unit = _units[lane];
            var sign = 1.0 - 2 * (rows[lane] & 1);
            coefficients[sum] = isNew ? unit & sign : coefficients[sum] + (unit & sign);
            constant += unit & (sign * bias[offset + sum] - slack[offset + sum]);
        }

        _lines.Constant = constant;
        if (_isNarrow[layer])
        {
            _lines.Cone = ConeOf(layer, _seeded.AsSpan(0, count), continues);
        }

        _pass.PassBack(layer, _seeded.AsSpan(0, count), ref _lines);
        return Finish(layer - 1);
    }

    /// <summary>
    /// An upper bound on a row of the last <see cref="BoundSums"/>, or NaN or infinity. It is tight only where few neurons are
    /// unstable, but needs no row of its own.
    /// </summary>
    public double UpperBound(int lane, int layer, int sum) =>
        _lines.Greatest.At(lane) + 6 * relaxed.Bounds.Slack[_topology.Offsets[layer] + sum] + RoundOff.Floor;

    /// <summary>Bounds each function from below. Each coefficient may be one rounding from the one that is meant.</summary>
    /// <param name="functions">Up to eight.</param>
    /// <param name="losses">If given, flat: set to what the gap between each live neuron's lines costs each function.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<double> Bound(ReadOnlySpan<LinearFunction> functions, Lanes[]? losses = null)
    {
        Start();
        _lines.Losses = losses;
        _lines.BoundsAbove = false;
        var outputs = _pass.Seed(_topology.Last);
        for (var lane = 0; lane < functions.Length; lane++)
        {
            var function = functions[lane];
            function.AddToLane(lane, 1, function.HasInputs ? _pass.Seed(0) : [], outputs);
            _lines.Constant.At(lane) = function.Constant - relaxed.Bounds.Rounding.Gamma * function.InputMagnitude(relaxed.Bounds);
        }

        return Finish(_topology.Last);
    }

    /// <summary>
    /// Copies one lane's linear lower bound as a form, and returns that. After an overflow it is a constant that proves
    /// nothing.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double[] ReadForm(int lane, double[]? form = null)
    {
        form ??= new double[_topology.InputCount + 1];
        form[0] = _lines.Constant.At(lane);
        InputCoefficients.ReadLane(lane, form.AsSpan(1));
        if (!double.IsFinite(form[0]))
        {
            Array.Clear(form);
            form[0] = -RoundOff.Ceiling * RoundOff.Ceiling;
        }

        return form;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Cone ConeOf(int layer, ReadOnlySpan<int> sums, bool continues)
    {
        if (!continues || !Cone.Serves(layer, CollectionsMarshal.AsSpan(_sumsOfCone), sums))
        {
            Cone.Find(layer, sums);
            _sumsOfCone.Clear();
            _sumsOfCone.AddRange(sums);
        }

        return Cone;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Start()
    {
        _pass.Start();
        _lines.Losses = null;
        _lines.Cone = null;
        _lines.Constant = _lines.Gaps = default;
        _lines.Best = double.NegativeInfinity;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<double> Finish(int top)
    {
        _pass.Run(top, ref _lines);
        if (relaxed.Bounds.Ball is not null)
        {
            KeepToBall(relaxed.Bounds);
        }

        // An overflow on the way leaves an infinity or a NaN, and neither is a bound.
        var isFinite = (Lanes.Abs(_lines.Constant) < double.MaxValue) & (_lines.Best < double.MaxValue);
        _lines.Constant = Lanes.Select(isFinite, _lines.Constant - RoundOff.Floor, double.NegativeInfinity);
        _lines.Best = Lanes.Select(isFinite, _lines.Best - RoundOff.Floor, double.NegativeInfinity);
        return _lines.Best.AsSpan();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void KeepToBall(NeuronBounds bounds)
    {
        var onBall = new BallMinimum<double>(bounds.Ball!, bounds.Lower, bounds.Upper);
        var least = _lines.Constant + onBall.Least(Lanes.Of(InputCoefficients), bounds.Rounding.Gamma);
        _lines.Best = Lanes.Select(least > _lines.Best, least, _lines.Best);
    }

    /// <summary>μ·value ≥ μ⁺·(the lower line) + μ⁻·(the upper line).</summary>
    private struct FixedLines(RelaxedNetwork relaxed) : IBackwardRule<double>
    {
        public Lanes Constant;
        public Lanes Best;
        public Lanes Gaps;
        public Lanes Greatest;
        public bool BoundsAbove;
        public bool UsesEveryBox;
        public Lanes[]? Losses;
        public Cone? Cone;

        private interface IOption
        {
            static abstract bool IsOn { get; }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly ReadOnlySpan<int> Live(int layer) => Cone is null ? relaxed.Live(layer) : Cone.Live(layer);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Substitute(int layer, Span<Lanes> coefficients, bool isCut)
        {
            var lines = relaxed.Layers[layer];
            if (Losses is not null)
            {
                RecordLosses(lines, coefficients, Live(layer));
            }

            if (BoundsAbove)
            {
                BoundAbove(lines, coefficients, Live(layer), isInput: layer == 0);
            }

            var neurons = lines.Bounds.Arity == 1 ? Live(layer) : SubstituteSecondOperands(lines, coefficients, Live(layer));
            if (layer == 0 || (UsesEveryBox && isCut))
            {
                Substitute<On>(lines, ref MemoryMarshal.GetReference(coefficients), neurons);
            }
            else
            {
                Substitute<Off>(lines, ref MemoryMarshal.GetReference(coefficients), neurons);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
        private readonly void RecordLosses(RelaxedLayer lines, Span<Lanes> coefficients, ReadOnlySpan<int> live)
        {
            foreach (var neuron in live[..(live.Length / lines.Bounds.Arity)])
            {
                Losses![lines.Bounds.Offset + neuron] = Lanes.Abs(coefficients[neuron]) * lines.GapInMiddle(neuron);
            }
        }

        /// <summary>
        /// A line is at most its gap from the value, and the rounding that it allows for is less than that again.
        /// So the function exceeds its lower form by less than 3·Σ |μ|·gap.
        /// </summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
        private void BoundAbove(RelaxedLayer lines, Span<Lanes> coefficients, ReadOnlySpan<int> live, bool isInput)
        {
            Lanes total = default;
            foreach (var neuron in live)
            {
                var block = coefficients[neuron];
                total += isInput
                    ? Lanes.Max(block * lines.Least[neuron], block * lines.Greatest[neuron])
                    : Lanes.Abs(block) * lines.WidestGap(neuron);
            }

            // An overflow may leave a negative infinity, which its product with zero turns into NaN.
            Greatest = isInput ? Constant + Gaps * 3 + total + (Constant + total) * 0 : double.PositiveInfinity;
            Gaps += total;
        }

        /// <summary>Returns the live neurons, whose first operands are left to do.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
        private static ReadOnlySpan<int> SubstituteSecondOperands(RelaxedLayer lines, Span<Lanes> coefficients, ReadOnlySpan<int> live)
        {
            foreach (var sum in live[(live.Length / 2)..])
            {
                var ofValue = coefficients[sum - lines.Bounds.Size];
                coefficients[sum] = ofValue * Lanes.Select(ofValue > default(Lanes), lines.LowerSlope[sum], lines.UpperSlope[sum]);
            }

            return live[..(live.Length / 2)];
        }

        /// <summary>It makes no call, which would spill its sums.</summary>
        /// <typeparam name="TBox">Whether the function is also bounded on the box of this layer's values.</typeparam>
        [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
        private void Substitute<TBox>(RelaxedLayer lines, ref Lanes coefficients, ReadOnlySpan<int> neurons)
            where TBox : struct, IOption
        {
            ref var least = ref lines.Least[0];
            ref var greatest = ref lines.Greatest[0];
            ref var lowerShift = ref lines.LowerShift[0];
            ref var upperShift = ref lines.UpperShift[0];
            ref var lowerSlope = ref lines.LowerSlope[0];
            ref var upperSlope = ref lines.UpperSlope[0];
            Lanes shift = default, box = default;
            foreach (nuint neuron in MemoryMarshal.Cast<int, uint>(neurons))
            {
                ref var block = ref Unsafe.Add(ref coefficients, neuron);
                var positive = Lanes.Max(block, default);
                var negative = block - positive;
                if (TBox.IsOn)
                {
                    box += Lanes.MultiplyAdd(positive, Unsafe.Add(ref least, neuron), negative * Unsafe.Add(ref greatest, neuron));
                }

                shift += Lanes.MultiplyAdd(positive, Unsafe.Add(ref lowerShift, neuron), negative * Unsafe.Add(ref upperShift, neuron));
                block = Lanes.MultiplyAdd(positive, Unsafe.Add(ref lowerSlope, neuron), negative * Unsafe.Add(ref upperSlope, neuron));
            }

            Best = TBox.IsOn ? Lanes.Select(Constant + box > Best, Constant + box, Best) : Best;
            Constant += shift;
        }

        private struct On : IOption
        {
            public static bool IsOn => true;
        }

        private struct Off : IOption
        {
            public static bool IsOn => false;
        }
    }
}
