using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Lanes = Specialized.Numerics.Block<double>;

namespace Specialized.Passes;

/// <summary>
/// One layer of a <see cref="SymbolicPass"/>: each sum, and then each value, lies between the forms middle − radius and
/// middle + radius. A form's constant and coefficients fill the lanes of one or more <i>chunks</i>, each a block for
/// every sum.
/// </summary>
/// <remarks>
/// A product with W errs in proportion to the magnitude of the whole form, however much of it cancels at any one input.
/// So each radius is widened by that share, the <i>allowance</i>, and the product with |W| carries it on.
/// </remarks>
internal sealed class LayerForms(Layer layer, Rounding rounding, double allowance, bool hasConstantRadii)
{
    private const int Width = Blocks.DoubleLanes;

    private readonly int _stride = layer.SumCount;
    private readonly int _size = layer.Size;
    private readonly double[] _magnitudes = new double[layer.SumCount];
    private readonly int[] _live = new int[layer.SumCount];
    private AlignedArray<double> _middles = new(0);
    private AlignedArray<double> _radii = new(0);
    private int _liveCount;

    /// <summary>How many chunks are in use, up to <see cref="Capacity"/>. Later coefficients are zero.</summary>
    public int Chunks { get; set; }

    public int RadiusChunks => hasConstantRadii ? 1 : Chunks;

    public int Capacity { get; private set; }

    /// <summary>By sum. They are stale for a neuron that was known to be dead before the pass.</summary>
    public FormRanges[] Ranges { get; } = new FormRanges[layer.SumCount];

    /// <summary>The sums, and then the values, that are not left out as zero.</summary>
    public Span<int> Live => _live.AsSpan(0, _liveCount);

    public static int ChunksFor(int symbols) => symbols / Width + 1;

    public long Bytes(int chunks) => (long)Blocks.Bytes * _stride * (chunks + (hasConstantRadii ? 1 : chunks));

    public Operands Operands(int neuron) => new(Ranges[neuron].Sum, _size == _stride ? default : Ranges[_size + neuron].Sum);

    /// <summary>At least the sum of the magnitudes of a neuron's constants and coefficients.</summary>
    public double Magnitude(int neuron) => _magnitudes[neuron];

    /// <summary>The constant of a neuron's radius.</summary>
    public ref double Error(int neuron) => ref _radii.Span[neuron * Width];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> Middles(int chunk, int count) => _middles.Span.Slice(chunk * _stride * Width, count * Width);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> Radii(int chunk, int count) => _radii.Span.Slice(chunk * _stride * Width, count * Width);

    /// <summary>Changes the capacity, keeping the chunks in use that fit. Any new ones are zero.</summary>
    public void Reallocate(int chunks)
    {
        var middles = AlignedArray<double>.OfBlocks(chunks * _stride);
        _middles.Span[..(Math.Min(Chunks, chunks) * _stride * Width)].CopyTo(middles.Span);
        _middles = middles;
        _radii = hasConstantRadii && Capacity > 0 ? _radii : AlignedArray<double>.OfBlocks((hasConstantRadii ? 1 : chunks) * _stride);
        Chunks = Capacity = chunks;
    }

    /// <summary>Lists every sum but those in one phase, if given.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ListLive(ReadOnlySpan<Phase> phases, Phase? dead)
    {
        var skipped = dead ?? (Phase)byte.MaxValue;
        ref var live = ref _live[0];
        var count = 0;
        for (var sum = 0; sum < phases.Length; sum++)
        {
            Unsafe.Add(ref live, count) = sum;
            count += phases[sum] == skipped ? 0 : 1;
        }

        _liveCount = count;
    }

    /// <summary>Keeps the start of the live list.</summary>
    public void KeepLive(int count) => _liveCount = count;

    /// <summary>Sets each input to centre + radius·α.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SetInputs(InputSymbols symbols)
    {
        _middles.Span.Clear();
        _radii.Span.Clear();
        _liveCount = _size;
        for (var axis = 0; axis < _size; axis++)
        {
            var radius = symbols.Radius[axis];
            _live[axis] = axis;
            _magnitudes[axis] = Math.Abs(symbols.Centre[axis]) + radius;
            Coefficient(axis, symbols.SymbolOf[axis]) = radius;
            _middles.Span[axis * Width] = symbols.Centre[axis];
            Error(axis) = allowance * _magnitudes[axis] + RoundOff.Floor + (symbols.SymbolOf[axis] < 0 ? radius : 0);
        }
    }

