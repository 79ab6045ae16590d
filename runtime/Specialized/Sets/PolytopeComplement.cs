namespace Specialized;

/// <summary>Everything outside a polytope: an open set. As a safe set, it says that the polytope is never reached.</summary>
public sealed class PolytopeComplement : PointSet
{
    /// <summary>Everything outside the polytope.</summary>
    public PolytopeComplement(ConvexSet polytope)
        : base((polytope ?? throw new ArgumentNullException(nameof(polytope))).Dimension) => Polytope = polytope;

    /// <summary>What is left out.</summary>
    public ConvexSet Polytope { get; }

    internal override Formula Describe(Func<int, Variable> axis) => Polytope.Describe(axis).Negated();

    internal override bool Has(Rational[] point) => !Polytope.Has(point);

    private protected override bool IsWithin(PointSet other)
    {
        if (other is PolytopeComplement complement)
        {
            return complement.Polytope.IsSubsetOf(Polytope);
        }

        // Otherwise no point lies beyond both a facet of this polytope and a facet of the other set.
        var (own, others) = (Polytope.Describe(Variable.Input), other.Describe(Variable.Input));
        return own == Formula.True || others == Formula.True || own.IsTrue(first => others.IsTrue(second => CoverSpace(first, second)));
    }

    /// <summary>Two half-spaces cover space if they face opposite ways and overlap.</summary>
    private static bool CoverSpace(Inequality first, Inequality second)
    {
        var ratio = -first.Summands[0].Coefficient / second.Summands[0].Coefficient;
        return ratio.Sign > 0
            && first.Summands.SequenceEqual(second.Summands.Select(term => term with { Coefficient = -ratio * term.Coefficient }))
            && (first.Constant + ratio * second.Constant).Sign <= 0;
    }
}
