namespace Specialized.Formats;

/// <summary>A map whose weights are each within a relative <paramref name="Error"/> of the real ones.</summary>
internal sealed record RoundedMap(LinearMap Map, double Error = 0);

/// <summary>
/// Products and sums of maps. Each gives null where the result would be larger, lose its structure, or have no relative
/// error bound.
/// </summary>
internal static class MapAlgebra
{
    // Trying a product may cost this many multiply-adds for each weight of its factors.
    private const int WorkPerWeight = 32;

    public static SparseMap Diagonal(double[] weights)
    {
        var builder = new SparseMap.Builder(weights.Length);
        for (var row = 0; row < weights.Length; row++)
        {
            builder.Add(row, weights[row]);
            builder.EndRow();
        }

        return builder.Build();
    }

    /// <summary>Row r copies the column picks[r], or is zero where that is negative.</summary>
    public static SparseMap Selection(int columns, int[] picks)
    {
        var builder = new SparseMap.Builder(columns);
        foreach (var pick in picks)
        {
            builder.Add(pick, pick < 0 ? 0 : 1);
            builder.EndRow();
        }

        return builder.Build();
    }

    public static int[] Indices(int count, int first = 0)
    {
        var indices = new int[count];
        for (var index = 0; index < count; index++)
        {
            indices[index] = first + index;
        }

        return indices;
    }

    public static bool IsIdentity(LinearMap map) => DiagonalOf(map) is { } diagonal && AllEqual(diagonal, 1);

    public static bool AllEqual(double[] values, double expected)
    {
        foreach (var value in values)
        {
            if (value != expected)
            {
                return false;
            }
        }

        return true;
    }

    public static RoundedMap? Product(RoundedMap outer, RoundedMap inner)
    {
        var factorsAreExact = outer.Error == 0 && inner.Error == 0;
        var product = (outer.Map, inner.Map) switch
        {
            var (map, identity) when IsIdentity(identity) => new RoundedMap(map),
            var (identity, map) when IsIdentity(identity) => new RoundedMap(map),
            (ConvolutionMap convolution, var scale) => ScaleChannels(convolution, scale, onInput: true),
            (var scale, ConvolutionMap convolution) => ScaleChannels(convolution, scale, onInput: false),
            var (left, right) => Multiply(left, right, factorsAreExact),
        };
        return product is null
            ? null
            : product with { Error = Rounded.Compound(product.Error, Rounded.Compound(outer.Error, inner.Error)) };
    }

    /// <summary>Weights add only where the sum is exact and so are its parts, since cancellation would magnify a relative error.</summary>
    public static LinearMap? Sum(LinearMap first, LinearMap second, bool partsAreExact)
    {
        if (first is ConvolutionMap || second is ConvolutionMap)
        {
            return null;
        }

        var sums = new RowSums(first.Columns);
        SparseMap[] parts = [first.NonZeros, second.NonZeros];
        for (var row = 0; row < first.Rows; row++)
        {
            foreach (var part in parts)
            {
                for (var entry = part.RowStarts[row]; entry < part.RowStarts[row + 1]; entry++)
                {
                    if (!sums.TryAdd(part.ColumnIndices[entry], part.Weights[entry], partsAreExact))
                    {
                        return null;
                    }
                }
            }

            sums.EndRow();
        }

        return sums.Build(mayBeDense: first is DenseMap || second is DenseMap);
    }

    private static double[]? DiagonalOf(LinearMap map)
    {
        if (map is not SparseMap sparse || map.Rows != map.Columns || sparse.Weights.Length != map.Rows)
        {
            return null;
        }

        for (var row = 0; row < map.Rows; row++)
        {
            if (sparse.RowStarts[row] != row || sparse.ColumnIndices[row] != row)
            {
                return null;
            }
        }

        return sparse.Weights;
    }