    /// <summary>
    /// Turns products into sums: adds the biases and the allowance, and finds the forms' ranges on the cube of symbols.
    /// </summary>
    /// <exception cref="UndecidedException">A sum overflows.</exception>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Concretise()
    {
        var biasErrors = layer.BiasError;
        var (stride, radiiEnd, end) = ((nuint)_stride, (nuint)(RadiusChunks * _stride), (nuint)(Chunks * _stride));
        var (share, floor) = (Vector128.Create(allowance), Vector128.Create(RoundOff.Floor));
        var total = 0.0;
        ref var biases = ref layer.Bias[0];
        ref var magnitudes = ref _magnitudes[0];
        ref var ranges = ref Ranges[0];
        ref var middles = ref First(_middles);
        ref var radii = ref First(_radii);
        foreach (nuint sum in MemoryMarshal.Cast<int, uint>(Live))
        {
            ref var middle = ref Unsafe.Add(ref middles, sum);
            ref var radius = ref Unsafe.Add(ref radii, sum);
            var biased = middle.Low + Vector256.CreateScalar(Unsafe.Add(ref biases, sum));
            var widened = biasErrors is null ? radius.Low : radius.Low + Vector256.CreateScalar(2 * biasErrors[sum]);
            var (lower, upper) = (biased - widened, biased + widened);
            var lowerNorm = Vector256.Abs(lower) + Vector256.Abs(middle.High - radius.High);
            var upperNorm = Vector256.Abs(upper) + Vector256.Abs(middle.High + radius.High);
            for (var block = stride; block < end; block += stride)
            {
                var further = block < radiiEnd ? Unsafe.Add(ref radius, block) : default;
                lowerNorm += FoldedMagnitudes(Unsafe.Add(ref middle, block) - further);
                upperNorm += FoldedMagnitudes(Unsafe.Add(ref middle, block) + further);
            }

            // On the cube a form spans constant ± (its 1-norm − |constant|). Each pair holds the lower form's figure
            // and the upper's.
            var norms = SumEach(lowerNorm.GetLower() + lowerNorm.GetUpper(), upperNorm.GetLower() + upperNorm.GetUpper());
            var constants = Vector128.Create(lower.ToScalar(), upper.ToScalar());
            var magnitude = SumEach(norms, norms) + floor;
            var error = Vector128.MultiplyAddEstimate(magnitude, share, floor);
            var spreads = norms - Vector128.Abs(constants) + error;
            Unsafe.Add(ref ranges, sum) = new FormRanges(constants - spreads, constants + spreads);
            Head(ref middle) = biased;
            Head(ref radius) = widened + Vector256.CreateScalar(error.ToScalar());
            total += Unsafe.Add(ref magnitudes, sum) = magnitude.ToScalar();
        }

        ThrowIfOverflowed(total);
    }

    /// <summary>
    /// Turns a neuron's sums into its value, given lines below and above it. With constant radii they must be parallel.
    /// </summary>
    /// <exception cref="UndecidedException">The value overflows.</exception>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Substitute(int neuron, Line below, Line above)
    {
        var magnitude = Scale(neuron, below.Slope, above.Slope) + Math.Abs(below.Intercept) + Math.Abs(above.Intercept);
        if (_size < _stride)
        {
            magnitude += AddSecondOperand(neuron, below.SecondSlope, above.SecondSlope);
        }

        ThrowIfOverflowed(_magnitudes[neuron] = magnitude);
        var widening = 0.5 * (above.Intercept - below.Intercept) + allowance * magnitude + RoundOff.Floor;
        Head(ref Unsafe.Add(ref First(_middles), neuron)) += Vector256.CreateScalar(0.5 * (above.Intercept + below.Intercept));
        Head(ref Unsafe.Add(ref First(_radii), neuron)) += Vector256.CreateScalar(widening);
    }

    /// <summary>
    /// Makes a value's constant radius the coefficient of an unused symbol, so that the value equals its middle.
    /// </summary>
    public void MoveErrorTo(int symbol, int neuron)
    {
        _magnitudes[neuron] += Coefficient(neuron, symbol) = Error(neuron);
        Error(neuron) = allowance * _magnitudes[neuron] + RoundOff.Floor;
    }

    /// <summary>Adds weight·middle + radiusWeight·radius of one neuron to a form.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddForm(int neuron, double weight, double radiusWeight, Span<Lanes> form)
    {
        for (var chunk = 0; chunk < Math.Min(Chunks, form.Length); chunk++)
        {
            var radius = chunk < RadiusChunks ? Lanes.Of(_radii.Span)[chunk * _stride + neuron] : default;
            form[chunk] += Lanes.MultiplyAdd(Lanes.Of(_middles.Span)[chunk * _stride + neuron], weight, radius * radiusWeight);
        }
    }

