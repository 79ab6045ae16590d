namespace Specialized.Problems;

internal static class ExactCorners
{
    /// <summary>Whether the inequality is true, exactly, at the corner of two finite boxes that most favours it, or least.</summary>
    public static bool IsTrueAtCorner(this Inequality inequality, Box inputs, Box outputs, bool favourable) => inequality.IsTrueWith(term =>
    {
        var box = term.Variable.IsOutput ? outputs : inputs;
        return Rational.From((term.Coefficient.Sign > 0 == favourable ? box.Lower : box.Upper)[term.Variable.Index]);
    });
}
