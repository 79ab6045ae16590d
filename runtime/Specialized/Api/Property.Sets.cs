namespace Specialized;

public sealed partial class Property
{
    private const int MostAxesBoundedExactly = 16;

    /// <summary>The property that every input in one set gives an output in another.</summary>
    /// <param name="inputSet">A bounded set of inputs.</param>
    /// <param name="safeOutputSet">The outputs that are allowed.</param>
    /// <exception cref="NotSupportedException">A set that is given by vertices or generators has too many facets to list.</exception>
    public static Property Create(ConvexSet inputSet, PointSet safeOutputSet)
    {
        ArgumentNullException.ThrowIfNull(inputSet);
        ArgumentNullException.ThrowIfNull(safeOutputSet);

        var unsafeSet = Formula.All([Describe(inputSet), safeOutputSet.Describe(Variable.Output).Negated()]);
        return new Property(new Specification("property", inputSet.Dimension, safeOutputSet.Dimension, unsafeSet));
    }

    private static Formula Describe(ConvexSet inputSet)
    {
        // Searches start from a box, and the least one serves them better than one inferred from the facets.
        var box = inputSet is not Hyperrectangle && inputSet.Dimension <= MostAxesBoundedExactly
            ? inputSet.BoundingBox()?.Describe(Variable.Input) ?? Formula.False
            : Formula.True;
        return Formula.All([box, inputSet.Describe(Variable.Input)]);
    }
}
