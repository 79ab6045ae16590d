namespace Specialized.OrTools;

/// <summary>
/// A function to minimise: the <i>margin</i>, the greatest of the terms, on the inputs of a box that meet the
/// conditions.
/// </summary>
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

    /// <summary>Solves the target of each case that back-substitution's bounds do not refute, given those bounds.</summary>
    public static Result SolveEach(Problem problem, Func<Target, NeuronBounds, Result> solve)
    {
        var bounds = new BoxBounds(problem);
        return problem.SolveEachCase(@case => bounds.RefutesExactly(@case) ? Result.Holds() : solve(Of(@case), bounds.On(@case.Box)));
    }

    /// <summary>The same with the conditions as further terms, so that its minimum lies well inside them.</summary>
    public Target Softened() => new(Region, [.. Terms, .. Conditions], []);
}
