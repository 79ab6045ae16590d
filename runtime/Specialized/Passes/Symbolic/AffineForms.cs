using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Lanes = Specialized.Numerics.Block<double>;

namespace Specialized.Passes;

/// <summary>
/// One layer's sums or values, each within its error of centre + generators·α, where every symbol of α lies from −1 to 1.
/// This is a zonotope, and with a polyhedron for α a star. It is never changed once built, so threads share it.
/// </summary>
internal sealed class AffineForms
{
    public const int MostNumbers = 1 << 25;

    private const int Width = Blocks.DoubleLanes;

    // Each chunk holds eight symbols, as one block for each neuron.
    private readonly double[][] _chunks;

    private AffineForms(int size, int symbols)
    {
        if ((long)size * symbols > MostNumbers)
        {
            throw new UndecidedException($"a layer of {size} neurons has {symbols} generators, past the limit of {MostNumbers} numbers");
        }

        (Symbols, Centre, Error, Spread) = (symbols, new double[size], new double[size], new double[size]);
        _chunks = new double[(symbols + Width - 1) / Width][];
        for (var chunk = 0; chunk < _chunks.Length; chunk++)
        {
            _chunks[chunk] = new double[size * Width];
        }
    }

    public int Size => Centre.Length;

    public int Symbols { get; }

    public double[] Centre { get; }

    public double[] Error { get; }

    /// <summary>The sum of each neuron's generators' magnitudes.</summary>
    public double[] Spread { get; }

    public ref double this[int neuron, int symbol] => ref _chunks[symbol / Width][neuron * Width + symbol % Width];

    public static AffineForms Inputs(InputSymbols symbols)
    {
        var forms = new AffineForms(symbols.Centre.Length, symbols.Count);
        symbols.Centre.CopyTo(forms.Centre, 0);
        foreach (var (axis, symbol) in symbols.SymbolOf.Index())
        {
            (symbol < 0 ? ref forms.Error[axis] : ref forms[axis, symbol]) = symbols.Radius[axis];
        }

        return forms.Measured();
    }

    /// <summary>A layer's sums, from the values of the layers that it reads.</summary>
    /// <exception cref="UndecidedException">They overflow, or are too many.</exception>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static AffineForms Sums(Problem problem, int index, AffineForms?[] values)
    {
        var (layer, relative, symbols) = (problem.Topology.Layers[index], problem.Rounding.Relative(index), 0);
        foreach (var term in layer.Terms)
        {
            symbols = Math.Max(symbols, values[term.Source]!.Symbols);
        }

        var sums = new AffineForms(layer.Size, symbols);
        for (var term = 0; term < layer.Terms.Length; term++)
        {
            var (source, map) = (values[layer.Terms[term].Source]!, problem.Topology.Maps[index][term]);

            // A product errs in proportion to the whole form's magnitude, however much of it cancels at any one point.
            var errors = new double[source.Size];
            for (var neuron = 0; neuron < errors.Length; neuron++)
            {
                errors[neuron] = source.Error[neuron] + relative * source.Magnitude(neuron) + RoundOff.Floor;
            }

            map.ApplyInterval(source.Centre, errors, sums.Centre, sums.Error, add: term > 0);
            for (var chunk = 0; chunk < source._chunks.Length; chunk++)
            {
                problem.Cancellation.ThrowIfCancellationRequested();
                map.Forward(source._chunks[chunk], sums._chunks[chunk], add: term > 0);
            }
        }

        sums.Measured();
        for (var neuron = 0; neuron < sums.Size; neuron++)
        {
            sums.Centre[neuron] += layer.Bias[neuron];
            sums.Error[neuron] += relative * Math.Abs(layer.Bias[neuron]) + 2 * (layer.BiasError?[neuron] ?? 0) + RoundOff.Floor;
            if (!(sums.Magnitude(neuron) < RoundOff.Ceiling))
            {
                throw problem.Rounding.Overflowed();
            }
        }

        return sums;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Magnitude(int neuron) => Math.Abs(Centre[neuron]) + Spread[neuron] + Error[neuron];

    /// <summary>Writes one neuron's form, without its error, and returns the part written.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Span<double> Form(int neuron, Span<double> buffer)
    {
        buffer[0] = Centre[neuron];
        for (var symbol = 0; symbol < Symbols; symbol++)
        {
            buffer[symbol + 1] = this[neuron, symbol];
        }

        return buffer[..(Symbols + 1)];
    }

    /// <summary>Adds Σ weight·form, less its error, so that the result stays below the true sum.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddLowerForm(ReadOnlySpan<double> weights, double gamma, Span<double> form)
    {
        for (var neuron = 0; neuron < weights.Length; neuron++)
        {
            if (weights[neuron] is not 0 and var weight)
            {
                form[0] += weight * Centre[neuron] - Math.Abs(weight) * (Error[neuron] + gamma * Magnitude(neuron));
                for (var symbol = 0; symbol < Symbols; symbol++)
                {
                    form[symbol + 1] += weight * this[neuron, symbol];
                }
            }
        }
    }

    /// <summary>The values after each neuron's step. A step with a fresh generator takes the next symbol from <paramref name="symbols"/> on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public AffineForms Through(ReadOnlySpan<AffineStep> steps, int symbols)
    {
        var total = symbols;
        foreach (var step in steps)
        {
            total += step.Fresh > 0 ? 1 : 0;
        }

        var values = new AffineForms(Size, total);
        for (var chunk = 0; chunk < _chunks.Length; chunk++)
        {
            var from = Lanes.Of(_chunks[chunk]);
            var to = Lanes.Of(values._chunks[chunk]);
            for (var neuron = 0; neuron < from.Length; neuron++)
            {
                to[neuron] = from[neuron] * steps[neuron].Slope;
            }
        }

        for (var neuron = 0; neuron < steps.Length; neuron++)
        {
            var (slope, shift, error, fresh) = steps[neuron];
            values.Centre[neuron] = slope * Centre[neuron] + shift;
            values.Error[neuron] = error + 8 * RoundOff.Unit * (slope * Magnitude(neuron) + Math.Abs(shift) + error + fresh);
            values.Spread[neuron] = slope * Spread[neuron] + fresh;
            if (fresh > 0)
            {
                values[neuron, symbols++] = fresh;
            }
        }

        return values;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private AffineForms Measured()
    {
        foreach (var chunk in _chunks)
        {
            var blocks = Lanes.Of(chunk);
            for (var neuron = 0; neuron < blocks.Length; neuron++)
            {
                var magnitudes = Lanes.Abs(blocks[neuron]);
                Spread[neuron] += Vector256.Sum(magnitudes.Low + magnitudes.High);
            }
        }

        return this;
    }
}

/// <summary>A neuron's value is within Error of Slope·(its sum's form) + Shift + Fresh·(a symbol of its own). The slope is not negative.</summary>
internal readonly record struct AffineStep(double Slope, double Shift, double Error, double Fresh = 0);
