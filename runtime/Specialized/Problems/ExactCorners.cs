namespace Specialized.Problems;

internal static class ExactCorners
{
    /// <summary>Whether the inequality is true, exactly, at the corner of two finite boxes that most favours it, or least.</summary>
    public static bool IsTrueAtCorner(this Inequality inequality, Box inputs, Box outputs, bool favourable)
    {
        var sum = inequality.Constant;
        foreach (var (coefficient, variable) in inequality.Summands)
        {
            var box = variable.IsOutput ? outputs : inputs;
            sum += coefficient * Rational.From((coefficient.Sign > 0 == favourable ? box.Lower : box.Upper)[variable.Index]);
        }

        return sum.Sign < 0 || (sum.Sign == 0 && !inequality.IsStrict);
    }
}
