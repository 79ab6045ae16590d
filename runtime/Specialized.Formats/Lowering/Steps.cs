namespace Specialized.Formats;

/// <summary>Piecewise-constant functions. A truth value is the number 0 or 1.</summary>
internal static class Steps
{
    public static Affine Not(this GraphBuilder builder, Affine truth) => builder.Negate(truth).Plus(_ => 1);

    public static Affine IsPositive(this GraphBuilder builder, Affine x) => builder.Activate(x, Kinds.Step);

    public static Affine IsNonZero(this GraphBuilder builder, Affine x)
    {
        x = builder.Share(x);
        return builder.Add(builder.IsPositive(x), builder.IsPositive(builder.Negate(x)));
    }

    public static Affine Ceiling(this GraphBuilder builder, Affine x) =>
        builder.Negate(builder.Activate(builder.Negate(x), Kinds.Floor));

    /// <summary>Rounds toward zero: ⌊x⁺⌋ − ⌊x⁻⌋.</summary>
    public static Affine Truncate(this GraphBuilder builder, Affine x)
    {
        Affine WholePart(Affine value) => builder.Activate(builder.Activate(value, Activation.Relu), Kinds.Floor);
        x = builder.Share(x);
        return builder.IsNonNegative(x)
            ? builder.Activate(x, Kinds.Floor)
            : builder.Subtract(WholePart(x), WholePart(builder.Negate(x)));
    }

    /// <summary>
    /// Binarised networks write Sign(Sign(z) + c) for a sign that is never zero, which is one step of z.
    /// </summary>
    public static Affine Sign(this GraphBuilder builder, Affine x)
    {
        var unshifted = new Affine(x.Terms, new double[x.Size], null, x.WeightError);
        if (builder.ApplicationOf(unshifted) is ({ Kind: "Sign" }, var z)
            && x.BiasError is null
            && Math.Abs(x.Bias[0]) is > 0 and < 1
            && MapAlgebra.AllEqual(x.Bias, x.Bias[0]))
        {
            // The result is sign(c), but where z has the other sign.
            var atZero = Math.Sign(x.Bias[0]);
            var differs = builder.IsPositive(atZero > 0 ? builder.Negate(z) : z);
            return builder.Scale(differs, _ => -2 * atZero).Plus(_ => atZero);
        }

        return builder.Activate(x, Kinds.Sign);
    }

    /// <summary>For each window in turn, 1 at the first of its greatest elements and 0 at the others.</summary>
    public static Affine Winners(this GraphBuilder builder, Affine x, int[][] windows)
    {
        var length = windows[0].Length;
        var pairs = (long)length * (length - 1) / 2;
        builder.Spend(4 * pairs * windows.Length);
        if (length == 1)
        {
            return Affine.Constant(windows.Length, _ => 1);
        }

        // Stored first, so that equal values differ by exactly zero in floating point too.
        var gaps = new SparseMap.Builder(x.Size);
        foreach (var window in windows)
        {
            for (var later = 1; later < length; later++)
            {
                for (var earlier = 0; earlier < later; earlier++)
                {
                    gaps.AddDifference(window[later], window[earlier]);
                }
            }
        }

        var laterWins = builder.IsPositive(builder.Apply(new RoundedMap(gaps.Build()), builder.Plain(x)));

        // Element i wins if it beats all i before it, and none after it beats it.
        var scores = new SparseMap.Builder(laterWins.Size);
        for (var element = 0; element < windows.Length * length; element++)
        {
            var place = element % length;
            var firstPair = (int)(element / length * pairs);
            for (var other = 0; other < length; other++)
            {
                var later = Math.Max(place, other);
                scores.Add(firstPair + later * (later - 1) / 2 + Math.Min(place, other), Math.Sign(place - other));
            }

            scores.EndRow();
        }

        var score = builder.Apply(new RoundedMap(scores.Build()), laterWins);
        return builder.Activate(score.Plus(element => 1 - element % length), Activation.Relu);
    }
}