    /// <summary>Adds Σ weight·middle − |weight|·radius to a form, and returns a bound on its rounding error.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double AddLowerForm(RowTerm term, Span<Lanes> form)
    {
        var (_, weights, weightMagnitudes) = term;
        var magnitude = 0.0;
        for (var chunk = 0; chunk < Chunks; chunk++)
        {
            var middles = Lanes.Of(Middles(chunk, _size));
            var radii = chunk < RadiusChunks ? Lanes.Of(Radii(chunk, _size)) : [];
            Lanes middle = default, radius = default;
            foreach (var neuron in Live)
            {
                middle = Lanes.MultiplyAdd(middles[neuron], weights[neuron], middle);
                radius = radii.IsEmpty ? radius : Lanes.MultiplyAdd(radii[neuron], Math.Abs(weights[neuron]), radius);
                magnitude += chunk == 0 ? weightMagnitudes[neuron] * _magnitudes[neuron] : 0;
            }

            form[chunk] += middle - radius;
        }

        return allowance * magnitude;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref Lanes First(AlignedArray<double> forms) => ref MemoryMarshal.GetReference(Lanes.Of(forms.Span));

    /// <summary>The half of a block that starts with the constant.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref Vector256<double> Head(ref Lanes block) => ref Unsafe.As<Lanes, Vector256<double>>(ref block);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> FoldedMagnitudes(Lanes block) => Vector256.Abs(block.Low) + Vector256.Abs(block.High);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<double> SumEach(Vector128<double> first, Vector128<double> second) => Sse2.IsSupported
        ? Sse2.UnpackLow(first, second) + Sse2.UnpackHigh(first, second)
        : Vector128.Create(Vector128.Sum(first), Vector128.Sum(second));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref double Coefficient(int neuron, int symbol) =>
        ref _middles.Span[((symbol + 1) / Width * _stride + neuron) * Width + (symbol + 1) % Width];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void ThrowIfOverflowed(double magnitude)
    {
        if (!(magnitude < RoundOff.Ceiling))
        {
            throw rounding.Overflowed();
        }
    }

    /// <summary>Replaces a sum's forms by one below s·sum and one above t·sum, and returns their magnitude.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Scale(int sum, double s, double t)
    {
        ref var middle = ref Unsafe.Add(ref First(_middles), sum);
        ref var radius = ref Unsafe.Add(ref First(_radii), sum);
        var (stride, radiiEnd, end) = ((nuint)_stride, (nuint)(RadiusChunks * _stride), (nuint)(Chunks * _stride));
        nuint block = 0;
        for (; block < radiiEnd; block += stride)
        {
            // s·sum ≥ s·(middle − radius) and t·sum ≤ t·(middle + radius). A negative slope takes the other form.
            var lower = Unsafe.Add(ref middle, block) - Unsafe.Add(ref radius, block);
            var upper = Unsafe.Add(ref middle, block) + Unsafe.Add(ref radius, block);
            var halfLower = (s < 0 ? upper : lower) * (0.5 * s);
            var halfUpper = (t < 0 ? lower : upper) * (0.5 * t);
            Unsafe.Add(ref middle, block) = halfUpper + halfLower;
            Unsafe.Add(ref radius, block) = halfUpper - halfLower;
        }

        for (; block < end; block += stride)
        {
            Unsafe.Add(ref middle, block) *= s;
        }

        return (Math.Abs(s) + Math.Abs(t)) * _magnitudes[sum];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private double AddSecondOperand(int neuron, double lowerSlope, double upperSlope)
    {
        var magnitude = Scale(_size + neuron, lowerSlope, upperSlope);
        AddTo(Lanes.Of(_middles.Span), Chunks);
        AddTo(Lanes.Of(_radii.Span), RadiusChunks);
        return magnitude;

        void AddTo(Span<Lanes> blocks, int chunks)
        {
            for (var block = neuron; block < chunks * _stride; block += _stride)
            {
                blocks[block] += blocks[block + _size];
            }
        }
    }
}

/// <summary>The ranges of the form below a sum and of the form above it.</summary>
[method: MethodImpl(MethodImplOptions.AggressiveInlining)]
internal readonly struct FormRanges(Vector128<double> least, Vector128<double> greatest)
{
    public FormRanges(Interval below, Interval above)
        : this(Vector128.Create(below.Lower, above.Lower), Vector128.Create(below.Upper, above.Upper))
    {
    }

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

    /// <summary>Bounds on the sum itself.</summary>
    public Interval Sum
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(least[0], greatest[1]);
    }
}
