namespace Specialized.Survey;

/// <summary>
/// The true range of every neuron's sum in a chain of ReLU layers with one input. Each sum is linear between the inputs at which
/// an earlier one changes sign, so it is extreme at one of them. This needs no solver, and shares no code with the methods that it judges.
/// </summary>
internal static class ExactSums
{
    /// <summary>The ranges by layer and neuron; layer 0 is the input.</summary>
    public static Interval[][] Over(Graph chain, double lower, double upper)
    {
        List<double[]> values = [[lower], [upper]];
        List<Interval[]> ranges = [[new Interval(lower, upper)]];
        foreach (var layer in chain.Layers.Skip(1))
        {
            var sums = values.ConvertAll(point => Sums(layer, point));
            Interval Range(int neuron) => new(sums.Min(point => point[neuron]), sums.Max(point => point[neuron]));
            ranges.Add([.. Enumerable.Range(0, layer.Size).Select(Range)]);
            var corners = sums.Zip(sums.Skip(1), Bends).SelectMany(points => points).Append(sums[^1]);
            values = [.. corners.Select(point => Array.ConvertAll(point, sum => Math.Max(sum, 0)))];
        }

        return [.. ranges];
    }

    /// <summary>The start of a segment, and then in order the points on it at which a sum is zero.</summary>
    private static IEnumerable<double[]> Bends(double[] start, double[] end) =>
        start.Zip(end).Where(sum => sum.First * sum.Second < 0).Select(sum => sum.First / (sum.First - sum.Second)).Order()
            .Select(share => start.Zip(end, (from, to) => from + share * (to - from)).ToArray())
            .Prepend(start);

    private static double[] Sums(Layer layer, double[] values)
    {
        var map = layer.Terms.Single().Map.NonZeros;
        var sums = (double[])layer.Bias.Clone();
        for (var row = 0; row < map.Rows; row++)
        {
            for (var entry = map.RowStarts[row]; entry < map.RowStarts[row + 1]; entry++)
            {
                sums[row] += map.Weights[entry] * values[map.ColumnIndices[entry]];
            }
        }

        return sums;
    }
}
