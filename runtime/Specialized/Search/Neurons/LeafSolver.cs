namespace Specialized.Search;

/// <summary>
/// Bounds a subproblem by a linear program over the inputs. With nothing left to split the network is linear there, so
/// that decides it.
/// </summary>
internal static class LeafSolver
{
    /// <summary>The evidence if no input of the subproblem is unsafe; and the input that is deepest inside its constraints.</summary>
    public static (LinearEvidence? Refutation, double[] Deepest) Solve(
        NeuronBounds unsplit, DualProblem leaf, CancellationToken cancellation)
    {
        var bounds = unsplit.Clone();
        for (var split = leaf.Splits; split is not null; split = split.Earlier)
        {
            bounds.SetSum(split.Layer, split.Sum, split.Narrow(bounds.Sum(split.Layer, split.Sum)));
        }

        var relaxed = new RelaxedNetwork(bounds);
        for (var layer = 0; layer <= bounds.Topology.Last; layer++)
        {
            relaxed.Relax(layer, LowerSlope.Adaptive);
        }

        // Each form is at most zero at every unsafe input of the subproblem.
        var substitution = new BackSubstitution(relaxed);
        var forms = new List<double[]>();
        foreach (var functions in ((MaximumObjective)leaf.Objective).Functions.Chunk(BackSubstitution.Rows))
        {
            substitution.Bound(functions);
            forms.AddRange(functions.Select((_, lane) => substitution.ReadForm(lane)));
        }

        for (var split = leaf.Splits; split is not null; split = split.Earlier)
        {
            cancellation.ThrowIfCancellationRequested();
            substitution.BoundSums(split.Layer, [2 * split.Sum + (split.Side == Side.Below ? 0 : 1)]);
            forms.Add(substitution.ReadForm(0));
            forms[^1][0] = Math.BitDecrement(forms[^1][0] - (int)split.Side * split.Point);
        }

        var box = bounds.Inputs;
        var minimax = new Minimax(box.Dimension, cancellation);
        var isRefuted = Forms.Range(minimax.Solve([.. forms], box), box).Lower > 0;
        return (isRefuted ? new LinearEvidence(bounds, [.. forms]) : null, minimax.Point);
    }
}