    private static RoundedMap? ScaleChannels(ConvolutionMap convolution, LinearMap scale, bool onInput)
    {
        var shape = convolution.Shape;
        var area = scale.Rows / (onInput ? shape.InputChannels : shape.OutputChannels);
        if (DiagonalOf(scale) is not { } diagonal || diagonal.Where((weight, index) => weight != diagonal[index / area * area]).Any())
        {
            return null;
        }

        var weights = new double[convolution.Weights.Length];
        var isExact = true;
        for (var index = 0; index < weights.Length; index++)
        {
            var output = index / shape.Taps;
            var firstOfGroup = output / shape.OutputsPerGroup * shape.InputsPerGroup;
            var input = firstOfGroup + index % shape.Taps / (shape.Height.Kernel * shape.Width.Kernel);
            var factor = diagonal[(onInput ? input : output) * area];
            weights[index] = convolution.Weights[index] * factor;
            if (!Survives(convolution.Weights[index], factor))
            {
                return null;
            }

            isExact = isExact && Rounded.IsExactProduct(convolution.Weights[index], factor);
        }

        return new RoundedMap(new ConvolutionMap(shape, weights), isExact ? 0 : Rounded.Ulp);
    }

    // A folded weight must stay in float32's normal range, or code that runs in float32 would lose it.
    private static bool Survives(double a, double b) => a is 0 or 1 or -1 || b is 0 or 1 or -1 || Math.Abs(a * b) is > 1.2e-38 and < 3.4e38;

    private static RoundedMap? Multiply(LinearMap outer, LinearMap inner, bool factorsAreExact)
    {
        var (left, right) = (outer.NonZeros, inner.NonZeros);

        // A scale may round, since each weight of the product is then a single product. Anything else must be exact.
        var isScaling = HasOneEntryARow(left) || (HasOneEntryARow(right) && HasOneEntryARow(right.Transposed()));
        var budget = left.Cost + right.Cost;
        var work = WorkPerWeight * budget;
        var sums = new RowSums(inner.Columns);
        var isExact = true;
        for (var row = 0; row < left.Rows; row++)
        {
            for (var entry = left.RowStarts[row]; entry < left.RowStarts[row + 1]; entry++)
            {
                var (middle, factor) = (left.ColumnIndices[entry], left.Weights[entry]);
                for (var other = right.RowStarts[middle]; other < right.RowStarts[middle + 1]; other++)
                {
                    var weight = right.Weights[other];
                    isExact = isExact && Rounded.IsExactProduct(factor, weight);
                    if (--work < 0 || !(isExact || isScaling) || !Survives(factor, weight)
                        || !sums.TryAdd(right.ColumnIndices[other], factor * weight, factorsAreExact))
                    {
                        return null;
                    }
                }
            }

            sums.EndRow();
            if (sums.Count > budget)
            {
                return null;
            }
        }

        return new RoundedMap(sums.Build(mayBeDense: outer is DenseMap || inner is DenseMap), isExact ? 0 : Rounded.Ulp);
    }

    private static bool HasOneEntryARow(SparseMap map)
    {
        for (var row = 0; row < map.Rows; row++)
        {
            if (map.RowStarts[row + 1] - map.RowStarts[row] > 1)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Builds a map row by row from contributions in any order of columns.</summary>
    private sealed class RowSums(int columns)
    {
        private readonly SparseMap.Builder _builder = new(columns);
        private readonly double[] _sums = new double[columns];
        private readonly bool[] _isUsed = new bool[columns];
        private readonly List<int> _used = [];

        public long Count { get; private set; }

        public bool TryAdd(int column, double weight, bool mayCombine)
        {
            if (!_isUsed[column])
            {
                _isUsed[column] = true;
                _used.Add(column);
                _sums[column] = weight;
                return true;
            }

            var isExact = Rounded.SumResidual(_sums[column], weight) == 0;
            _sums[column] += weight;
            return mayCombine && isExact;
        }

        public void EndRow()
        {
            _used.Sort();
            foreach (var column in _used)
            {
                _builder.Add(column, _sums[column]);
                _isUsed[column] = false;
                Count += _sums[column] == 0 ? 0 : 1;
            }

            _used.Clear();
            _builder.EndRow();
        }

        public LinearMap Build(bool mayBeDense) => mayBeDense ? LinearMap.FromNonZeros(_builder.Build()) : _builder.Build();
    }
}
