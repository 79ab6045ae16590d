using System.Runtime.CompilerServices;

namespace Specialized.Problems;

/// <summary>What bounds on a box say of constraints, each taken alone.</summary>
internal static class Refutation
{
    /// <summary>The inequalities of those constraints that, by the propagator's last pass, no input meets.</summary>
    public static HashSet<Inequality> Refuted(this BoundPropagator propagator, IEnumerable<Constraint> constraints)
    {
        var refuted = new HashSet<Inequality>();
        foreach (var some in constraints.Chunk(BackSubstitution.Rows))
        {
            propagator.Cancellation.ThrowIfCancellationRequested();
            var least = propagator.Substitution.Bound(some);
            for (var lane = 0; lane < some.Length; lane++)
            {
                if (some[lane].IsRefutedBy(least[lane], propagator.Bounds))
                {
                    refuted.Add(some[lane].Exact);
                }
            }
        }

        return refuted;
    }

    /// <summary>
    /// Whether a lower bound on a constraint's sum refutes it. Where only slack may be in the way, exact arithmetic
    /// decides.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsRefutedBy(this Constraint constraint, double least, NeuronBounds bounds)
    {
        var share = constraint.Exact.IsStrict && bounds.Rounding.Arithmetic == Arithmetic.Float32 ? 1e-5 : 1e-9;
        return least > 0 || (least > -share * (1 + Math.Abs(constraint.Constant)) && new ExactEdge(bounds).Refutes(constraint.Exact));
    }
}
