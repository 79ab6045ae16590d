namespace Specialized.Formats;

// What is known of a vector from how it was built.
internal sealed partial class GraphBuilder
{
    private readonly List<Origin> _origins = [];

    /// <summary>The function and its argument, if the vector is the plain values of a layer.</summary>
    public (Activation Activation, Affine Argument)? ApplicationOf(Affine x) =>
        LayerOf(x) is > 0 and var layer ? (_layers[layer].Activation, _origins[layer].Sums!) : null;

    /// <summary>
    /// True only if the two are the same real vector. Equal weights that were rounded do not show that.
    /// </summary>
    public bool AreSame(Affine a, Affine b)
    {
        a = Unstored(a);
        b = Unstored(b);
        return a == b
            || (a is { WeightError: 0, BiasError: null } && b is { WeightError: 0, BiasError: null }
                && a.Bias.SequenceEqual(b.Bias)
                && a.Terms.Length == b.Terms.Length
                && a.Terms.All(term => b.Terms.Any(other => term.Source == other.Source && AreSame(term.Map, other.Map))));
    }

    /// <summary>True only if no element can be negative: no weight, bias or value that it reads is.</summary>
    public bool IsNonNegative(Affine x) =>
        x.Terms.All(term => _origins[term.Source].IsNonNegative && Array.TrueForAll(term.Map.Weights, weight => weight >= 0))
        && Enumerable.Range(0, x.Size).All(index => x[index].Lower >= 0);

    /// <summary>Whether the vector depends on a function that is not defined everywhere.</summary>
    public bool MayBeUndefined(Affine x) => x.Terms.Any(term => _origins[term.Source].MayBeUndefined);

    private static bool AreSame(LinearMap a, LinearMap b) => a == b
        || (a is SparseMap first && b is SparseMap second
            && first.RowStarts.SequenceEqual(second.RowStarts)
            && first.ColumnIndices.SequenceEqual(second.ColumnIndices)
            && first.Weights.SequenceEqual(second.Weights));

    private Affine Unstored(Affine x) => ApplicationOf(x) is ({ IsIdentity: true }, var sums) ? sums : x;

    private Origin OriginOf(Affine sums, Activation activation) => new(
        sums,
        IsNonNegative: activation.IsNeverNegative() || (activation.KeepsNonNegative() && IsNonNegative(sums)),
        MayBeUndefined: activation.IsPartial() || MayBeUndefined(sums));

    /// <summary>A layer's sums as they were given, and what follows for its values.</summary>
    private sealed record Origin(Affine? Sums, bool IsNonNegative, bool MayBeUndefined)
    {
        public static Origin Input { get; } = new(null, false, false);
    }
}
