namespace Specialized.Formats;

/// <summary>
/// Turns operations on <see cref="Affine"/> vectors into layers, adding a layer only for an activation or where maps do
/// not fuse.
/// </summary>
internal sealed partial class GraphBuilder
{
    // Folding an uneven shift into a convolution lists every use of every weight, which is not worth it past this many.
    private const int LargestShiftedConvolution = 1 << 24;

    // A bias this low is a mask or a padding: in float32 it leaves nothing of the value that it is added to.
    private const double Mask = -1e8;

    // Proofs in float32 give up on a sum whose terms come near the greatest float32, 2¹²⁸.
    private const double NearOverflow = 1e37;
    private const double Shrinking = 16;

    private readonly List<Layer> _layers = [];
    private long _numbers;

    public GraphBuilder(int inputCount) => Input = Append(Layer.Input(inputCount), Origin.Input);

    public Affine Input { get; }

    /// <summary>The name for the layers that are added next.</summary>
    public string Name { get; set; } = "";

    /// <summary>Counts numbers that are about to be computed against the limit for a network.</summary>
    public void Spend(long numbers)
    {
        _numbers += numbers;
        if (numbers > Limits.Weights || _numbers > Limits.NetworkNumbers)
        {
            throw new LoweringException(
                $"the network is larger than the limit of {Limits.Weights} numbers a step and {Limits.NetworkNumbers} in all");
        }
    }

    public Affine Apply(RoundedMap map, Affine x)
    {
        Spend(map.Map.Rows + x.Terms.Length);
        x = map.Map is ConvolutionMap { Cost: > LargestShiftedConvolution } large && !ChannelShifts.Fit(large, x)
            ? Store(x)
            : x;
        var terms = new List<Term>();
        var error = 0.0;
        foreach (var term in x.Terms)
        {
            if (MapAlgebra.Product(map, new RoundedMap(term.Map, x.WeightError)) is not { } product)
            {
                return Apply(map, Store(x));
            }

            Spend(product.Map == map.Map ? 0 : product.Map is ConvolutionMap convolution ? convolution.Weights.Length : product.Map.Cost);
            if (product.Map.Cost > 0)
            {
                terms.Add(new Term(term.Source, product.Map));
                error = Math.Max(error, product.Error);
            }
        }

        return MapBias(map, x).WithTerms([.. terms], error);
    }

    /// <summary>Element r of the result is x[picks[r]], or zero where that is negative.</summary>
    public Affine Select(Affine x, int[] picks) => x.IsConstant
        ? Affine.Constant(picks.Length, index => picks[index] < 0 ? 0 : x[picks[index]])
        : picks.SequenceEqual(MapAlgebra.Indices(x.Size)) ? x
        : Apply(new RoundedMap(MapAlgebra.Selection(x.Size, picks)), x);

    public Affine Scale(Affine x, Func<int, Rounded> factor)
    {
        if (x.IsConstant)
        {
            return Affine.Constant(x.Size, index => x[index] * factor(index));
        }

        var factors = Affine.Constant(x.Size, factor);
        return Apply(new RoundedMap(MapAlgebra.Diagonal(factors.Bias), factors.RelativeError()), x);
    }

    public Affine Negate(Affine x) => Scale(x, _ => -1);

    public Affine Add(Affine a, Affine b)
    {
        Spend(a.Size + (long)a.Terms.Length * b.Terms.Length);
        var (costly, cheap) = a.Cost >= b.Cost ? (a, b) : (b, a);
        return TryAdd(a, b) ?? TryAdd(Store(costly), cheap) ?? Add(Store(a), Store(b));
    }

    public Affine Subtract(Affine a, Affine b) => Add(a, Negate(b));

    /// <summary>
    /// Applies a function whose parameter differs between elements, once for each value of the parameter.
    /// </summary>
    public Affine ByParameter(Affine x, double[] parameters, Func<Affine, double, Affine> function)
    {
        int[][] parts =
            [.. MapAlgebra.Indices(x.Size).GroupBy(index => parameters[index], (_, part) => part.ToArray())];
        if (parts.Length <= 1)
        {
            return parts.Length == 0 ? x : function(x, parameters[0]);
        }

        x = Share(x);
        var results = Concatenate(Array.ConvertAll(parts, part => function(Select(x, part), parameters[part[0]])));
        return Scatter(results, [.. parts.SelectMany(part => part)], x.Size);
    }

