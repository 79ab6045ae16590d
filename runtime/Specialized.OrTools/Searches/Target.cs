namespace Specialized.OrTools;

/// <summary>A function to minimise: the <i>margin</i>, which is the greatest of the terms' sums, on the inputs of a box that meet the conditions.</summary>
internal sealed record Target(Region Region, Constraint[] Terms, Constraint[] Conditions)
{
    /// <summary>A case is refuted if its least margin is positive.</summary>
    public static Target Of(Case @case)
    {
        var byKind = @case.Constraints.ToLookup(constraint => constraint.HasOutputs);
        return byKind.Contains(true) ? new Target(@case.Region, [.. byKind[true]], [.. byKind[false]])
            : byKind.Contains(false) ? new Target(@case.Region, @case.Constraints, [])
            : throw new UndecidedException("the input set is unsafe, but holds no point that could be replayed");
    }

    /// <summary>The same with the conditions as further terms, so that its minimum lies well inside them.</summary>
    public Target Softened() => new(Region, [.. Terms, .. Conditions], []);
}
