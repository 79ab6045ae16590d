namespace Specialized.Formats;

/// <summary>Elementwise products and powers.</summary>
internal static class Products
{
    // Stacking two dense maps fills half of each with zeros, which past this many weights costs more than a layer.
    private const int LargestStackedMap = 1024;

    /// <summary>a·b, as a scale or as one curve where that is the same function.</summary>
    public static Affine Multiply(this GraphBuilder builder, Affine a, Affine b) =>
        TryScale(builder, a, b) ?? TryScale(builder, b, a)
        ?? TryCurve(builder, a, b) ?? TryCurve(builder, b, a)
        ?? builder.Activate(builder.Concatenate([Stackable(builder, a), Stackable(builder, b)]), Activation.Product);

    public static Affine Power(this GraphBuilder builder, Affine x, double exponent) => exponent switch
    {
        0 => Affine.Constant(x.Size, _ => 1),
        1 => x,
        -1 => builder.Activate(x, Kinds.Reciprocal),
        0.5 => builder.Activate(x, Kinds.Sqrt(builder.IsNonNegative(x))),
        _ => builder.Activate(x, Kinds.Pow(exponent)),
    };

    /// <summary>
    /// The same vector, with each element one value of one layer, so that its bounds are that value's.
    /// </summary>
    public static Affine Plain(this GraphBuilder builder, Affine x) =>
        x.IsConstant || IsSelection(x) ? x : builder.Store(x);

    private static bool IsSelection(Affine x) =>
        x is { HasBias: false, WeightError: 0 }
        && x.Cost <= x.Size
        && x.Terms.All(term => term.Map is SparseMap && MapAlgebra.AllEqual(term.Map.Weights, 1));

    private static Affine Stackable(GraphBuilder builder, Affine x) =>
        x.Stored ?? (x.Cost > LargestStackedMap ? builder.Share(x) : x);

    // A zero weight would hide a value that is not defined, and zero times that is not zero.
    private static Affine? TryScale(GraphBuilder builder, Affine x, Affine factors) =>
        factors.IsConstant
        && (x.IsConstant || factors.IsAccurate)
        && !(builder.MayBeUndefined(x) && factors.Bias.Contains(0))
            ? builder.Scale(x, index => factors[index])
            : null;

    private static Affine? TryCurve(GraphBuilder builder, Affine x, Affine other)
    {
        if (builder.AreSame(x, other))
        {
            return builder.Power(x, 2);
        }

        return builder.ApplicationOf(other) is not var (activation, argument) || !builder.AreSame(x, argument) ? null
            : activation == Activation.Sigmoid ? builder.Activate(x, Kinds.Silu)
            : activation is { Kind: "Pow", Parameter: > 0 and < 64 } && !activation.IsPartial()
                ? builder.Power(x, activation.Parameter + 1)
            : null;
    }
}