    /// <summary>Element places[i] of the result is x[i], and the others are zero.</summary>
    public Affine Scatter(Affine x, int[] places, int size)
    {
        int[] picks = [.. Enumerable.Repeat(-1, size)];
        for (var index = 0; index < places.Length; index++)
        {
            picks[places[index]] = index;
        }

        return Select(x, picks);
    }

    /// <summary>The vectors end to end.</summary>
    public Affine Concatenate(IReadOnlyList<Affine> parts)
    {
        if (parts.Count == 1)
        {
            return parts[0];
        }

        // Halving keeps the work for many parts near linear.
        var (head, tail) =
            (Concatenate([.. parts.Take(parts.Count / 2)]), Concatenate([.. parts.Skip(parts.Count / 2)]));
        Spend((long)head.Size + tail.Size);
        var places = MapAlgebra.Indices(head.Size + tail.Size);
        return Add(
            Select(head, Array.ConvertAll(places, place => place < head.Size ? place : -1)),
            Select(tail, Array.ConvertAll(places, place => place - head.Size)));
    }

    public Affine Activate(Affine x, Activation activation)
    {
        if (x.IsConstant && ConstantFolding.TryApply(activation, x) is { } folded)
        {
            Spend(x.Size);
            return folded;
        }

        // relu(z) = 16·relu(z/16), exactly.
        if (activation.Kind == ActivationKind.Relu && Array.Exists(x.Bias, bias => bias < -NearOverflow))
        {
            return Scale(Append(Scale(x, _ => 1 / Shrinking), activation), _ => Shrinking);
        }

        return activation.Kind == ActivationKind.Relu && LayerOf(x) is { } source && _layers[source].Activation.Kind == ActivationKind.Relu
            ? x
            : Append(x, activation);
    }

    /// <summary>
    /// The same vector, as the plain values of a layer. A mask stays in the bias, where later steps can see and avoid
    /// it.
    /// </summary>
    public Affine Store(Affine x)
    {
        if (x.Stored is null && Array.Exists(x.Bias, bias => bias <= Mask))
        {
            var unmasked = Affine.Constant(x.Size, index => x.Bias[index] <= Mask ? 0 : x[index]).WithTerms(
                x.Terms, x.WeightError);
            x.Stored = Store(unmasked).Plus(index => x.Bias[index] <= Mask ? x[index] : 0);
        }

        return x.Stored ??= LayerOf(x) is null ? Append(x, Activation.Identity) : x;
    }

    /// <summary>The same vector, in a form that is cheap to read more than once.</summary>
    public Affine Share(Affine x) =>
        x.Terms.Any(term => term.Map is not SparseMap) || x.Cost > 2L * x.Size ? Store(x) : x;

    /// <summary>
    /// The graph whose last layer is <paramref name="outputs"/>, without the layers that they do not depend on.
    /// </summary>
    public Graph Build(Affine outputs)
    {
        if (LayerOf(outputs) is not (> 0 and var last))
        {
            Append(outputs, Activation.Identity);
            last = _layers.Count - 1;
        }

        var isLive = new bool[last + 1];
        isLive[0] = isLive[last] = true;
        for (var index = last; index > 0; index--)
        {
            foreach (var term in isLive[index] ? _layers[index].Terms : [])
            {
                isLive[term.Source] = true;
            }
        }

        InlineStores(isLive);
        var places = new int[last + 1];
        var kept = new List<Layer>();
        for (var index = 0; index <= last; index++)
        {
            if (isLive[index])
            {
                places[index] = kept.Count;
                var terms = Array.ConvertAll(
                    _layers[index].Terms,
                    term => new Term(places[term.Source], BlockDiagonal.AsConvolution(term.Map) ?? WithoutCache(term.Map)));
                Array.Sort(terms, (a, b) => b.Source - a.Source);
                kept.Add(_layers[index] with { Terms = terms });
            }
        }

        return new Graph([.. kept]);
    }

