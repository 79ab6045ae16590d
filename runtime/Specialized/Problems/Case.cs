namespace Specialized.Problems;

/// <summary>
/// One convex piece of the unsafe set: the inputs of a box at which all the constraints are met. Refuting any one
/// refutes it.
/// </summary>
internal sealed record Case(Region Region, Constraint[] Constraints)
{
    public Box Box => Region.Box;

    /// <summary>The greatest of the constraints' sums, with no account of rounding: at most zero where the point is unsafe.</summary>
    public double Margin(ReadOnlySpan<double> input, ReadOnlySpan<double> output)
    {
        var margin = double.NegativeInfinity;
        foreach (var constraint in Constraints)
        {
            margin = Math.Max(margin, constraint.ValueAt(input, output));
        }

        return margin;
    }
}
