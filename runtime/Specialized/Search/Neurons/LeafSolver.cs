namespace Specialized.Search;

/// <summary>Bounds a subproblem by a linear program over the inputs. With nothing left to split the network is linear there, so that decides it.</summary>
internal static class LeafSolver
{
    /// <summary>Null if that shows that no input of the subproblem is unsafe; otherwise the input that is deepest inside its constraints.</summary>
    public static double[]? Solve(Problem problem, SplitSpace space, Subproblem leaf)
    {
        var (topology, bounds) = (space.Topology, space.Bounds.Clone());
        for (var split = leaf.Splits; split is not null; split = split.Earlier)
        {
            var place = topology.Offsets[split.Layer] + split.Neuron;
            (bounds.Lower[place], bounds.Upper[place]) = split.Narrow(bounds.Sum(split.Layer, split.Neuron));
        }

        var relaxed = new RelaxedNetwork(bounds);
        for (var layer = 0; layer <= topology.Last; layer++)
        {
            relaxed.Relax(layer, LowerSlope.Adaptive);
        }

        var substitution = new BackSubstitution(relaxed);
        var rows = new List<double[]>();
        foreach (var constraints in ((ConjunctionObjective)leaf.Objective).Constraints.Chunk(BackSubstitution.Rows))
        {
            substitution.BoundConstraints(constraints);
            rows.AddRange(constraints.Select((_, lane) => Read(lane)));
        }

        for (var split = leaf.Splits; split is not null; split = split.Earlier)
        {
            problem.ThrowIfStopped();
            substitution.BoundSums(split.Layer, [2 * split.Neuron + (split.Side > 0 ? 0 : 1)]);
            rows.Add(Read(0));
            rows[^1][^1] = Math.BitDecrement(rows[^1][^1] - split.Side * (double)split.Point);
        }

        var (lower, upper) = bounds.Inputs;
        var (minimax, mix) = (new Minimax(lower.Length), new double[lower.Length + 1]);
        minimax.Solve([.. rows], lower, upper, problem.Cancellation);
        LinearRows.Mix([.. rows], minimax.Weights, lower, upper, mix);
        return LinearRows.Least(mix, lower, upper) > 0 ? null : minimax.Point;

        double[] Read(int lane)
        {
            var row = new double[topology.InputCount + 1];
            LinearRows.Read(substitution, lane, row);
            return row;
        }
    }
}