    // A vector that was stored for several readers may be left with one, as when x·σ(x) becomes one curve.
    private void InlineStores(bool[] isLive)
    {
        var readers = new int[isLive.Length];
        foreach (var term in _layers.Where((_, index) => index < isLive.Length && isLive[index]).SelectMany(layer => layer.Terms))
        {
            readers[term.Source]++;
        }

        for (var index = 1; index < isLive.Length; index++)
        {
            var layer = _layers[index];
            if (isLive[index] && LayerOf(_origins[index].Sums!) is > 0 and var source
                && readers[source] == 1 && _layers[source].Activation.IsIdentity)
            {
                _layers[index] = _layers[source] with { Name = layer.Name, Activation = layer.Activation };
                isLive[source] = false;
            }
        }
    }

    // Folding may have listed a map's non-zeros, which take more memory than the map.
    private static LinearMap WithoutCache(LinearMap map) => map switch
    {
        DenseMap dense => new DenseMap(dense.Rows, dense.Columns, dense.Weights),
        ConvolutionMap convolution => new ConvolutionMap(convolution.Shape, convolution.Weights),
        _ => map,
    };

    private static int? LayerOf(Affine x) =>
        x.Terms.Length == 1 && x.WeightError == 0 && MapAlgebra.IsIdentity(x.Terms[0].Map) && !x.HasBias
            ? x.Terms[0].Source
            : null;

    private Affine? TryAdd(Affine a, Affine b)
    {
        var terms = a.Terms.ToList();
        foreach (var term in b.Terms)
        {
            var same = terms.FindIndex(other => other.Source == term.Source);
            if (same < 0)
            {
                terms.Add(term);
            }
            else if (MapAlgebra.Sum(terms[same].Map, term.Map, partsAreExact: a.WeightError == 0 && b.WeightError == 0) is { } sum)
            {
                Spend(sum.Cost);
                terms[same] = term with { Map = sum };
            }
            else
            {
                return null;
            }
        }

        return a.Plus(index => b[index]).WithTerms(
            [.. terms.Where(term => term.Map.Cost > 0)], Math.Max(a.WeightError, b.WeightError));
    }

    private Affine MapBias(RoundedMap map, Affine x)
    {
        if (!x.HasBias)
        {
            return new Affine([], new double[map.Map.Rows]);
        }

        if (map.Map is ConvolutionMap convolution && ChannelShifts.Fit(convolution, x))
        {
            Spend(Math.Min(convolution.Cost, LargestShiftedConvolution));
            return ChannelShifts.Convolve(convolution, map.Error, x);
        }

        Spend(map.Map.Cost);
        var weights = map.Map.NonZeros;
        return Affine.Constant(weights.Rows, row =>
        {
            Rounded sum = 0;
            for (var entry = weights.RowStarts[row]; entry < weights.RowStarts[row + 1]; entry++)
            {
                sum += Rounded.Within(weights.Weights[entry], map.Error) * x[weights.ColumnIndices[entry]];
            }

            return sum;
        });
    }

    private Affine Append(Affine x, Activation activation)
    {
        var terms = x.IsConstant ? [new Term(0, new SparseMap(_layers[0].Size, new int[x.Size + 1], [], []))] : x.Terms;
        var layer = new Layer(Name, terms, x.Bias, activation) { WeightError = x.WeightError, BiasError = x.BiasError };
        return Append(layer, OriginOf(x, activation));
    }

    private Affine Append(Layer layer, Origin origin)
    {
        if (layer.Size is 0 or > Limits.Neurons)
        {
            throw new LoweringException($"it has {layer.Size} values, and a layer takes from 1 to {Limits.Neurons}");
        }

        Spend(3L * layer.Size);
        _layers.Add(layer);
        _origins.Add(origin);
        return new Affine(
            [new Term(_layers.Count - 1, MapAlgebra.Selection(layer.Size, MapAlgebra.Indices(layer.Size)))], new double[layer.Size]);
    }
}
