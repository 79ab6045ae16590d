namespace Specialized.Formats;

/// <summary>Softmax and its relatives, written with Exp, Log and Reciprocal layers.</summary>
internal static class Softmaxes
{
    // The form on differences has tighter bounds, but grows with the square of a window's length.
    private const int LongestPairwise = 32;
    private const int MostPairs = 1 << 18;

    // A score whose constant part is this far below another's is taken for masked, which only chooses the form.
    private const double MaskDepth = 1000;

    public static Affine Softmax(this GraphBuilder builder, Affine z, Groups groups)
    {
        if (groups.Length == 1)
        {
            return Affine.Constant(z.Size, _ => 1);
        }

        var unmasked = Unmasked(z, groups);
        var isPairwise = !z.IsConstant
            && groups.Length <= LongestPairwise
            && (long)z.Size * groups.Length <= MostPairs
            && unmasked.Sum(window => window.Length) == z.Size;
        if (isPairwise)
        {
            return Pairwise(builder, z, groups);
        }

        // pᵢ = eᵢ / Σ eⱼ, where eᵢ = exp(zᵢ − max z) cannot overflow.
        var powers = builder.Activate(Shift(builder, z, groups, unmasked).Shifted, Kinds.Exp);
        return builder.Multiply(powers, groups.Spread(builder, builder.Power(groups.Sums(builder, powers), -1)));
    }

    /// <summary>
    /// The graph with its final softmax as layers, whose results may each be off by <paramref name="error"/>.
    /// </summary>
    public static Graph Appended(Graph graph, double error)
    {
        var builder = new GraphBuilder(graph.OutputCount) { Name = "softmax" };
        var results =
            builder.Softmax(builder.Input, Groups.Consecutive(1, graph.OutputCount)).Plus(_ => new Rounded(0, error));
        var last = graph.Layers.Length - 1;
        Term Moved(Term term) => term with { Source = last + term.Source };
        var added = builder.Build(results).Layers.Skip(1)
            .Select(layer => layer with { Terms = Array.ConvertAll(layer.Terms, Moved) });
        return graph with { Layers = [.. graph.Layers, .. added], EndsInSoftmax = false };
    }

    /// <summary>(zᵢ − m) − log Σ exp(zⱼ − m), so the difference of two results is that of their scores.</summary>
    public static Affine LogSoftmax(this GraphBuilder builder, Affine z, Groups groups)
    {
        var shifted = builder.Share(Shift(builder, z, groups, Unmasked(z, groups)).Shifted);
        return builder.Subtract(shifted, groups.Spread(builder, LogOfSum(builder, shifted, groups)));
    }

    /// <summary>m + log Σ exp(zⱼ − m), for each window.</summary>
    public static Affine LogSumExp(this GraphBuilder builder, Affine z, Groups groups)
    {
        var (shifted, maxima) = Shift(builder, z, groups, Unmasked(z, groups));
        return builder.Add(maxima, LogOfSum(builder, shifted, groups));
    }

    private static Affine LogOfSum(GraphBuilder builder, Affine shifted, Groups groups) =>
        builder.Activate(groups.Sums(builder, builder.Activate(shifted, Kinds.Exp)), Kinds.Log);

    // Any shift gives the same function. A masked score would round the others away in the maximum.
    private static (Affine Shifted, Affine Maxima) Shift(GraphBuilder builder, Affine z, Groups groups, int[][] unmasked)
    {
        z = builder.Share(z);
        var maxima = builder.Share(builder.Maxima(z, unmasked));
        return (builder.Subtract(z, groups.Spread(builder, maxima)), maxima);
    }

    private static int[][] Unmasked(Affine z, Groups groups) => Array.ConvertAll(groups.Windows, window =>
    {
        var greatest = window.Max(element => z.Bias[element]);
        return Array.FindAll(window, element => greatest - z.Bias[element] < MaskDepth);
    });

    // pᵢ = 1 / (1 + Σ_{j≠i} exp(zⱼ − zᵢ)), which for two scores is a sigmoid.
    private static Affine Pairwise(GraphBuilder builder, Affine z, Groups groups)
    {
        var gaps = new SparseMap.Builder(z.Size);
        for (var element = 0; element < z.Size; element++)
        {
            foreach (var other in groups.Windows[groups.Owners[element]].Where(other => other != element))
            {
                gaps.AddDifference(other, element);
            }
        }

        var differences = builder.Apply(new RoundedMap(gaps.Build()), builder.Share(z));
        if (groups.Windows.All(window => window.Length == 2))
        {
            return builder.Activate(builder.Negate(differences), Activation.Sigmoid);
        }

        var rivals = Groups.Consecutive(groups.Owners.Select(owner => groups.Windows[owner].Length - 1));
        var sums = rivals.Sums(builder, builder.Activate(differences, Kinds.Exp));
        return builder.Power(sums.Plus(_ => 1), -1);
    }
}
