namespace Specialized.Generator.Planning;

/// <summary>One term of a layer, with the products for its map and for the map's transpose.</summary>
/// <param name="Fused">The activation that the forward product applies to its sums before it stores them, if it does.</param>
internal sealed record TermPlan(
    int Layer, int Index, int Source, ProductPlan Forward, ProductPlan Backward, string? Fused);

/// <summary>
/// What to emit for a network at one vector width.
/// It depends on the network's structure, and never on a weight's value.
/// </summary>
internal sealed class NetworkPlan
{
    // Unrolled non-zeros and rows cost Roslyn and the JIT time in each of eight kernels, and soon outgrow the
    // instruction cache.
    private const int UnrolledPerMap = 64;
    private const int UnrolledPerNetwork = 128;
    private const int LongestUnrolledRow = 16;
    private const int LongRow = 12;

    private readonly Dictionary<ProductPlan, string> _names = [];
    private int _unrollingLeft = UnrolledPerNetwork;

    public NetworkPlan(Graph graph, VectorWidth width)
    {
        Graph = graph;
        Width = width;
        ValueOffsets = new int[graph.Layers.Length + 1];
        for (var index = 1; index < graph.Layers.Length; index++)
        {
            var layer = graph.Layers[index];
            ValueOffsets[index + 1] = ValueOffsets[index] + Tiling.RoundUp(layer.SumCount, width.FloatLanes);
            for (var term = 0; term < layer.Terms.Length; term++)
            {
                var (forward, backward) = Plan(layer.Terms[term].Map);
                var fuses = term == layer.Terms.Length - 1 && layer.Activation.IsRectifier;
                var fused =
                    forward is not DensePlan ? null :
                    fuses ? layer.Activation.Kind : ActivationKind.Identity;
                Terms.Add(new(index, term, layer.Terms[term].Source, Named(forward), Named(backward), fused));
            }
        }
    }

    public Graph Graph { get; }

    public VectorWidth Width { get; }

    public List<TermPlan> Terms { get; } = [];

    /// <summary>The distinct products, in order of first use.</summary>
    public List<ProductPlan> Products { get; } = [];

    /// <summary>
    /// Where the one-input pass keeps each layer's values, padded to whole vectors; the last entry is the total.
    /// </summary>
    public int[] ValueOffsets { get; }

    public string NameOf(ProductPlan product) => _names[product];

    private ProductPlan Named(ProductPlan product)
    {
        if (!_names.ContainsKey(product))
        {
            var namesakes = Products.Count(other => other.Name == product.Name);
            _names.Add(product, namesakes == 0 ? product.Name : $"{product.Name}_{namesakes + 1}");
            Products.Add(product);
        }

        return product;
    }

    private (ProductPlan Forward, ProductPlan Backward) Plan(LinearMap map) => map switch
    {
        DenseMap => (new DensePlan(map.Rows, map.Columns, Width), new DensePlan(map.Columns, map.Rows, Width)),
        ConvolutionMap { Shape: var shape } =>
            (new ConvolutionPlan(shape, Transposed: false, Width), new ConvolutionPlan(shape, Transposed: true, Width)),
        _ => PlanSparse(map.NonZeros),
    };

    private (ProductPlan Forward, ProductPlan Backward) PlanSparse(SparseMap map)
    {
        var size = Math.Max(map.Weights.Length, Math.Max(map.Rows, map.Columns));
        if (size > Math.Min(UnrolledPerMap, _unrollingLeft))
        {
            return (PlanLoop(map), PlanLoop(map.Transposed()));
        }

        _unrollingLeft -= size;
        return (new SparseUnrolledPlan(map), new SparseUnrolledPlan(map.Transposed()));
    }

    private static SparseLoopPlan PlanLoop(SparseMap map)
    {
        var length = map.Weights.Length / map.Rows;
        var isUniform = length is > 0 and <= LongestUnrolledRow
            && Enumerable.Range(0, map.Rows + 1).All(row => map.RowStarts[row] == row * length);
        var isDiagonal = isUniform && length == 1 && map.ColumnIndices.SequenceEqual(Enumerable.Range(0, map.Rows));
        return isUniform ? new(length, 1) { IsDiagonal = isDiagonal } : new(null, length >= LongRow ? 4 : 1);
    }
}
